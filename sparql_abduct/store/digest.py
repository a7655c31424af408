"""HTTP Digest authentication, by RFC 7616."""

import hashlib
import secrets
from collections.abc import Iterable, Mapping
from itertools import count
from urllib.parse import urlsplit
from urllib.request import parse_http_list

_HASHES = {"MD5": "md5", "SHA": "sha1", "SHA-256": "sha256", "SHA-512": "sha512", "SHA-512-256": "sha512_256"}


class DigestChallenge:
    """A store's challenge, which any number of requests and threads can answer."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self._fields = fields
        self._uses = count(1)

    @classmethod
    def among(cls, headers: Iterable[str]) -> "DigestChallenge | None":
        """The first of the WWW-Authenticate headers that can be answered."""
        for header in headers:
            scheme, _, rest = header.partition(" ")
            pairs = (item.partition("=") for item in parse_http_list(rest))
            fields = {name.strip().lower(): value.strip().strip('"') for name, _, value in pairs}
            if scheme.lower() == "digest" and {"realm", "nonce"} <= fields.keys() and _algorithm(fields) in _HASHES:
                return cls(fields)
        return None

    def authorization(self, user: str, password: str, url: str) -> str:
        """The header for a POST to the URL."""
        fields, address = self._fields, urlsplit(url)
        target = (address.path or "/") + (f"?{address.query}" if address.query else "")
        nonce, own_nonce, number = fields["nonce"], secrets.token_hex(8), f"{next(self._uses):08x}"

        def digest(*parts: str) -> str:
            return hashlib.new(_HASHES[_algorithm(fields)], ":".join(parts).encode()).hexdigest()

        secret = digest(user, fields["realm"], password)
        if fields.get("algorithm", "").upper().endswith("-SESS"):
            secret = digest(secret, nonce, own_nonce)
        protection = (number, own_nonce, "auth") if "qop" in fields else ()
        quoted = {name: fields[name] for name in ("realm", "nonce", "opaque", "algorithm") if name in fields}
        quoted |= {"username": user, "uri": target}
        quoted["response"] = digest(secret, nonce, *protection, digest("POST", target))
        header = "Digest " + ", ".join(f'{name}="{value}"' for name, value in quoted.items())
        return f'{header}, qop="auth", nc={number}, cnonce="{own_nonce}"' if protection else header


def _algorithm(fields: Mapping[str, str]) -> str:
    return fields.get("algorithm", "MD5").upper().removesuffix("-SESS")
