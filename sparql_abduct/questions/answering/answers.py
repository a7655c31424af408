"""The certain answers of a query, for the library, the proxy and the engine's other parts."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from urllib.parse import quote

from sparql_abduct.errors import IncompleteAnswersWarning, UnsupportedQueryError
from sparql_abduct.logic.terms import STANDARD_PREFIXES, Term
from sparql_abduct.questions.answering import exchange
from sparql_abduct.questions.answering.evaluation import Evaluation
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.questions.answering.query_graphs import QueryGraphs
from sparql_abduct.questions.answering.rdflib_results import QueryResult, graph_result, table_result
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pasted import PastedQuery, read_pasted, tokens_of
from sparql_abduct.sparql.text.scanning import outer_tokens
from sparql_abduct.sparql.text.well_known import WELL_KNOWN_PREFIXES
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.protocol import ROWS, Parameters, Reply
from sparql_abduct.store.remote import RemoteStore
from sparql_abduct.store.replies import ReplyTable

INCOMPLETE_HEADER = "Sparql-Abduct-Incomplete"
WARNING_HEADER = "Sparql-Abduct-Warning"
_HEADER_CHARACTERS = 2_000
_PRINTABLE = "".join(map(chr, range(0x20, 0x7F))).replace("%", "")
_TABLE_FORMS = ("SELECT", "ASK")


def as_pasted(reasoner: Reasoner, query: str, *, reasoning: bool) -> PastedQuery:
    """Reads a pasted query, with guesses for the prefixes that it lacks.

    A remote store that gets the query as it is may have prefixes of its own, which no guess must override.
    """
    store = reasoner.store
    is_passed_on = not reasoning and not isinstance(store, EmbeddedStore)
    built_in = store.dialect.prefixes if isinstance(store, RemoteStore) else None
    return read_pasted(query, reasoner.prefixes, STANDARD_PREFIXES if is_passed_on else WELL_KNOWN_PREFIXES, built_in)


def answers(reasoner: Reasoner, query: str, deadline: Deadline, *, reasoning: bool) -> QueryResult:
    """The result of a query for the library: its certain answers, or without `reasoning` the store's own."""
    form = exchange.form_of(query)
    with exchange.reported(deadline):
        if reasoning:
            prepared = PreparedQuery(reasoner, query, deadline)
            for caveat in prepared.caveats():
                warnings.warn(caveat, IncompleteAnswersWarning, stacklevel=3)
            if form in _TABLE_FORMS:
                return table_result(Evaluation(prepared).table(), form, deadline)
            reply = Evaluation(prepared).reply(exchange.TRIPLES)
        else:
            reply = _stored_reply(reasoner, query, deadline, ROWS if form in _TABLE_FORMS else exchange.TRIPLES)
        if form in _TABLE_FORMS:
            return table_result(exchange.table_in(reply, deadline), form, deadline)
        return graph_result(exchange.triples_in(reply, deadline), form, deadline)


def whole_reply(
    reasoner: Reasoner, query: str, deadline: Deadline, *, reasoning: bool, accept: str
) -> tuple[Reply, list[str]]:
    """The result in a format, and why it may lack answers. A refusal by the store raises an error."""
    if not reasoning:
        return _stored_reply(reasoner, query, deadline, accept), []
    prepared = PreparedQuery(reasoner, query, deadline)
    return exchange.granted(Evaluation(prepared).reply(accept, may_stream=False)), prepared.caveats()


def respond(
    reasoner: Reasoner,
    query: str,
    deadline: Deadline,
    *,
    parameters: Parameters = (),
    accept: str = "*/*",
    finish: Callable[[str], str] = str,
) -> Reply:
    """The reply to a query under the ontology, in the manner of the store's `forward`.

    A query that cannot be read or answered raises AbductError.

    `finish` is applied to the rewritten text before it is run.
    """
    with exchange.reported(deadline):
        prepared = PreparedQuery(reasoner, query, deadline, finish)
        caveats = prepared.caveats()
        reply = Evaluation(prepared, parameters).reply(accept)
    return replace(reply, headers={**reply.headers, **header(INCOMPLETE_HEADER, caveats)})


def certain_rows(reasoner: Reasoner, query: str, deadline: Deadline) -> list[dict[str, Term]]:
    """The certain answers of a SELECT, as rows. A true ASK is one empty row."""
    prepared = PreparedQuery(reasoner, query, deadline)
    if prepared.query.form not in _TABLE_FORMS:
        raise UnsupportedQueryError(f"A {prepared.query.form} query has no rows. Ask with SELECT or ASK.")
    return Evaluation(prepared).table().rows


def header(name: str, sentences: Sequence[str]) -> dict[str, str]:
    """An HTTP header that holds the sentences, or none if there are none."""
    return {name: quote(" ".join(sentences)[:_HEADER_CHARACTERS], safe=_PRINTABLE)} if sentences else {}


def _stored_reply(reasoner: Reasoner, query: str, deadline: Deadline, accept: str) -> Reply:
    """The store's own whole reply. The query is not parsed, so that the store's own syntax passes."""
    has_dataset = any(token[0].upper() == "FROM" for token in outer_tokens(query))
    dataset = QueryGraphs() if has_dataset else QueryGraphs(reasoner.graphs, reasoner.graphs)
    form = exchange.form_of(query)

    def forward(wanted: str) -> Reply:
        return exchange.granted(reasoner.store.forward(query, deadline, parameters=dataset.parameters(), accept=wanted))

    reply = forward(accept)
    if not reply.is_cut:
        return reply
    reply.body.close()
    if form != "SELECT":
        raise CutReply("The store stopped at its row cap or its time limit. Raise that limit.")
    variables = exchange.table_in(forward(ROWS), deadline).variables
    return exchange.table_reply(
        ReplyTable(variables, reasoner.store.select(query, deadline, dataset.default)), form, accept, deadline
    )


def of_empty_data(reasoner: Reasoner, query: str, deadline: Deadline) -> list[str]:
    """The warning that the graphs which the query reads are empty, if they are."""
    store, graphs = reasoner.store, reasoner.graphs
    if reasoner.ontology.facts or _chooses_graphs(query) or store.select("ASK { ?s ?p ?o }", deadline, graphs):
        return []
    where = f"There are no triples in {', '.join(graphs) or 'the default graph'}."
    if rows := store.select("SELECT ?g { GRAPH ?g { ?s ?p ?o } } LIMIT 1", deadline):
        return [f"{where} The data is in named graphs, such as {rows[0]['g']}. Name them in the setting graphs."]
    return [f"{where} Check that the data was given."]


def _chooses_graphs(query: str) -> bool:
    return any(token.kind in ("FROM", "GRAPH", "SERVICE") for token in tokens_of(query))
