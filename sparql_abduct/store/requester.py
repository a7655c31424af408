"""One request to a remote store and its reply, put in the dialect and the features that this store understands."""

import json
import math
import re
import string
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from functools import partial
from urllib.parse import parse_qsl, urlsplit

from urllib3.exceptions import HTTPError

from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.runtime.deadline import Deadline, StoreOutOfTime
from sparql_abduct.store import dialects
from sparql_abduct.store.base import CutAtTimeLimit, CutReply, StoreUnavailableError
from sparql_abduct.store.connection import Connection, Request, Response, discard
from sparql_abduct.store.features import PLAIN_PROBE, Feature, LackingFeature, features_in, reading, without
from sparql_abduct.store.protocol import PASSED_HEADERS, ROWS, Parameters, Reply
from sparql_abduct.store.replies import BrokenReply
from sparql_abduct.store.second_spellings import LanguageTags

_UNRESERVED = f"%-._~{string.ascii_letters}{string.digits}".encode()
# What a store answers to a query that it cannot compile.
_DECLINED = (400, 422, 500, 501)
_CHUNK = 1 << 16
# A connection that breaks this late in a reply was most likely cut by a time limit, whose message is then lost.
LATE_BREAK_SECONDS = 10.0
_MENDS = {
    401: "Check the user and password or the token, and whether the store wants Basic or Digest.",
    403: "Check that these credentials may do this.",
    404: "Check the path of the URL: it often ends in /sparql or /query.",
    405: "Check the path of the URL: it often ends in /sparql or /query.",
}


class Requester:
    """The sender of one store's requests. It learns from the replies which store that is, and what it supports."""

    def __init__(
        self, url: str, identity: str, connection: Connection, graphs: Sequence[str], dialect: str | None
    ) -> None:
        """Sets up the requests to one URL.

        `identity` names the store in messages. `graphs` are read when a query names none.
        """
        self._url = url
        self._identity = identity
        self._connection = connection
        self._graphs = tuple(graphs)
        self.language_tags = LanguageTags()
        self._is_known = dialect is not None
        self._dialect = dialects.dialect_of_url(self._url) if dialect is None else dialects.dialect_named(dialect)
        # A reply would show only the Blazegraph behind it.
        self._is_known |= self._dialect is dialects.WIKIDATA
        # What probes have shown of the store, each made once.
        self._supports: dict[Feature, bool] = {}
        self._refused_seconds = math.inf

    @property
    def dialect(self) -> dialects.Dialect:
        """The kind of store, as it was named or as far as it has been recognized."""
        return self._dialect or dialects.STANDARD

    def ask(self, query: str, accept: str, deadline: Deadline, graphs: Sequence[str]) -> tuple[Reply, bytes]:
        """A successful reply, and its whole body. The query is put in terms that the store supports."""
        # A store that scans for EXISTS must be recognized before it is sent one.
        is_unknown = self._dialect is None and Feature.EXISTS not in self._supports
        if is_unknown and without([Feature.EXISTS], query) != query:
            self._probe(Feature.EXISTS, deadline)
        while True:
            supported = self._supported(query)
            try:
                return self._send(supported, accept, deadline, graphs)
            except Declined:
                if all(self._probe(feature, deadline) for feature in features_in(supported)):
                    raise

    def _supported(self, query: str) -> str:
        lacking = [feature for feature in Feature if not self._supports.get(feature, True)]
        query = without([*lacking, *[Feature.EXISTS] * self.dialect.scans_for_exists], query)
        if lacking and (needed := [feature for feature in features_in(query) if feature in lacking]):
            raise LackingFeature(self._identity, needed[0])
        return query

    def _probe(self, feature: Feature, deadline: Deadline) -> bool:
        """Whether the store supports the feature. One that declines a query without it too is merely failing."""
        if feature not in self._supports:
            try:
                _, body = self._send(feature.probe, ROWS, deadline, ())
                self._recognize(dialects.dialect_of_body(body, feature.probe))
                self._supports[feature] = True
            except Declined:
                self._send(PLAIN_PROBE, ROWS, deadline, ())
                self._supports[feature] = False
            except BrokenReply:
                return True
        return self._supports[feature]

    def _recognize(self, dialect: dialects.Dialect | None) -> None:
        """Adopts the dialect that a reply shows, which replaces a guess from the URL."""
        if dialect and not self._is_known:
            self._is_known = True
            self._dialect = dialect

    def _send(self, query: str, accept: str, deadline: Deadline, graphs: Sequence[str]) -> tuple[Reply, bytes]:
        fields = [("query", query), *(("default-graph-uri", graph) for graph in graphs or self._graphs)]
        sent = time.monotonic()
        reply = self.post(self._url, fields, accept, deadline)
        try:
            body = reply.read(deadline)
        except CutReply as cut:
            if reply.status < 300 and (seconds := time.monotonic() - sent) >= LATE_BREAK_SECONDS:
                raise CutAtTimeLimit(f"{cut} That was after {seconds:.0f} s, so raise its time limit.") from None
            if reply.status < 300:
                raise BrokenReply("the connection broke") from None
            body = b""
        if reply.status >= 300:
            raise self.refusal(reply.status, body)
        if reply.media_type == "text/html":
            raise StoreError(f"{self._identity} sent a web page, not SPARQL results. {_MENDS[404]}")
        if reply.met_time_limit:
            raise self._cut_at_time_limit()
        self.language_tags.learn(body)
        return reply, body

    def check_ending(self, body: bytes) -> None:
        """Raises CutAtTimeLimit if that is why a reply is not whole. To send the query again would end the same way."""
        if dialects.stopped_in_mid_reply(body):
            raise self._cut_at_time_limit() from None

    def _cut_at_time_limit(self) -> CutAtTimeLimit:
        return CutAtTimeLimit(f"The store at {self._identity} stopped at its own time limit. Raise that limit.")

    def post(self, url: str, fields: Parameters, accept: str, deadline: Deadline) -> Reply:
        deadline.requests += 1
        operation, text = fields[0]
        sent, is_query = time.monotonic(), operation == "query"
        while True:
            dialect, seconds = self.dialect, dialects.seconds_allowed(deadline.remaining())
            request = partial(self._request, url, fields, accept, deadline)
            response = self._connection.post(request, deadline, repeatable=is_query)
            stream, error = response
            if not self._is_known:
                self._recognize(dialects.dialect_of_headers(stream.headers) or dialects.dialect_of_body(error, text))
            if dialects.refuses_time_limit(stream.status, error) and seconds < self._refused_seconds:
                self._refused_seconds = seconds
            # The reply that tells which store it is may be to a request that this store misreads.
            elif not is_query or dialect is self.dialect or _are_alike(dialect, self.dialect, url, fields):
                break
            discard(stream)
        headers = {name: stream.headers[name] for name in PASSED_HEADERS if name in stream.headers}
        body = self._streamed(response, deadline, sent)
        next(body)  # Once it has started, closing it frees the connection.
        return Reply(stream.status, stream.headers.get("Content-Type", "text/plain"), body, headers)

    def _request(self, url: str, fields: Parameters, accept: str, deadline: Deadline) -> Request:
        """Builds one attempt at a request.

        A query is told its time limit, unless the user has set one or the store's own is known to be shorter.
        """
        headers, given = {"Accept": accept}, dict([*fields, *parse_qsl(urlsplit(url).query)])
        url, fields = _addressed(self.dialect, url, fields)
        limit, seconds = self.dialect.time_limit, dialects.seconds_allowed(deadline.remaining())
        if limit and fields[0][0] == "query" and seconds < self._refused_seconds:
            value = limit.from_seconds.format(seconds)
            if limit.is_header:
                headers[limit.name] = value
            elif limit.name not in given:
                fields = [*fields, (limit.name, value)]
        return Request(url, _form(fields), headers, self.dialect.seconds_when_throttled)

    def _streamed(self, response: Response, deadline: Deadline, sent: float) -> Generator[bytes, None, None]:
        try:
            yield b""
            if response.error:
                yield response.error
            while chunk := response.stream.read(_CHUNK):
                yield chunk
        except HTTPError:
            if deadline.remaining() < 0.005:
                raise StoreOutOfTime(self._identity, time.monotonic() - sent) from None
            raise CutReply(f"The connection to the store at {self._identity} broke in the middle of a reply.") from None
        finally:
            discard(response.stream)

    def refusal(self, status: int, body: bytes) -> StoreError:
        said = f"{status}: {excerpt}" if (excerpt := excerpt_of(body)) else status
        if dialects.is_timeout(status, body):
            return StoreTimeoutError(
                f"The store at {self._identity} stopped a query at its own time limit ({said}). "
                "Raise that limit, or ask a narrower question."
            )
        answered = f"The store at {self._identity} answered {said}."
        if dialects.seconds_banned(status, body):
            return StoreUnavailableError(f"{answered} Wait for the ban to end, and set store_contact.")
        if dialects.is_busy(status, body):
            return StoreUnavailableError(f"{answered} Try again later.")
        if dialects.is_out_of_memory(status, body):
            return StoreError(f"{answered} Ask a narrower question.")
        if status == 403 and self.dialect is dialects.NEPTUNE:
            return StoreError(
                f"{answered} Where IAM is on, set store_auth to sigv4, and check the keys and the region."
            )
        message = f"{answered} {_MENDS.get(status, '')}".strip()
        if status in _DECLINED:
            return Declined(message, status)
        return StoreUnavailableError(message) if status == 502 else StoreError(message)


