"""The store's own answers to the user's query, without reasoning."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from sparql_abduct.deadline import Deadline
from sparql_abduct.errors import StoreError
from sparql_abduct.logic.terms import Term
from sparql_abduct.sparql.edits import asking
from sparql_abduct.sparql.pattern_text import values_clause
from sparql_abduct.sparql.syntax import BasicPattern, Filter, Query, in_scope
from sparql_abduct.store.protocol import JSON_RESULTS, ProtocolStore
from sparql_abduct.store.replies import BrokenReply, read_table


def stored_rows(store: ProtocolStore, graphs: Sequence[str], query: str, deadline: Deadline) -> list[dict[str, Term]]:
    """The rows of the query as it is written, in one request. It is never paged, which would change LIMIT's rows."""
    parameters = [("default-graph-uri", graph) for graph in graphs]
    reply = store.forward(query, deadline, parameters=parameters, accept=JSON_RESULTS)
    body = reply.read(deadline)
    if reply.status != 200 or reply.is_cut:
        raise StoreError("The store did not answer the query in full.")
    try:
        return read_table(body, JSON_RESULTS, deadline).rows
    except BrokenReply as error:
        raise StoreError(f"The store sent a broken reply: {error}.") from None


def matches_in_store(
    store: ProtocolStore,
    graphs: Sequence[str],
    query: Query,
    answer: Mapping[str, Term],
    deadline: Deadline,
) -> bool:
    """Whether the query's WHERE clause has a match with the values of `answer`, in one request."""
    # Beside the first patterns, the values start the join. Around the clause, they would be tested on all its matches.
    leading = takewhile(lambda each: isinstance(each, BasicPattern | Filter), query.where.elements)
    early = [name for each in leading for name in in_scope(each)]
    inner, outer = (
        _values({name: answer[name] for name in answer if (name in early) == side}) for side in (True, False)
    )
    pattern = f"{outer} {{ {inner} {query.source(query.where.span)[1:]}"
    return bool(stored_rows(store, graphs, asking(query, pattern), deadline))


def _values(row: Mapping[str, Term]) -> str:
    return values_clause(f"({' '.join(f'?{name}' for name in row)})", [f"({' '.join(row.values())})"]) if row else ""
