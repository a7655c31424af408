"""Queries over a few triples, in a store that lasts for the one query."""

from collections.abc import Iterable
from typing import Any

import pyoxigraph

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.embedded_protocol import BASE, reply_from_child
from sparql_abduct.store.outside_calls import confined
from sparql_abduct.store.protocol import JSON_RESULTS, Reply

_MOST_BYTES = 64 << 20


def evaluate(query: str, triples: Iterable[Triple], deadline: Deadline, accept: str = JSON_RESULTS) -> Reply:
    """Runs a query over the triples.

    The triples are the default graph, whatever FROM says. The query is the caller's, so a child process runs it.
    """

    def result() -> Any:
        store = pyoxigraph.Store()
        text = "".join(f"{subject} {predicate} {value} .\n" for subject, predicate, value in triples)
        store.extend(pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_TRIPLES, lenient=True))
        return store.query(confined(query, "query", ()), base_iri=BASE, default_graph=pyoxigraph.DefaultGraph())

    return reply_from_child(result, accept, deadline)


def solutions(reply: Reply, deadline: Deadline) -> tuple[list[str], list[dict[str, Term]]]:
    """The variables and the rows of a reply in JSON_RESULTS."""
    body = bytearray()
    for piece in reply.body:
        body += piece
        if len(body) > _MOST_BYTES:
            reply.body.close()
            raise InputError(f"A part of the query gives over {_MOST_BYTES >> 20} MB of rows. Narrow it, or add LIMIT.")
    if reply.status != 200:
        raise (InputError if reply.status < 500 else StoreError)(body.decode(errors="replace"))
    table = pyoxigraph.parse_query_results(bytes(body), pyoxigraph.QueryResultsFormat.JSON)
    assert isinstance(table, pyoxigraph.QuerySolutions)
    names = [variable.value for variable in table.variables]
    rows = deadline.watch(table)
    return names, [{name: str(row[name]) for name in names if row[name] is not None} for row in rows]
