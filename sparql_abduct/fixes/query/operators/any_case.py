"""A search for a text in any case.

data:       :ada :name "Ada Lovelace" .
query:      SELECT ?x { ?x :name ?n FILTER(REGEX(?n, "ada")) }
expected:   x=:ada
corrected:  SELECT ?x { ?x :name ?n FILTER(REGEX(?n, "ada", "i")) }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.query.clause_measures import LIKELY_GUESS
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.rejections import Rejection
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.sparql.text.edits import TextEdit, insertion
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
)


@REJECTION.operator
def ignoring_case(rejection: Rejection) -> Iterator[Reading]:
    edits = [edit for search, literal in rejection.tests_of_text() for edit in _edits(rejection, search, literal)]
    return rejection.reworded(edits, "Ignore case in the search for the text.", *LIKELY_GUESS)


def _edits(rejection: Rejection, search: Operation, literal: Node) -> Iterator[TextEdit]:
    subject, _, *flags = search.operands
    text = literal_parts(literal.value).lexical
    if search.operator == "REGEX":
        if not flags:
            yield insertion(search.operands[1].span.end, ', "i"')
        elif written := rejection.test.literal(flags[0]):
            yield rejection.with_text(written, literal_parts(written.value).lexical + "i")
    elif isinstance(subject, Operation) and subject.operator == "UCASE":
        yield rejection.with_text(literal, text.upper())
    else:
        if not (isinstance(subject, Operation) and subject.operator == "LCASE"):
            yield TextEdit(subject.span, ("LCASE(", subject.span, ")"))
        if text != text.lower():
            yield rejection.with_text(literal, text.lower())
