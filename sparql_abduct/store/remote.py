"""The remote store: any SPARQL 1.1 endpoint, by its URL."""

import math
import re
import string
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from functools import partial
from typing import Literal
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from urllib3.exceptions import HTTPError

from sparql_abduct.deadline import Deadline, StoreOutOfTime
from sparql_abduct.errors import InputError, StoreError, StoreTimeoutError
from sparql_abduct.logic.terms import ABD, XSD, Term, Triple, is_literal
from sparql_abduct.store import dialects, virtuoso
from sparql_abduct.store.base import CutAtTimeLimit, CutReply, StoreUnavailableError
from sparql_abduct.store.connection import Connection, Request, Response, discard
from sparql_abduct.store.features import PLAIN_PROBE, Feature, LackingFeature, features_in, reading, without
from sparql_abduct.store.listeners import announce_change
from sparql_abduct.store.paging import CannotPage, all_rows, count_in, count_query, limit_of
from sparql_abduct.store.protocol import PASSED_HEADERS, ROWS, Operation, Parameters, Reply
from sparql_abduct.store.replies import BrokenReply, ReplyTable, read_table, read_triples
from sparql_abduct.store.second_spellings import LanguageTags, with_typed_strings

_TRIPLES = "application/n-triples, text/turtle;q=0.9, text/plain;q=0.8, application/rdf+xml;q=0.5"
_UNRESERVED = f"%-._~{string.ascii_letters}{string.digits}".encode()
_END = f"<{ABD}end>"
_FIRST_BRANCH, _LAST_BRANCH = (f"{{ VALUES (?s ?p ?o) {{ ({_END} {_END} {end}) }} }}" for end in (1, 2))
# The same for a count, in which a Virtuoso that is not recognized would drop those.
_FIRST_ROW, _LAST_ROW = (f"{{ SELECT ({_END} AS ?s) ({_END} AS ?p) ({end} AS ?o) {{ }} }}" for end in (1, 2))
_SECRET_PARAMETER = re.compile("key|token|secret|pass|auth|sig|cred", re.IGNORECASE)
# What a store answers to a query that it cannot compile.
_DECLINED = (400, 422, 500, 501)
_CHUNK = 1 << 16
_MENDS = {
    401: "Check the user and password or the token, and whether the store wants Basic or Digest.",
    403: "Check that these credentials may do this.",
    404: "Check the path of the URL: it often ends in /sparql or /query.",
    405: "Check the path of the URL: it often ends in /sparql or /query.",
    429: "Try again later.",
    503: "Try again later.",
}


