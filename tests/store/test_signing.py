"""SigV4, with made-up keys, against a stand-in for Neptune that works out each signature by itself."""

import hashlib
import hmac
import os
import re
import sys

import pytest

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.signing import region_of
from tests.support.relay import Relay, passed, refuse

KEY, SECRET, REGION = "AKIDMADEUP", "made/up+secret", "eu-west-1"
DENIED = refuse(403, body=b'{"code": "AccessDeniedException", "detailedMessage": "Missing Authentication Token"}')


@pytest.fixture(autouse=True)
def _no_keys_of_this_machine(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name in "AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG":
        monkeypatch.setenv(name, str(tmp_path / "absent"))
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_REGION", REGION)


def neptune_with_iam(exchange):
    sent = re.fullmatch(
        rf"AWS4-HMAC-SHA256 Credential={KEY}/(\d+/{REGION}/neptune-db/aws4_request), "
        r"SignedHeaders=(\S+), Signature=(\w+)",
        exchange.headers.get("Authorization", ""),
    )
    if not sent:
        return DENIED(exchange)
    scope, names, signature = sent.groups()
    path, _, parameters = exchange.path.partition("?")
    headers = "".join(f"{name}:{exchange.headers[name]}\n" for name in names.split(";"))
    request = "\n".join(["POST", path, parameters, headers, names, hashlib.sha256(exchange.body).hexdigest()])
    digest = hashlib.sha256(request.encode()).hexdigest()
    key = f"AWS4{SECRET}".encode()
    for text in *scope.split("/"), f"AWS4-HMAC-SHA256\n{exchange.headers['X-Amz-Date']}\n{scope}\n{digest}":
        key = hmac.digest(key, text.encode(), "sha256")
    return (passed if key.hex() == signature else DENIED)(exchange)


def ask(store):
    return store.select("ASK { FILTER('é' != 'a b') }", Deadline(20))


def test_each_attempt_is_signed(relay):
    relay.faults, relay.always = [refuse(503), refuse(307, {"Location": "/moved?a=1"})], neptune_with_iam
    assert ask(relay.store(auth="sigv4", user=KEY, password=SECRET)) == [{}]
    assert len(relay.requests) == 3


@pytest.mark.parametrize("options", [{}, {"auth": "sigv4", "user": KEY, "password": "another"}])
def test_a_refusal_says_how_to_sign(relay, options):
    relay.always = neptune_with_iam
    with pytest.raises(StoreError, match=r"AccessDeniedException.*set store_auth to sigv4"):
        ask(relay.store(**options))


def test_temporary_keys_come_from_the_environment_and_reach_no_other_host(relay, oxigraph, monkeypatch):
    for name, value in ("ACCESS_KEY_ID", KEY), ("SECRET_ACCESS_KEY", SECRET), ("SESSION_TOKEN", "session"):
        monkeypatch.setenv(f"AWS_{name}", value)
    store, relay.always = relay.store(auth="sigv4"), neptune_with_iam
    assert ask(store) == [{}] and relay.requests[0].headers["X-Amz-Security-Token"] == "session"
    with Relay(oxigraph.url) as other:
        relay.always = refuse(307, {"Location": other.url})
        assert ask(store) == [{}]
        assert not other.requests[0].headers.keys() & {"Authorization", "X-Amz-Security-Token"}


def test_the_region_is_read_from_a_clusters_address():
    assert region_of("https://db.cluster-ro-c1.us-gov-west-1.neptune.amazonaws.com:8182/sparql") == "us-gov-west-1"
    assert region_of("https://localhost:8182/sparql") is None


def test_what_is_missing_is_named(relay, monkeypatch):
    def refused(mend, **options):
        with pytest.raises(InputError, match=mend):
            relay.store(auth="sigv4", **options)

    refused("no secret", user=KEY)
    refused("takes no token", token="t")
    monkeypatch.delenv("AWS_REGION")
    refused("Set AWS_REGION", user=KEY, password=SECRET)
    monkeypatch.setitem(sys.modules, "botocore.credentials", None)
    refused(r"sparql-abduct\[aws\]", user=KEY, password=SECRET)
