"""AWS Signature Version 4, which Amazon Neptune asks for where IAM is on. botocore finds the keys and signs."""

import os
import re
from urllib.parse import urlsplit

from sparql_abduct.errors import InputError, StoreError

_SERVICE = "neptune-db"
_REGION_IN_HOST = re.compile(r"\.([a-z]+(?:-[a-z]+)+-\d+)\.neptune\.amazonaws\.com(?:\.cn)?$")


class AwsSigner:
    """The signer of one store's requests.

    Without a `key_id`, the keys are found as AWS's own tools find them: in the environment, a profile or a role.
    """

    def __init__(self, url: str, key_id: str, secret: str) -> None:
        try:
            from botocore.credentials import Credentials
            from botocore.exceptions import BotoCoreError, ClientError
            from botocore.session import Session
        except ImportError:
            raise InputError("SigV4 needs botocore. Install it with: pip install 'sparql-abduct[aws]'") from None
        if key_id and not secret:
            raise InputError("The store's access key has no secret. Give that as the store's password.")
        self._failures = BotoCoreError, ClientError, RuntimeError
        try:
            session = Session()
            self._region = region_of(url) or os.environ.get("AWS_REGION") or session.get_config_variable("region")
            if not self._region:
                raise InputError("SigV4 needs the store's AWS region, and its URL names none. Set AWS_REGION.")
            self._credentials = Credentials(key_id, secret) if key_id else session.get_credentials()
        except self._failures as error:
            raise InputError(f"The AWS settings cannot be read ({error}). Check AWS_PROFILE and its files.") from None
        if not self._credentials:
            raise InputError(
                "SigV4 needs AWS keys, and none were found. Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and "
                "AWS_SECRET_ACCESS_KEY."
            )

    def headers(self, url: str, form: bytes) -> dict[str, str]:
        """The headers that sign a POST of this form. They hold for a few minutes, so each attempt needs its own."""
        from botocore.auth import SigV4Auth
        from botocore.awsrequest import AWSRequest

        request = AWSRequest("POST", url, data=form)
        try:
            # A role's keys expire, and this renews them.
            SigV4Auth(self._credentials.get_frozen_credentials(), _SERVICE, self._region).add_auth(request)
        except self._failures as error:
            raise StoreError(f"The AWS keys could not be renewed ({error}). Sign in to AWS again.") from None
        return dict(request.headers.items())


def region_of(url: str) -> str | None:
    """The AWS region in the address of a Neptune cluster."""
    found = _REGION_IN_HOST.search(urlsplit(url).hostname or "")
    return found[1] if found else None
