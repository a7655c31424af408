"""HTTP to a store: pooled, with credentials, bounded retries, and a deadline that holds for every byte."""

import http.client
import io
import math
import os
import random
import socket
import time
from base64 import b64encode
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from email.utils import parsedate_to_datetime
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import urljoin, urlsplit

import requests
import urllib3
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError, NewConnectionError, SSLError

from sparql_abduct.errors import StoreError
from sparql_abduct.runtime.deadline import Deadline, StoreOutOfTime
from sparql_abduct.store.base import StoreUnavailableError
from sparql_abduct.store.dialects import is_busy, is_timeout, seconds_banned
from sparql_abduct.store.digest import DigestChallenge

_CONNECT_SECONDS = 10.0
_FIRST_PAUSE = 0.1
_LONGEST_PAUSE = 60.0
_MOST_DETOURS = 5
_POOL_SIZE = 32
_TOO_MANY_REQUESTS = 429
_GATEWAY_FAILED = 502
# Some stores echo the query before they say what went wrong.
_LONGEST_ERROR = 1 << 20
_MOVED = (301, 302, 307, 308)
# urllib3 makes the response as soon as a request is sent, and passes it nothing of ours.
_sender: ContextVar["Connection"] = ContextVar("sender")
# Posts to one URL, over pooled connections.
_Poster: TypeAlias = Callable[..., urllib3.BaseHTTPResponse]


class Request(NamedTuple):
    """A form POST."""

    url: str
    form: bytes
    headers: Mapping[str, str]
    # How long to keep away after a 429 that has no Retry-After.
    seconds_when_throttled: float = 0


class Response(NamedTuple):
    """A store's reply. The body of an error has been read into `error`, and any other is still to be read."""

    stream: urllib3.BaseHTTPResponse
    error: bytes = b""


