"""The certain answers of a query, for the library, the proxy and the engine's other parts."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING
from urllib.parse import quote

from sparql_abduct.answering import exchange
from sparql_abduct.answering.dataset import Dataset
from sparql_abduct.answering.evaluation import Evaluation
from sparql_abduct.answering.question import Question
from sparql_abduct.deadline import Deadline
from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.protocol import Parameters, Reply
from sparql_abduct.store.replies import Table
from sparql_abduct.store.tokens import outer_tokens
from sparql_abduct.terms import Term

if TYPE_CHECKING:
    from rdflib.query import Result

INCOMPLETE_HEADER = "Sparql-Abduct-Incomplete"
_HEADER_CHARACTERS = 2_000
_PRINTABLE = "".join(map(chr, range(0x20, 0x7F))).replace("%", "")
_TABLE_FORMS, _GRAPH_FORMS = ("SELECT", "ASK"), ("CONSTRUCT", "DESCRIBE")


class IncompleteAnswersWarning(UserWarning):
    """An axiom that bears on the query is not fully used, so answers may be missing."""


def answers(reasoner: Reasoner, query: str, *, reasoning: bool, timeout: float) -> "Result":
    if isinstance(timeout, bool) or not isinstance(timeout, int | float) or not timeout > 0:
        raise InputError(f"The timeout must be a number of seconds above 0, not {timeout!r}.")
    deadline = Deadline(timeout)
    with exchange.reported(deadline):
        if not reasoning:
            return _stored_answers(reasoner, query, deadline)
        question = Question(reasoner, query, deadline)
        for caveat in question.caveats():
            warnings.warn(caveat, IncompleteAnswersWarning, stacklevel=3)
        evaluation, form = Evaluation(question), question.query.form
        if form in _TABLE_FORMS:
            return exchange.table_result(evaluation.table(), form)
        return exchange.graph_result(exchange.triples_in(evaluation.reply(exchange.TRIPLES)), form)


def respond(
    reasoner: Reasoner, query: str, deadline: Deadline, *, parameters: Parameters = (), accept: str = "*/*"
) -> Reply:
    """As the store's `forward`, under the ontology. A query that cannot be read or answered raises AbductError."""
    with exchange.reported(deadline):
        question = Question(reasoner, query, deadline)
        caveats = question.caveats()
        reply = Evaluation(question, parameters).reply(accept)
    return replace(reply, headers={**reply.headers, **_header(caveats)})


def certain_rows(reasoner: Reasoner, query: str, deadline: Deadline) -> list[dict[str, Term]]:
    """As the store's `select`, under the ontology. A true ASK is one empty row."""
    question = Question(reasoner, query, deadline)
    if question.query.form not in _TABLE_FORMS:
        raise UnsupportedQueryError(f"A {question.query.form} query has no rows. Ask with SELECT or ASK.")
    return Evaluation(question).table().rows


def _header(caveats: Sequence[str]) -> dict[str, str]:
    return {INCOMPLETE_HEADER: quote(" ".join(caveats)[:_HEADER_CHARACTERS], safe=_PRINTABLE)} if caveats else {}


def _stored_answers(reasoner: Reasoner, query: str, deadline: Deadline) -> "Result":
    """The query is not parsed, so that the store's own syntax passes."""
    words = [token[0].upper() for token in outer_tokens(query)]
    form = next((word for word in words if word in _TABLE_FORMS + _GRAPH_FORMS), "SELECT")
    dataset = Dataset() if "FROM" in words else Dataset(reasoner.graphs, reasoner.graphs)
    accept = exchange.ROWS if form in _TABLE_FORMS else exchange.TRIPLES
    reply = reasoner.store.forward(query, deadline, parameters=dataset.parameters(), accept=accept)
    if form in _GRAPH_FORMS:
        triples = exchange.triples_in(reply)
        if exchange.is_cut(reply):
            raise CutReply("The store stopped at its row cap or its time limit. Raise that limit.")
        return exchange.graph_result(triples, form)
    table = exchange.table_in(reply)
    if exchange.is_cut(reply):
        table = Table(table.variables, reasoner.store.select(query, deadline, dataset.default))
    return exchange.table_result(table, form)
