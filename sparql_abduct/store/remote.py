"""The remote store: any SPARQL 1.1 endpoint, by its URL."""

import re
import string
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Literal
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

import urllib3
from urllib3.exceptions import HTTPError

from sparql_abduct.deadline import Deadline, StoreOutOfTime
from sparql_abduct.errors import InputError, StoreError, StoreTimeoutError
from sparql_abduct.logic.terms import ABD, Term, Triple, is_literal
from sparql_abduct.store import virtuoso
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.connection import Connection, discard
from sparql_abduct.store.listeners import announce_change
from sparql_abduct.store.paging import CannotPage, all_rows, count_in, count_query, limit_of
from sparql_abduct.store.protocol import PASSED_HEADERS, ROWS, Operation, Parameters, Reply
from sparql_abduct.store.replies import BrokenReply, ReplyTable, read_table, read_triples

_TRIPLES = "application/n-triples, text/turtle;q=0.9, text/plain;q=0.8, application/rdf+xml;q=0.5"
_UNRESERVED = f"%-._~{string.ascii_letters}{string.digits}".encode()
_END = f"<{ABD}end>"
_FIRST_BRANCH, _LAST_BRANCH = (f"{{ VALUES (?s ?p ?o) {{ ({_END} {_END} {end}) }} }}" for end in (1, 2))
_SECRET_PARAMETER = re.compile("key|token|secret|pass|auth|sig|cred", re.IGNORECASE)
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
        public = [pair for pair in parse_qsl(address.query) if not _SECRET_PARAMETER.search(pair[0])]
        self.identity = urlsplit(self._url)._replace(query=urlencode(public)).geturl()
        self._connection = Connection(
            self.identity,
            user=user,
            password=password or unquote(address.password or ""),
            digest=auth == "digest",
            token=token,
            retries=retries,
        )
        self._graphs = tuple(graphs)
        self._server = ""
        self._longest_reply = 0

    def construct(self, pattern: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[Triple]:
        """A store may cut a CONSTRUCT without a sign, so a branch at each end adds a triple, of which a cut loses one.

        Where a reply is in doubt, the same triples are asked for as rows, which can be counted and paged.
        """
        if not self._is_virtuoso:
            query = f"CONSTRUCT {{ ?s ?p ?o }} WHERE {{ {_FIRST_BRANCH} UNION {{ {pattern}\n}} UNION {_LAST_BRANCH} }}"
            try:
                triples = self._whole_graph(query, deadline, graphs)
            except StoreError:
                if not self._is_virtuoso:
                    raise
                triples = None
            # The first reply is what tells that the store is Virtuoso.
            if not self._is_virtuoso:
                query = f"SELECT DISTINCT ?s ?p ?o WHERE {{ {pattern}\n}}"
                return _triples(self._rows(query, deadline, graphs, in_doubt=True)) if triples is None else triples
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
        form = _form([(operation, text), *parameters])
        return self._post(url, form, accept, deadline, repeatable=operation == "query")

    @property
    def accepted_at(self) -> float | None:
        """When the store last accepted a request, by the monotonic clock."""
        return self._connection.accepted_at

    @property
    def _is_virtuoso(self) -> bool:
        return self._server == "virtuoso"

    def _whole_graph(self, query: str, deadline: Deadline, graphs: Sequence[str]) -> list[Triple] | None:
        try:
            reply, body = self._ask(query, _TRIPLES, deadline, graphs)
            triples = read_triples(body, reply.media_type, deadline)
        except BrokenReply:
            return None
        found = [triple for triple in triples if triple[1] != _END]
        return None if reply.is_cut or len(triples) - len(found) < 2 or self._may_be_cap(len(triples)) else found

    def _rows(
        self, query: str, deadline: Deadline, graphs: Sequence[str], *, in_doubt: bool = False
    ) -> list[dict[str, Term]]:
        first, is_capped = self._table(query, deadline, graphs)
        must_count = is_capped or in_doubt
        if not (must_count or self._may_be_cap(len(first.rows))) or limit_of(query) == len(first.rows):
            return first.rows

        def run(query: str) -> ReplyTable:
            return self._table(query, deadline, graphs)[0]

        try:
            total = count_in(run(count_query(query)))
            if total <= len(first.rows):
                return first.rows
            must_count = True
            return all_rows(query, first, total, run, stable_blanks=self._server in ("virtuoso", "oxigraph"))
        except (CannotPage, StoreError, CutReply) as error:
            # A query with FROM or vendor syntax cannot be nested in a count, and a round size alone is no cut.
            if not must_count and isinstance(error, _BadRequest):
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
                return read_table(body, reply.media_type, deadline), reply.is_cut
            except BrokenReply as error:
                if not self._connection.pause(attempt, deadline):
                    raise CutReply(f"The store at {self.identity} sent a broken reply: {error}.") from None
            attempt += 1

    def _ask(self, query: str, accept: str, deadline: Deadline, graphs: Sequence[str]) -> tuple[Reply, bytes]:
        """A successful reply, and its whole body."""
        form = _form([("query", query), *(("default-graph-uri", graph) for graph in graphs or self._graphs)])
        reply = self._post(self._url, form, accept, deadline)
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
            raise CutReply(f"The store at {self.identity} stopped at its own time limit. Raise that limit.")
        return reply, body

    def _post(self, url: str, form: bytes, accept: str, deadline: Deadline, *, repeatable: bool = True) -> Reply:
        deadline.requests += 1
        sent = time.monotonic()
        response = self._connection.post(url, form, accept, deadline, repeatable=repeatable)
        if server := re.search("virtuoso|oxigraph", response.headers.get("Server", "").lower()):
            self._server = server[0]
        headers = {name: response.headers[name] for name in PASSED_HEADERS if name in response.headers}
        body = self._streamed(response, deadline, sent)
        next(body)  # Once it has started, closing it frees the connection.
        return Reply(response.status, response.headers.get("Content-Type", "text/plain"), body, headers)

    def _streamed(
        self, reply: urllib3.BaseHTTPResponse, deadline: Deadline, sent: float
    ) -> Generator[bytes, None, None]:
        try:
            yield b""
            while chunk := reply.read(_CHUNK):
                yield chunk
        except HTTPError:
            if deadline.remaining() < 0.005:
                raise StoreOutOfTime(self.identity, time.monotonic() - sent) from None
            raise CutReply(f"The connection to the store at {self.identity} broke in the middle of a reply.") from None
        finally:
            discard(reply)

    def _refusal(self, status: int, body: bytes) -> StoreError:
        kind = {400: _BadRequest, 408: StoreTimeoutError, 504: StoreTimeoutError}.get(status, StoreError)
        said = f": {excerpt}" if (excerpt := _excerpt(body)) else ""
        return kind(f"The store at {self.identity} answered {status}{said}. {_MENDS.get(status, '')}".strip())


class _BadRequest(StoreError):
    """The store cannot read the query."""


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
