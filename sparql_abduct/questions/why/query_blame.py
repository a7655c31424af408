"""The stage that looks for a fault in the query: a repeated row, or a clause that should have excluded the tuple."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from sparql_abduct.errors import InputError
from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.query.row_changes import compared_rows
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.questions.why.idle_clauses import Correction, corrections_of_form
from sparql_abduct.questions.why.idle_terms import corrections_of_terms
from sparql_abduct.questions.why.open_query import matches_under_ontology
from sparql_abduct.questions.why.repeated_rows import MOST_MATCHES_READ, Repetition, may_repeat
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.model import Finding, Fix
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.syntax import Bind, Filter, Modifier, Query, in_scope, variables_of, walk

_MOST_CORRECTIONS = 3
_ROWS_COMPARED = 500


def repeated_row_candidates(grounds: Grounds, stored: StoredAnswers, *, needs_axioms: bool) -> Iterator[Candidate]:
    """Counts the rows in the store alone, and under the ontology if only its axioms can repeat the tuple."""
    query, question = grounds.query, grounds.inquiry.question
    if may_repeat(query, question.answer):
        names = in_scope(query.where)
        matches = stored.matches(query, query.body, question.answer, names, MOST_MATCHES_READ)
        if len(matches) < 2 and needs_axioms and (read := _read_variables(query).difference(question.answer)):
            matches = matches_under_ontology(grounds, [name for name in names if name in read], MOST_MATCHES_READ)
        yield from Repetition(query, question.answer, matches, question.options.language).candidates()


def _read_variables(query: Query) -> set[str]:
    """The variables that are selected, tested or computed with. Under the ontology, no other repeats a row."""
    readers = (part for part in walk(query.body) if isinstance(part, Filter | Bind | Modifier))
    return {*query.variables, *(name for part in readers for name in variables_of(part))}


def idle_clause_candidates(grounds: Grounds, stored: StoredAnswers) -> Iterator[Candidate]:
    """The corrections of a clause that exclude the tuple. One of its form makes a look at its terms needless."""
    found = list(_excluding(corrections_of_form(grounds.query), grounds, stored))
    yield from found or _excluding(corrections_of_terms(grounds, stored), grounds, stored)


def _excluding(corrections: Iterable[Correction], grounds: Grounds, stored: StoredAnswers) -> Iterator[Candidate]:
    count = 0
    for fault, advice, text, measures, kind in corrections:
        # The corrected query may be of a form that is not supported.
        with suppress(InputError):
            corrected = parse_valid_query(text, {})
            if count < _MOST_CORRECTIONS and not grounds.returns_tuple(corrected):
                count += 1
                [comparison] = compared_rows(stored, grounds.query, [corrected], _ROWS_COMPARED)
                # A store that does not reason may have no row to lose.
                fix = Fix("query", advice, query=text, rows=comparison.change if comparison.before.rows else None)
                yield Candidate("query", fault, measures, fix, (Finding(kind, fault, text),))
