"""Conversions between rows of terms and replies of the SPARQL Protocol."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import pyoxigraph

from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.errors import InputError, StoreError, StoreTimeoutError
from sparql_abduct.logic.terms import Term, Triple, is_literal
from sparql_abduct.sparql.scanning import outer_tokens
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.embedded_protocol import read_reply, write_reply
from sparql_abduct.store.protocol import Reply
from sparql_abduct.store.replies import BrokenReply, ReplyTable, read_table, read_triples

TRIPLES = "application/n-triples, text/turtle;q=0.9, application/rdf+xml;q=0.5"
_QUOTED_CHARACTERS = 400


@contextmanager
def reported(deadline: Deadline) -> Iterator[None]:
    """Turns the engine's signals into the errors that a user gets."""
    try:
        yield
    except OutOfTime:
        message = f"The query was not answered within {deadline.seconds:g} s. Raise the timeout, or narrow the query."
        raise StoreTimeoutError(message) from None
    except CutReply as cut:
        raise StoreError(f"Answers would be missing. {cut}") from None
    except BrokenReply as broken:
        raise StoreError(f"The store sent a broken reply: {broken}. Try again, or raise its time limit.") from None


def form_of(query: str) -> str:
    """Told without parsing, so that a store's own syntax passes."""
    words = (token[0].upper() for token in outer_tokens(query))
    return next((word for word in words if word in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")), "SELECT")


def is_cut(reply: Reply) -> bool:
    """Whether the store says that it stopped at its row cap or its time limit."""
    return "X-SPARQL-MaxRows" in reply.headers or reply.headers.get("X-SQL-State") == "S1TAT" or reply.status == 206


def table_in(reply: Reply) -> ReplyTable:
    return read_table(*_content(reply))


def triples_in(reply: Reply) -> list[Triple]:
    return read_triples(*_content(reply))


def granted(reply: Reply) -> Reply:
    """The reply, unless it is a refusal."""
    if reply.status >= 300:
        said = " ".join(reply.read().decode(errors="replace").split())[:_QUOTED_CHARACTERS]
        kind = InputError if reply.status == 400 else StoreError
        raise kind(f"The store refused the query with status {reply.status}: {said}")
    return reply


def _content(reply: Reply) -> tuple[bytes, str]:
    return granted(reply).read(), reply.content_type.partition(";")[0].strip().lower()


def table_reply(table: ReplyTable, form: str, accept: str) -> Reply:
    """The rows of a SELECT, or the truth of an ASK, in the format that the client prefers."""
    cell = cache(cell_of)
    document: dict[str, Any] = {"head": {}, "boolean": bool(table.rows)}
    if form == "SELECT":
        bindings = [{name: cell(term) for name, term in row.items()} for row in table.rows]
        document = {"head": {"vars": table.variables}, "results": {"bindings": bindings}}
    output = io.BytesIO()
    json_format = pyoxigraph.QueryResultsFormat.JSON
    write_reply(lambda: pyoxigraph.parse_query_results(json.dumps(document), json_format), accept, output)
    return read_reply(piece for piece in [output.getvalue()])


def cell_of(term: Term) -> dict[str, str]:
    """The term as the JSON format of results has it."""
    if not is_literal(term):
        return {"type": "bnode", "value": term[2:]} if term[0] == "_" else {"type": "uri", "value": term[1:-1]}
    quoted, _, suffix = term.rpartition('"')
    cell = {"type": "literal", "value": json.loads(f'{quoted}"', strict=False)}
    if suffix:
        cell |= {"xml:lang": suffix[1:].partition("--")[0]} if suffix[0] == "@" else {"datatype": suffix[3:-1]}
    return cell
