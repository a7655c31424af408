"""The store's own answers to the user's query, without reasoning."""

from collections.abc import Mapping, Sequence

from sparql_abduct.deadline import Deadline
from sparql_abduct.errors import StoreError
from sparql_abduct.logic.terms import Term
from sparql_abduct.sparql.edits import asking
from sparql_abduct.sparql.syntax import Query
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
    variables, terms = " ".join(f"?{name}" for name in answer), " ".join(answer.values())
    values = f"VALUES ({variables}) {{ ({terms}) }}" if answer else ""
    return bool(stored_rows(store, graphs, asking(query, f"{values} {query.source(query.where.span)}"), deadline))