class RemoteStore:
    """A store that is reached over HTTP, by the SPARQL 1.1 Protocol.

    `graphs` are read when a call names none. Parameters in the URL, such as infer=false, go with each request.
    `dialect` names the kind of store, where it is not to be recognized. `contact` goes into the User-Agent.
    """

    persistent = True

    def __init__(
        self,
        url: str,
        *,
        update_url: str | None = None,
        user: str | None = None,
        password: str | None = None,
        auth: Literal["basic", "digest"] = "basic",
        token: str | None = None,
        retries: int = 3,
        graphs: Sequence[str] = (),
        dialect: str | None = None,
        contact: str | None = None,
    ) -> None:
        self._url = _without_credentials(url)
        self._update_url = update_url and _without_credentials(update_url)
        address = urlsplit(url)
        user = user or unquote(address.username or "")
        if auth not in ("basic", "digest"):
            raise InputError(f"The store's auth is basic or digest, not {auth!r}. For a bearer token, set the token.")
        if user and token:
            raise InputError("The store has both a user and a token. Keep one of the two.")
        if token and not re.fullmatch(r"[!-~]+", token := token.strip()):
            raise InputError("The store's token has a space or a character outside ASCII. Copy it again.")
        if contact and not re.fullmatch(r"[ -'*-~]+", contact):
            raise InputError("The store's contact must be ASCII without round brackets, as an email address is.")
        public = [pair for pair in parse_qsl(address.query) if not _SECRET_PARAMETER.search(pair[0])]
        self.identity = urlsplit(self._url)._replace(query=urlencode(public)).geturl()
        self._connection = Connection(
            self.identity,
            user=user,
            password=password or unquote(address.password or ""),
            digest=auth == "digest",
            token=token,
            retries=retries,
            contact=contact,
        )
        self._graphs = tuple(graphs)
        self._language_tags = LanguageTags()
        self._is_known = dialect is not None
        self._dialect = dialects.dialect_of_url(self._url) if dialect is None else dialects.dialect_named(dialect)
        # What probes have shown of the store, each made once.
        self._supports: dict[Feature, bool] = {}
        self._refused_seconds = math.inf
        self._longest_reply = 0

    def construct(self, pattern: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[Triple]:
        """A store may cut a CONSTRUCT without a sign, so a branch at each end adds a triple, of which a cut loses one.

        Where a reply is in doubt, the same triples are asked for as rows, which can be counted and paged.
        """
        pattern = self._language_tags.with_second_spellings(pattern)
        if not self._is_virtuoso:
            pattern = with_typed_strings(pattern) if self.dialect.has_typed_strings else pattern
            query = f"CONSTRUCT {{ ?s ?p ?o }} WHERE {{ {_FIRST_BRANCH} UNION {{ {pattern}\n}} UNION {_LAST_BRANCH} }}"
            try:
                triples = self._whole_graph(query, deadline, graphs)
            except _Declined:
                if not self._is_virtuoso:
                    raise
                triples = None
            # The first reply is what tells that the store is Virtuoso.
            if not self._is_virtuoso:
                if triples is not None:
                    return triples
                query = f"SELECT DISTINCT ?s ?p ?o WHERE {{ {pattern}\n}}"
                marked = f"SELECT ?s ?p ?o WHERE {{ {_FIRST_ROW} UNION {{ {query} }} UNION {_LAST_ROW} }}"
                return _triples(self._rows(query, deadline, graphs, marked))
        return _triples(virtuoso.triple_rows(pattern, lambda query: self._rows(query, deadline, graphs)))

    def select(self, query: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[dict[str, Term]]:
        return self._rows(query, deadline, graphs)

    def update(self, text: str, deadline: Deadline | None = None) -> None:
        try:
            reply, body = self.forward(text, deadline or Deadline(), operation="update"), b""
            with suppress(CutReply):
                body = reply.read()
        finally:
            # An update that failed or timed out may have been applied all the same.
            announce_change(self)
        if reply.status == 400:
            raise InputError(f"The store refused the update: {_excerpt(body)}")
        if reply.status >= 300:
            raise self._refusal(reply.status, body)

    def forward(
        self,
        text: str,
        deadline: Deadline,
        *,
        operation: Operation = "query",
        parameters: Parameters = (),
        accept: str = "*/*",
    ) -> Reply:
        url = self._url if operation == "query" else self._update_url
        if not url:
            return Reply.message(403, f"The store at {self.identity} has no update URL. Set one to allow updates.")
        return self._post(url, [(operation, text), *parameters], accept, deadline)

    def other_spellings(self, term: Term) -> list[Term]:
        """The terms that RDF takes for this one and the store may not. Its replies have them all as this one."""
        if self.dialect.has_typed_strings and term.endswith('"'):
            return [f"{term}^^<{XSD}string>"]
        return self._language_tags.spellings(term)

    @property
    def accepted_at(self) -> float | None:
        """When the store last accepted a request, by the monotonic clock."""
        return self._connection.accepted_at

    @property
    def dialect(self) -> dialects.Dialect:
        """As it was named, or as far as it has been recognized."""
        return self._dialect or dialects.STANDARD

    @property
    def _is_virtuoso(self) -> bool:
        return self._dialect is dialects.VIRTUOSO

    def _whole_graph(self, query: str, deadline: Deadline, graphs: Sequence[str]) -> list[Triple] | None:
        try:
            reply, body = self._ask(query, _TRIPLES, deadline, graphs)
            triples = read_triples(body, reply.media_type, deadline)
        except BrokenReply:
            return None
        found = [triple for triple in triples if triple[1] != _END]
        return None if reply.is_cut or len(triples) - len(found) < 2 or self._may_be_cap(len(triples)) else found

    def _rows(
        self, query: str, deadline: Deadline, graphs: Sequence[str], marked: str | None = None
    ) -> list[dict[str, Term]]:
        """Rows that are in doubt come with `marked`, the same query with two more rows, which a cut count loses."""
        first, is_capped = self._table(query, deadline, graphs)
        must_count = is_capped or marked is not None
        if not (must_count or self._may_be_cap(len(first.rows))) or limit_of(query) == len(first.rows):
            return first.rows

        def run(query: str) -> ReplyTable:
            return self._table(query, deadline, graphs)[0]

        try:
            total = count_in(run(count_query(marked or query))) - 2 * bool(marked)
            if marked and total < len(first.rows):
                raise CannotPage("it cut the count of the rows too, as at a time limit")
            if total <= len(first.rows):
                return first.rows
            must_count = True
            return all_rows(query, first, total, run, stable_blanks=self.dialect.has_stable_blanks)
        except (CannotPage, StoreError, CutReply) as error:
            # A query with FROM or vendor syntax cannot be nested in a count, and a round size alone is no cut.
            if not must_count and isinstance(error, _Declined) and error.status == 400:
                return first.rows
            raise CutReply(
                f"The store at {self.identity} cut a reply at {len(first.rows):,} rows, and paging failed: "
                f"{str(error).rstrip('.')}. Raise its row cap.",
                _triples(first.rows),
            ) from None

    def _may_be_cap(self, size: int) -> bool:
        """A cap is a round number, or one more, and no reply has been longer."""
        self._longest_reply = max(self._longest_reply, size)
        is_round = size % 50 <= 1 or (size >= 256 and size.bit_count() == 1)
        return is_round and size >= 50 and size == self._longest_reply

    def _table(self, query: str, deadline: Deadline, graphs: Sequence[str]) -> tuple[ReplyTable, bool]:
        attempt = 0
        while True:
            try:
                reply, body = self._ask(query, ROWS, deadline, graphs)
                table = read_table(body, reply.media_type, deadline)
                if self._is_virtuoso and b"boolean" in body:
                    table = ReplyTable(table.variables, virtuoso.with_worded_booleans(table.rows))
                return table, reply.is_cut
            except BrokenReply as error:
                if not self._connection.pause(attempt, deadline):
                    raise CutReply(f"The store at {self.identity} sent a broken reply: {error}.") from None
            attempt += 1

    def _ask(self, query: str, accept: str, deadline: Deadline, graphs: Sequence[str]) -> tuple[Reply, bytes]:
        """A successful reply, and its whole body. The query is put in terms that the store supports."""
        # A store that scans for EXISTS must be recognized before it is sent one.
        is_unknown = self._dialect is None and Feature.EXISTS not in self._supports
        if is_unknown and without([Feature.EXISTS], query) != query:
            self._probe(Feature.EXISTS, deadline)
        while True:
            supported = self._supported(query)
            try:
                return self._send(supported, accept, deadline, graphs)
            except _Declined:
                if all(self._probe(feature, deadline) for feature in features_in(supported)):
                    raise

    def _supported(self, query: str) -> str:
        lacking = [feature for feature in Feature if not self._supports.get(feature, True)]
        query = without([*lacking, *[Feature.EXISTS] * self.dialect.scans_for_exists], query)
        if lacking and (needed := [feature for feature in features_in(query) if feature in lacking]):
            raise LackingFeature(self.identity, needed[0])
        return query

    def _probe(self, feature: Feature, deadline: Deadline) -> bool:
        """Whether the store supports the feature. One that declines a query without it too is merely failing."""
        if feature not in self._supports:
            try:
                _, body = self._send(feature.probe, ROWS, deadline, ())
                self._recognize(dialects.dialect_of_body(body, feature.probe))
                self._supports[feature] = True
            except _Declined:
                self._send(PLAIN_PROBE, ROWS, deadline, ())
                self._supports[feature] = False
            except BrokenReply:
                return True
        return self._supports[feature]

    def _recognize(self, dialect: dialects.Dialect | None) -> None:
        """The store's word replaces a guess from the URL."""
        if dialect and not self._is_known:
            self._is_known = True
            self._dialect = dialect

    def _send(self, query: str, accept: str, deadline: Deadline, graphs: Sequence[str]) -> tuple[Reply, bytes]:
        fields = [("query", query), *(("default-graph-uri", graph) for graph in graphs or self._graphs)]
        reply = self._post(self._url, fields, accept, deadline)
        try:
            body = reply.read(deadline)
        except CutReply:
            if reply.status < 300:
                raise BrokenReply("the connection broke") from None
            body = b""
        if reply.status >= 300:
            raise self._refusal(reply.status, body)
        if reply.media_type == "text/html":
            raise StoreError(f"{self.identity} sent a web page, not SPARQL results. {_MENDS[404]}")
        if reply.met_time_limit:
            raise CutAtTimeLimit(f"The store at {self.identity} stopped at its own time limit. Raise that limit.")
        self._language_tags.learn(body)
        return reply, body

    def _post(self, url: str, fields: Parameters, accept: str, deadline: Deadline) -> Reply:
        deadline.requests += 1
        operation, text = fields[0]
        sent, is_query = time.monotonic(), operation == "query"
        while True:
            dialect, seconds = self.dialect, dialects.seconds_allowed(deadline.remaining())
            request = partial(self._request, url, fields, accept, deadline)
            response = self._connection.post(request, deadline, repeatable=is_query)
            stream, error = response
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
        """A query is told its time limit, unless the user has set one or the store's own is known to be shorter."""
        headers, given = {"Accept": accept}, dict([*fields, *parse_qsl(urlsplit(url).query)])
        url, fields = _addressed(self.dialect, url, fields)
        limit, seconds = self.dialect.time_limit, dialects.seconds_allowed(deadline.remaining())
        if limit and fields[0][0] == "query" and seconds < self._refused_seconds:
            value = limit.from_seconds.format(seconds)
            if limit.is_header:
                headers[limit.name] = value
            elif limit.name not in given:
                fields = [*fields, (limit.name, value)]
        return Request(url, _form(fields), headers)

    def _streamed(self, response: Response, deadline: Deadline, sent: float) -> Generator[bytes, None, None]:
        try:
            yield b""
            if response.error:
                yield response.error
            while chunk := response.stream.read(_CHUNK):
                yield chunk
        except HTTPError:
            if deadline.remaining() < 0.005:
                raise StoreOutOfTime(self.identity, time.monotonic() - sent) from None
            raise CutReply(f"The connection to the store at {self.identity} broke in the middle of a reply.") from None
        finally:
            discard(response.stream)

    def _refusal(self, status: int, body: bytes) -> StoreError:
        said = f"{status}: {excerpt}" if (excerpt := _excerpt(body)) else status
        if dialects.is_timeout(status, body):
            return StoreTimeoutError(
                f"The store at {self.identity} stopped a query at its own time limit ({said}). "
                "Raise that limit, or ask a narrower question."
            )
        message = f"The store at {self.identity} answered {said}. {_MENDS.get(status, '')}".strip()
        if status in _DECLINED:
            return _Declined(message, status)
        return StoreUnavailableError(message) if status in (429, 502, 503) else StoreError(message)


class _Declined(StoreError):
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
    """One pass for each distinct byte. urllib takes a step for each byte, a tenth of a small question's time."""
    quoted = text.encode().replace(b"%", b"%25")
    for byte in set(quoted).difference(_UNRESERVED):
        quoted = quoted.replace(bytes([byte]), b"%%%02X" % byte)
    return quoted


def _triples(rows: list[dict[str, Term]]) -> list[Triple]:
    """The triples that CONSTRUCT makes of these rows."""
    whole = (row for row in rows if row.keys() >= {"s", "p", "o"} and not is_literal(row["s"]))
    return list(dict.fromkeys((row["s"], row["p"], row["o"]) for row in whole))


def _excerpt(body: bytes) -> str:
    """The start of an error message, without markup or the echo of the query."""
    text = body[:4000].decode(errors="replace").partition("SPARQL query:")[0]
    if text.lstrip().startswith("<"):
        text = re.sub(r"<[^>]*>", " ", text)
    return " ".join(text.split())[:300].rstrip(".")


def _without_credentials(url: str) -> str:
    try:
        address = urlsplit(url.strip())
        is_valid = address.scheme in ("http", "https") and address.hostname and address.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        shown = re.sub(r"[^/]*@", "", url).partition("?")[0]
        raise InputError(f"The store {shown!r} is no HTTP URL. Write it like http://localhost:7878/query.")
    return address._replace(netloc=address.netloc.rpartition("@")[2], fragment="").geturl()
