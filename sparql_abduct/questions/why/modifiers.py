"""Whether the whole query returns a tuple that its pattern matches, with its aggregates, LIMIT and OFFSET."""

from collections.abc import Mapping

from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.answering.answers import certain_rows
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.stored_answers import Rows, StoredAnswers
from sparql_abduct.reasoner.values.equality import compared_value
from sparql_abduct.runtime.deadline import Deadline


def is_returned(reasoner: Reasoner, stored: StoredAnswers, question: Question, deadline: Deadline) -> bool:
    """Runs the query in the store alone, and if that does not return the tuple, under the ontology."""
    query, answer = question.query, question.answer
    is_stored = _has_tuple(stored.rows(query, answer), answer)
    return is_stored or _has_tuple(certain_rows(reasoner, query.text, deadline), answer)


def _has_tuple(rows: Rows, answer: Mapping[str, Term]) -> bool:
    wanted = {name: compared_value(term) for name, term in answer.items()}
    return any(all(name in row and compared_value(row[name]) == wanted[name] for name in wanted) for row in rows)