class Declined(StoreError):
    """The error of a store that cannot read or compile a query."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def _addressed(dialect: dialects.Dialect, url: str, fields: Parameters) -> tuple[str, Parameters]:
    """The URL and the form, with each parameter where the store reads it. The first field is the query or update."""
    (operation, text), *others = fields
    if not dialect.takes_url_parameters:
        address = urlsplit(url)
        url, others = address._replace(query="").geturl(), [*others, *parse_qsl(address.query)]
    if operation == "query" and not dialect.takes_dataset:
        text = reading([value for name, value in others if name == "default-graph-uri"], text)
    return url, [(operation, text), *others]


def _are_alike(one: dialects.Dialect, other: dialects.Dialect, url: str, fields: Parameters) -> bool:
    return _addressed(one, url, fields) == _addressed(other, url, fields)


def _form(fields: Parameters) -> bytes:
    return b"&".join(b"%s=%s" % (_quoted(name), _quoted(value)) for name, value in fields)


def _quoted(text: str) -> bytes:
    """Percent-encodes the text, in one pass for each distinct byte.

    urllib takes a step for each byte, a tenth of a small question's time.
    """
    quoted = text.encode().replace(b"%", b"%25")
    for byte in set(quoted.translate(None, _UNRESERVED)):
        quoted = quoted.replace(bytes([byte]), b"%%%02X" % byte)
    return quoted


def excerpt_of(body: bytes) -> str:
    """The start of an error message, without markup or the echo of the query."""
    with suppress(ValueError, LookupError, TypeError, RecursionError):  # Neptune's
        error = json.loads(body)
        body = f"{error['code']}: {error['detailedMessage']}".encode(errors="replace")
    text = body[:4000].decode(errors="replace").partition("SPARQL query:")[0]
    if text.lstrip().startswith("<"):
        text = re.sub(r"<[^>]*>", " ", text)
    return " ".join(text.split())[:300].rstrip(".")
