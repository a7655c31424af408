"""Access control: the tokens, origins and host names that may read or write."""

import hmac
import ipaddress
from base64 import b64decode
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Flask, Response, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from endpoint.admission import View
from endpoint.settings import Settings

# Some clients read a realm only in quotes, which werkzeug puts around one that has a space.
_REALM = "sparql-abduct service"
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, POST",
    "Access-Control-Allow-Headers": "Accept, Authorization, Content-Type",
    "Access-Control-Max-Age": "3600",
}


def public(view: View) -> View:
    """Marks a view that shows none of the data, and so needs no token and answers to any host name."""
    vars(view)["is_public"] = True
    return view


def register(app: Flask, settings: Settings) -> None:
    @app.before_request
    def check_reader() -> None:
        if hasattr(app.view_functions.get(request.endpoint or ""), "is_public"):
            return
        if settings.allowed_hosts or is_loopback(settings.host):
            _check_host(settings)
        if settings.token and request.method != "OPTIONS" and not _bears(settings.token, settings.update_token):
            raise _unauthorized("This service needs a token.")

    @app.after_request
    def share(response: Response) -> Response:
        if settings.cors_origins:
            response.vary.add("Origin")
        origin = "*" if "*" in settings.cors_origins else request.origin
        if origin and origin.lower() in map(str.lower, settings.cors_origins):
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Access-Control-Expose-Headers"] = "*"
            if request.method == "OPTIONS":
                response.headers.update(_PREFLIGHT)
        return response


def check_writer(settings: Settings) -> None:
    """Refuses a request that may not change the data or the service, whatever cors_origins says."""
    site = request.headers.get("Sec-Fetch-Site")
    is_own_origin = request.origin is None or request.origin.partition("://")[2].lower() == request.host.lower()
    # Behind a proxy that rewrites Host, only the browser can tell that a page is ours.
    if site not in ("same-origin", "none") and (site or not is_own_origin):
        raise Forbidden("A page of another origin may not change anything. Send this from a program or our own page.")
    if not settings.update_token:
        if site or request.origin:
            _check_host(settings)
    elif not _bears(settings.update_token):
        if _bears(settings.token):
            raise Forbidden("This token is for reading. Send the update token.")
        raise _unauthorized("A change needs the update token.")


def takes_anyones_updates(settings: Settings) -> bool:
    """Whether other machines can change the data without a token. Allowed hosts mean that a proxy leads here."""
    is_reachable = bool(settings.allowed_hosts) or not is_loopback(settings.host)
    return bool(settings.allow_updates) and not settings.update_token and is_reachable


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost" or host.endswith(".localhost")


def _check_host(settings: Settings) -> None:
    """Refuses a request for a host name that the service does not go by.

    Any site can point its own name at our address (DNS rebinding), and its pages then count as our origin.
    """
    host = _host_name(request.host)
    listed = map(_host_name, (settings.host, *settings.allowed_hosts))
    if not (_address(host) or is_loopback(host) or (host and host in listed)):
        raise Forbidden(f"This service does not go by the name {host[:100]!r}. Add it to the setting allowed_hosts.")


def _host_name(authority: str) -> str:
    try:
        return (urlsplit(f"//{authority}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _bears(*tokens: str | None) -> bool:
    sent = _sent_token().encode()
    return any(hmac.compare_digest(sent, token.encode()) for token in tokens if token)


def _sent_token() -> str:
    """The request's bearer token, or its password of Basic authentication, which is all that some clients can send."""
    scheme, _, sent = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            # A user's name may be in any encoding, and a token is ASCII.
            return b64decode(sent).decode("latin-1").partition(":")[2]
    return sent.strip() if scheme.lower() == "bearer" else ""


def _unauthorized(reason: str) -> Unauthorized:
    detail = f"{reason} Send it as the header Authorization: Bearer TOKEN, or as the password of any user."
    # Many clients send a password only when asked to. A browser would open a dialog over the page's own field.
    is_page = any(name in request.headers for name in ("Sec-Fetch-Site", "Origin", "Referer"))
    schemes = ["bearer"] if is_page else ["bearer", "basic"]
    return Unauthorized(detail, www_authenticate=[WWWAuthenticate(each, {"realm": _REALM}) for each in schemes])
