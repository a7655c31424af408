"""The rows that a query has for one tuple, in the store alone or under the ontology."""

from collections.abc import Mapping

from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.answering.answers import certain_rows
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.stored_answers import Rows, StoredAnswers
from sparql_abduct.reasoner.values.equality import compared_value
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.syntax import Query


class CertainAnswers(StoredAnswers):
    """The same requests, answered under the ontology."""

    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        super().__init__(reasoner.store, reasoner.graphs, deadline)
        self._reasoner = reasoner

    def _send(self, text: str) -> Rows:
        return certain_rows(self._reasoner, text, self._deadline)


def has_row(source: StoredAnswers, query: Query, answer: Mapping[str, Term]) -> bool:
    """Whether the whole query returns the tuple, with its aggregates, LIMIT and OFFSET."""
    wanted = {name: compared_value(term) for name, term in answer.items()}
    rows = source.rows(query, answer)
    return any(all(name in row and compared_value(row[name]) == wanted[name] for name in wanted) for row in rows)
