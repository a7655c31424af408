"""The remote store: any SPARQL 1.1 endpoint, by its URL. It makes sure that each reply is whole."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.logic.terms import ABD, XSD, Term, Triple, is_literal
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.nesting import check_nesting
from sparql_abduct.store import dialects, tab_separated, virtuoso
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.connection import Connection
from sparql_abduct.store.listeners import announce_change
from sparql_abduct.store.paging import CannotPage, all_rows, count_in, count_query, limit_of
from sparql_abduct.store.protocol import JSON_RESULTS, ROWS, Parameters, ProtocolOperation, Reply
from sparql_abduct.store.replies import BrokenReply, ReplyTable, read_table, read_triples
from sparql_abduct.store.requester import Declined, Requester, excerpt_of
from sparql_abduct.store.second_spellings import with_typed_strings
from sparql_abduct.store.signing import AwsSigner

_QUICKEST_ROWS = f"{tab_separated.MEDIA_TYPE}, {JSON_RESULTS};q=0.9"
_TRIPLES = "application/n-triples, text/turtle;q=0.9, text/plain;q=0.8, application/rdf+xml;q=0.5"
_END = f"<{ABD}end>"
_FIRST_BRANCH, _LAST_BRANCH = (f"{{ VALUES (?s ?p ?o) {{ ({_END} {_END} {end}) }} }}" for end in (1, 2))
# The same for a count, in which a Virtuoso that is not recognized would drop those.
_FIRST_ROW, _LAST_ROW = (f"{{ SELECT ({_END} AS ?s) ({_END} AS ?p) ({end} AS ?o) {{ }} }}" for end in (1, 2))
_LINES_OF_A_MESSAGE = 10
_SECRET_PARAMETER = re.compile("key|token|secret|pass|auth|sig|cred", re.IGNORECASE)


class RemoteStore:
    """A store that is reached over HTTP, by the SPARQL 1.1 Protocol.

    `graphs` are read when a call names none. Parameters in the URL, such as infer=false, go with each request.
    `dialect` names the kind of store, where it is not to be recognized. `contact` goes into the User-Agent.
    With `auth="sigv4"`, `user` and `password` are an AWS access key and its secret, if they are not to be looked up.
    """

    persistent = True

    def __init__(
        self,
        url: str,
        *,
        update_url: str | None = None,
        user: str | None = None,
        password: str | None = None,
        auth: Literal["basic", "digest", "sigv4"] = "basic",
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
        if auth not in ("basic", "digest", "sigv4"):
            raise InputError(
                f"The store's auth is basic, digest or sigv4, not {auth!r}. For a bearer token, set the token."
            )
        if token and auth == "sigv4":
            raise InputError("SigV4 takes no token. Drop it, and set temporary AWS keys in the environment.")
        if user and token:
            raise InputError("The store has both a user and a token. Keep one of the two.")
        if token and not re.fullmatch(r"[!-~]+", token := token.strip()):
            raise InputError("The store's token has a space or a character outside ASCII. Copy it again.")
        if contact and not re.fullmatch(r"[ -'*-~]+", contact):
            raise InputError("The store's contact must be ASCII without round brackets, as an email address is.")
        public = [pair for pair in parse_qsl(address.query) if not _SECRET_PARAMETER.search(pair[0])]
        self.identity = urlsplit(self._url)._replace(query=urlencode(public)).geturl()
        password = password or unquote(address.password or "")
        signer = AwsSigner(self._url, user, password) if auth == "sigv4" else None
        self._connection = Connection(
            self.identity,
            user=None if signer else user,
            password=password,
            digest=auth == "digest",
            token=token,
            retries=retries,
            contact=contact,
            sign=signer.headers if signer else None,
        )
        self._requester = Requester(self._url, self.identity, self._connection, graphs, dialect)
        self._longest_reply = 0
        # None until a probe has told.
        self._is_virtuoso: bool | None = None

    def construct(self, pattern: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[Triple]:
        """The triples that a pattern binds to ?s ?p ?o.

        A store may cut a CONSTRUCT without a sign, so a branch at each end adds a triple, of which a cut loses one.

        Where a reply is in doubt, the same triples are asked for as rows, which can be counted and paged.
        """
        pattern = self._requester.language_tags.with_second_spellings(pattern)
        if not self._has_virtuoso_dialect:
            pattern = with_typed_strings(pattern) if self.dialect.has_typed_strings else pattern
            query = f"CONSTRUCT {{ ?s ?p ?o }} WHERE {{ {_FIRST_BRANCH} UNION {{ {pattern}\n}} UNION {_LAST_BRANCH} }}"
            try:
                triples = self._whole_graph(query, deadline, graphs)
            except Declined:
                if not self._has_virtuoso_dialect:
                    raise
                triples = None
            # The first reply is what tells that the store is Virtuoso.
            if not self._has_virtuoso_dialect:
                if triples is not None:
                    return triples
                query = f"SELECT DISTINCT ?s ?p ?o WHERE {{ {pattern}\n}}"
                marked = f"SELECT ?s ?p ?o WHERE {{ {_FIRST_ROW} UNION {{ {query} }} UNION {_LAST_ROW} }}"
                return _triples(self._rows(query, deadline, graphs, marked))
        return _triples(virtuoso.triple_rows(pattern, lambda query: self._rows(query, deadline, graphs)))

    def select(self, query: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[dict[str, Term]]:
        """All rows of a SELECT. They are read in pages if the store caps its replies."""
        return self._rows(query, deadline, graphs)

    def update(self, text: str, deadline: Deadline | None = None) -> None:
        """Runs a SPARQL Update at the `update_url`, and tells each knowledge base on this store."""
        try:
            reply, body = self.forward(text, deadline or Deadline(), operation="update"), b""
            with suppress(CutReply):
                body = reply.read()
        finally:
            # An update that failed or timed out may have been applied all the same.
            announce_change(self)
        if reply.status == 400:
            raise InputError(f"The store refused the update: {excerpt_of(body)}")
        if reply.status >= 300:
            raise self._requester.refusal(reply.status, body)

    def forward(
        self,
        text: str,
        deadline: Deadline,
        *,
        operation: ProtocolOperation = "query",
        parameters: Parameters = (),
        accept: str = "*/*",
    ) -> Reply:
        """Passes a request of the SPARQL Protocol on, and returns the store's reply."""
        url = self._url if operation == "query" else self._update_url
        if not url:
            return Reply.message(403, f"The store at {self.identity} has no update URL. Set one to allow updates.")
        try:
            check_nesting(text)
        except InputError as error:
            return Reply.message(400, str(error))
        return self._requester.post(url, [(operation, text), *parameters], accept, deadline)

    def is_virtuoso(self, deadline: Deadline) -> bool:
        """Whether the store is Virtuoso, even behind a proxy. Unlike `dialect`, it costs one request."""
        if self._is_virtuoso is not None:
            return self._is_virtuoso
        verdict, is_lasting = virtuoso.probe(self, deadline)
        if is_lasting:
            self._is_virtuoso = verdict
        return verdict

    def other_spellings(self, term: Term) -> list[Term]:
        """The terms that RDF takes for this one and the store may not. Its replies have them all as this one."""
        if self.dialect.has_typed_strings and term.endswith('"'):
            return [f"{term}^^<{XSD}string>"]
        return self._requester.language_tags.spellings(term)

    @property
    def accepted_at(self) -> float | None:
        """When the store last accepted a request, by the monotonic clock."""
        return self._connection.accepted_at

    @property
    def dialect(self) -> dialects.Dialect:
        """The kind of store, as it was named or as far as it has been recognized."""
        return self._requester.dialect

    @property
    def _has_virtuoso_dialect(self) -> bool:
        return self.dialect is dialects.VIRTUOSO

    def _whole_graph(self, query: str, deadline: Deadline, graphs: Sequence[str]) -> list[Triple] | None:
        body = b""
        with suppress(BrokenReply):
            reply, body = self._requester.ask(query, _TRIPLES, deadline, graphs)
            triples = read_triples(body, reply.media_type, deadline)
            found = [triple for triple in triples if triple[1] != _END]
            if len(triples) - len(found) >= 2:
                return None if reply.is_cut or self._may_be_cap(len(triples)) else found
            # Data that parses is no message of the store's. Fuseki writes one as a comment.
            body = b"".join(line for line in body.splitlines()[-_LINES_OF_A_MESSAGE:] if line.startswith(b"#"))
        self._requester.check_ending(body)
        return None

    def _rows(
        self, query: str, deadline: Deadline, graphs: Sequence[str], marked: str | None = None
    ) -> list[dict[str, Term]]:
        """All rows of a query, counted and paged if the first reply may be cut.

        Rows that are in doubt come with `marked`, the same query with two more rows, which a cut count loses.
        """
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
            if not must_count and isinstance(error, Declined) and error.status == 400:
                return first.rows
            raise CutReply(
                f"The store at {self.identity} cut a reply at {len(first.rows):,} rows, and paging failed: "
                f"{str(error).rstrip('.')}. Raise its row cap.",
                _triples(first.rows),
            ) from None

    def _may_be_cap(self, size: int) -> bool:
        """Notes the size of a reply, and says whether it may be the store's row cap.

        A cap is a round number, or one more, and no reply has been longer.
        """
        self._longest_reply = max(self._longest_reply, size)
        is_round = size % 50 <= 1 or (size >= 256 and size.bit_count() == 1)
        return is_round and size >= 50 and size == self._longest_reply

    def _table(self, query: str, deadline: Deadline, graphs: Sequence[str]) -> tuple[ReplyTable, bool]:
        attempt, accept = 0, _QUICKEST_ROWS if self.dialect.has_exact_tsv else ROWS
        while True:
            body = b""
            try:
                reply, body = self._requester.ask(query, accept, deadline, graphs)
                table = read_table(body, reply.media_type, deadline)
                if self._has_virtuoso_dialect and b"boolean" in body:
                    table = ReplyTable(table.variables, virtuoso.with_worded_booleans(table.rows))
                return table, reply.is_cut
            except BrokenReply as error:
                self._requester.check_ending(body)
                if accept != ROWS:
                    # JSON can hold an IRI that is not legal.
                    accept = ROWS
                    continue
                if not self._connection.pause(attempt, deadline):
                    raise CutReply(f"The store at {self.identity} sent a broken reply: {error}.") from None
            attempt += 1


def _triples(rows: list[dict[str, Term]]) -> list[Triple]:
    """The triples that CONSTRUCT makes of these rows."""
    whole = (row for row in rows if row.keys() >= {"s", "p", "o"} and not is_literal(row["s"]))
    return list(dict.fromkeys((row["s"], row["p"], row["o"]) for row in whole))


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
