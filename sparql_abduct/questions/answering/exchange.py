"""Conversions between rows of terms and replies of the SPARQL Protocol."""

import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, cast

import pyoxigraph

from sparql_abduct.errors import InputError, StoreError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.files.oxigraph_terms import term_of
from sparql_abduct.logic.terms import Term, Triple, is_blank, is_literal, is_triple_term
from sparql_abduct.runtime.deadline import Deadline, OutOfMemory, OutOfTime, StoreOutOfTime
from sparql_abduct.sparql.text.scanning import outer_tokens
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.embedded_protocol import read_reply, reply_from_child, write_reply
from sparql_abduct.store.protocol import Reply
from sparql_abduct.store.replies import BrokenReply, ReplyTable, read_table, read_triples

TRIPLES = "application/n-triples, text/turtle;q=0.9, application/rdf+xml;q=0.5"
_QUOTED_CHARACTERS = 400
# Oxigraph and Virtuoso give the status 500 to a call of a function that they do not have.
_BAD_CALL = re.compile("The custom function <|Undefined procedure")
# Writing cannot be stopped. So few take too little time to be worth a child process.
_VALUES_WRITTEN_IN_PLACE = 50_000


@contextmanager
def reported(deadline: Deadline) -> Iterator[None]:
    """Turns the engine's signals into the errors that a user gets."""
    try:
        yield
    except OutOfMemory as full:
        raise UnsupportedQueryError(str(full)) from None
    except OutOfTime as late:
        message = f"The query was not answered within {deadline.seconds:g} s."
        if isinstance(late, StoreOutOfTime):
            raise StoreTimeoutError(f"{message} {late} Check the store, or raise the timeout.") from None
        raise StoreTimeoutError(f"{message} Raise the timeout, or narrow the query.") from None
    except CutReply as cut:
        raise StoreError(f"Answers would be missing. {cut}") from None
    except BrokenReply as broken:
        raise StoreError(f"The store sent a broken reply: {broken}. Try again, or raise its time limit.") from None


def form_of(query: str) -> str:
    """The query's form, such as SELECT. It is told without parsing, so that a store's own syntax passes."""
    words = (token[0].upper() for token in outer_tokens(query))
    return next((word for word in words if word in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")), "SELECT")


def table_in(reply: Reply, deadline: Deadline) -> ReplyTable:
    """The rows in a reply. A refusal raises an error."""
    return read_table(granted(reply).read(deadline), reply.media_type, deadline)


def triples_in(reply: Reply, deadline: Deadline) -> list[Triple]:
    """The triples in a reply. A refusal raises an error."""
    return read_triples(granted(reply).read(deadline), reply.media_type, deadline)


def granted(reply: Reply) -> Reply:
    """The reply, unless it is a refusal."""
    if reply.status >= 300:
        said = " ".join(reply.read().decode(errors="replace").split())[:_QUOTED_CHARACTERS]
        kind = InputError if reply.status == 400 or _BAD_CALL.search(said) else StoreError
        raise kind(f"The store refused the query with status {reply.status}: {said}")
    return reply


def table_reply(table: ReplyTable, form: str, accept: str, deadline: Deadline) -> Reply:
    """The rows of a SELECT, or the truth of an ASK, in the format that the client prefers."""

    def result() -> Any:
        cell = cache(cell_of)
        document: dict[str, Any] = {"head": {}, "boolean": bool(table.rows)}
        if form == "SELECT":
            bindings = [{name: cell(term) for name, term in row.items()} for row in table.rows]
            document = {"head": {"vars": table.variables}, "results": {"bindings": bindings}}
        return pyoxigraph.parse_query_results(json.dumps(document), pyoxigraph.QueryResultsFormat.JSON)

    if len(table.rows) * len(table.variables) > _VALUES_WRITTEN_IN_PLACE:
        return reply_from_child(result, accept, deadline)
    output = io.BytesIO()
    write_reply(result, accept, output)
    return read_reply(piece for piece in [output.getvalue()])


def cell_of(term: Term) -> dict[str, Any]:
    """The term as the JSON format of results has it."""
    if is_triple_term(term):
        (quad,) = pyoxigraph.parse(f"<a:s> <a:p> {term} .", pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
        parts = zip(("subject", "predicate", "object"), cast(Any, quad.object), strict=True)
        return {"type": "triple", "value": {place: cell_of(term_of(part)) for place, part in parts}}
    if not is_literal(term):
        return {"type": "bnode", "value": term[2:]} if is_blank(term) else {"type": "uri", "value": term[1:-1]}
    quoted, _, suffix = term.rpartition('"')
    cell = {"type": "literal", "value": json.loads(f'{quoted}"', strict=False)}
    if suffix.startswith("@"):
        cell["xml:lang"], _, _direction = suffix.removeprefix("@").partition("--")
    elif suffix:
        cell["datatype"] = suffix.removeprefix("^^<").removesuffix(">")
    return cell