class Connection:
    """The HTTP client of one remote store."""

    def __init__(
        self,
        identity: str,
        *,
        user: str | None,
        password: str,
        digest: bool,
        token: str | None,
        retries: int,
        contact: str | None,
        sign: Callable[[str, bytes], Mapping[str, str]] | None = None,
    ) -> None:
        """Sets up the client. `sign` gives the headers that sign a form for a URL."""
        self._sign = sign
        self.retries = retries
        self._identity = identity
        self._digest = (user, password) if user and digest else None
        self._challenge: DigestChallenge | None = None
        self._authorization = f"Bearer {token}" if token else None
        if user and not digest:
            self._authorization = "Basic " + b64encode(f"{user}:{password}".encode()).decode()
        self._headers = {
            "User-Agent": _user_agent(contact),
            "Accept-Encoding": "gzip",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        self._posters: dict[tuple[int, str], _Poster] = {}
        self._quiet_until = self._banned_until = 0.0
        # When the store last accepted a request, by the monotonic clock.
        self.accepted_at: float | None = None

    def post(self, request: Callable[[], Request], deadline: Deadline, *, repeatable: bool = True) -> Response:
        """Sends a request, with retries, and returns the last reply.

        The request is made anew for each attempt, as it tells the time that is left.

        An update is not `repeatable` once it may have arrived. A query that timed out is never sent again.
        """
        attempt, sent = 0, time.monotonic()
        _sender.set(self)
        while True:
            self._respect_retry_after(deadline)
            made = request()
            try:
                reply = self._follow(made, deadline)
                said = reply.read(_LONGEST_ERROR) if reply.status >= 400 else b""
            except HTTPError as error:
                if deadline.remaining() < 0.005:
                    raise StoreOutOfTime(self._identity, time.monotonic() - sent) from None
                may_repeat = isinstance(error, NewConnectionError) or (repeatable and not isinstance(error, SSLError))
                if not (may_repeat and self.pause(attempt, deadline)):
                    raise StoreUnavailableError(
                        f"Cannot reach the store at {self._identity}: {_cause(error)}. "
                        "Check that it is running, and that the URL is right."
                    ) from None
            else:
                self._banned_until = max(self._banned_until, time.monotonic() + seconds_banned(reply.status, said))
                is_passing = is_busy(reply.status, said) or (repeatable and reply.status == _GATEWAY_FAILED)
                if not is_passing:
                    return Response(reply, said)
                wait = _retry_after(reply.headers.get("Retry-After", ""))
                if reply.status == _TOO_MANY_REQUESTS and "Retry-After" not in reply.headers:
                    wait = made.seconds_when_throttled
                self._quiet_until = time.monotonic() + wait
                if is_timeout(reply.status, said) or not self.pause(attempt, deadline, wait):
                    return Response(reply, said)
                discard(reply)
            attempt += 1

    def pause(self, attempt: int, deadline: Deadline, at_least: float = 0.0) -> bool:
        """Wait before a retry, and say whether there is to be one."""
        seconds = max(at_least, min(_FIRST_PAUSE * 2**attempt, _LONGEST_PAUSE / 2) * random.uniform(0.75, 1.25))
        if attempt >= self.retries or seconds >= min(deadline.remaining(), _LONGEST_PAUSE):
            return False
        time.sleep(seconds)
        return True

    def _respect_retry_after(self, deadline: Deadline) -> None:
        """Waits for as long as the store has asked, or fails if that is too long or a ban.

        Retry-After binds every thread, not only the one that was told.
        """
        if (ban := self._banned_until - time.monotonic()) > 0:
            raise StoreUnavailableError(
                f"The store at {self._identity} has banned this client for {math.ceil(ban / 60)} more minutes, "
                "and is sent nothing until then. Set store_contact, and ask less often."
            )
        wait = self._quiet_until - time.monotonic()
        if wait <= 0:
            return
        if wait >= min(deadline.remaining(), _LONGEST_PAUSE):
            raise StoreUnavailableError(
                f"The store at {self._identity} is busy. Try again in {math.ceil(wait)} s, as it asks."
            )
        time.sleep(wait)

    def _follow(self, request: Request, deadline: Deadline) -> urllib3.BaseHTTPResponse:
        """Follow redirects and one Digest challenge. Credentials go only to the store's own host."""
        url, form, own_headers, _ = request
        home, is_trusted, was_challenged = url, True, False
        for _ in range(_MOST_DETOURS):
            deadline.check()
            headers = {**self._headers, **own_headers}
            if is_trusted and (authorization := self._authorize(url)):
                headers["Authorization"] = authorization
            if is_trusted and self._sign:
                headers |= self._sign(url, form)
            left = max(deadline.remaining(), 0.001)
            timeout = urllib3.Timeout(total=left if left < 1e6 else None, connect=_CONNECT_SECONDS, read=None)
            reply = self._poster(url)(body=form, headers=headers, timeout=timeout)
            if reply.status in _MOVED and "Location" in reply.headers:
                url = urljoin(url, reply.headers["Location"])
                is_trusted = _is_same_site(home, url)
            elif reply.status == 401 and is_trusted and not was_challenged and self._accept_challenge(reply):
                was_challenged = True
            else:
                return reply
            discard(reply)
        raise StoreError(f"The store at {self._identity} redirects without end. Give the URL of its SPARQL endpoint.")

    def _accept_challenge(self, reply: urllib3.BaseHTTPResponse) -> bool:
        challenge = DigestChallenge.among(reply.headers.getlist("WWW-Authenticate")) if self._digest else None
        self._challenge = challenge or self._challenge
        return challenge is not None

    def _authorize(self, url: str) -> str | None:
        if self._digest and self._challenge:
            return self._challenge.authorization(*self._digest, url)
        return self._authorization

    def _poster(self, url: str) -> _Poster:
        # A forked process must not share its parent's sockets.
        key = os.getpid(), url
        if key not in self._posters:
            self._posters[key] = _new_poster(url)
        return self._posters[key]


def discard(reply: urllib3.BaseHTTPResponse) -> None:
    """Closes a reply that will not be read, and frees its place in the pool."""
    reply.close()
    reply.release_conn()


class _TimedReader(io.RawIOBase):
    """The reading end of a socket, with one timeout for the whole reply.

    A socket's timeout starts anew with each byte. Here it runs once, so that a trickle cannot outlast it.
    """

    def __init__(self, connection: socket.socket, stream: Any, seconds: float) -> None:
        self._socket = connection
        self._stream = stream
        self._end = time.monotonic() + seconds

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int | None:
        left = self._end - time.monotonic()
        if left <= 0:
            raise TimeoutError
        self._socket.settimeout(left)
        size: int | None = self._stream.readinto(buffer)
        return size

    def close(self) -> None:
        self._stream.close()
        super().close()


class _TimedResponse(http.client.HTTPResponse):
    """An HTTP response that is read through a _TimedReader."""

    def __init__(self, sock: socket.socket, *arguments: Any, **options: Any) -> None:
        super().__init__(sock, *arguments, **options)
        _sender.get().accepted_at = time.monotonic()
        if seconds := sock.gettimeout():
            self.fp = io.BufferedReader(_TimedReader(sock, self.fp.detach(), seconds), 1 << 16)


class _TimedHttp(HTTPConnection):
    """An HTTP connection with timed responses."""

    response_class = _TimedResponse


class _TimedHttps(HTTPSConnection):
    """An HTTPS connection with timed responses."""

    response_class = _TimedResponse


class _HttpPool(urllib3.HTTPConnectionPool):
    """A pool of timed HTTP connections."""

    ConnectionCls = _TimedHttp


class _HttpsPool(urllib3.HTTPSConnectionPool):
    """A pool of timed HTTPS connections."""

    ConnectionCls = _TimedHttps


def _new_poster(url: str) -> _Poster:
    """Posts through the pool that requests would use, by the same environment variables, at less cost for each call."""
    certificates = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("SSL_CERT_FILE")
    options: dict[str, Any] = {"maxsize": _POOL_SIZE, "ca_certs": certificates or requests.utils.DEFAULT_CA_BUNDLE_PATH}
    is_local = urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")
    proxy = None if is_local else requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    if proxy:
        headers = requests.adapters.HTTPAdapter().proxy_headers(proxy)
        pool: urllib3.PoolManager = urllib3.ProxyManager(proxy, proxy_headers=headers, **options)
    else:
        pool = urllib3.PoolManager(**options)
    pool.pool_classes_by_scheme = {"http": _HttpPool, "https": _HttpsPool}
    plainly: dict[str, Any] = {"redirect": False, "retries": False, "preload_content": False}
    if proxy:
        return partial(pool.urlopen, "POST", url, **plainly)
    path = urllib3.util.parse_url(url).request_uri
    return partial(pool.connection_from_url(url).urlopen, "POST", path, assert_same_host=False, **plainly)


def _is_same_site(home: str, url: str) -> bool:
    before, after = urlsplit(home), urlsplit(url)
    return before.netloc == after.netloc and after.scheme in (before.scheme, "https")


def _retry_after(header: str) -> float:
    try:
        return float(int(header)) if header.isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0.0


def _cause(error: BaseException) -> str:
    while inner := error.__cause__ or error.__context__:
        error = inner
    return (getattr(error, "strerror", None) or str(error) or type(error).__name__).rstrip(".")


def _user_agent(contact: str | None) -> str:
    remark = "; ".join(filter(None, ["why-not explanations for SPARQL", contact]))
    try:
        return f"sparql-abduct/{version('sparql-abduct')} ({remark})"
    except PackageNotFoundError:
        return f"sparql-abduct ({remark})"
