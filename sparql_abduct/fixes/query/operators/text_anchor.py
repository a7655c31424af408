"""A search for a text anywhere in the value, in the place of one at its start or end.

data:       :ada :name "Lovelace, Ada" . :bob :name "Stone, Bob" .
query:      SELECT ?x { ?x :name ?n FILTER(REGEX(?n, "^Ada$")) }
expected:   x=:ada
corrected:  SELECT ?x { ?x :name ?n FILTER(REGEX(?n, "Ada")) }
"""

import re
from collections.abc import Iterator

from pyoxigraph import Literal

from sparql_abduct.evidence.comparisons import form_of
from sparql_abduct.fixes.query.clause_measures import RELAXING
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rejections import Rejection, escaped
from sparql_abduct.logic.terms import Term, is_literal
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Operation,
    Span,
)

# An anchor at either end of the whole pattern, and the rest between them.
_ANCHORED = re.compile(r"(\^?)((?:\\.|[^\\])*?)(\$?)", re.DOTALL)
_NO_TEXT = re.compile(r"\\.|\[[^]]*\]|\{[^}]*\}|\W")
_SHORTEST = 3
_ADVICE = "Look for the text anywhere in the value."


@REJECTION.operator
def unanchored(rejection: Rejection) -> Iterator[Reading]:
    """The reading without anchors, if that finds enough text to mean something."""
    edits, as_words = [], []
    for search, literal in rejection.tests_of_text():
        text = literal_parts(literal.value).lexical
        if search.operator == "REGEX":
            parts = _ANCHORED.fullmatch(text)
            if parts and parts[2] != text and len(_NO_TEXT.sub("", parts[2])) >= _SHORTEST:
                edits.append(rejection.with_text(literal, parts[2]))
                as_words.append(rejection.with_text(literal, rf"\b({parts[2]})\b"))
        elif search.operator != "CONTAINS" and len(text.strip()) >= _SHORTEST:
            edits.append(_called(search, "CONTAINS"))
            as_words += (_called(search, "REGEX"), rejection.with_text(literal, rf"\b{escaped(text)}\b"))
    if not edits or _only_space_is_in_the_way(rejection):
        return
    # "Active" is a part of "Inactive", and means the opposite.
    if rejection.passing(as_words):
        yield from rejection.reworded(edits, _ADVICE, GUESS.of())
    elif rejection.case.answer:
        yield from rejection.reworded(edits, _ADVICE, *RELAXING)


def _called(search: Operation, function: str) -> TextEdit:
    return TextEdit(Span(search.span.start, search.span.start + len(search.operator)), function)


def _only_space_is_in_the_way(rejection: Rejection) -> bool:
    """Whether a value passes once it is trimmed. The fault is then the data's."""

    def trimmed(term: Term) -> Term:
        return f"{Literal(literal_parts(term).lexical.strip())}{form_of(term)}" if is_literal(term) else term

    rows = ({name: trimmed(term) for name, term in inputs.items()} for inputs in rejection.failed)
    return any(map(rejection.test.outcome, rows))
