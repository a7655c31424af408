"""A bound of a comparison that takes in the expected tuple's value.

data:       :ada :age 18 . :bob :age 30 .
query:      SELECT ?x { ?x :age ?age FILTER(?age > 18) }
expected:   x=:ada
corrected:  SELECT ?x { ?x :age ?age FILTER(?age >= 18) }
"""

from collections.abc import Iterator, Sequence
from functools import reduce

from sparql_abduct.fixes.query.clause_measures import RELAXING
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rejections import Rejection
from sparql_abduct.fixes.query.variable_uses import ORDERS
from sparql_abduct.logic.terms import Term, has_datatype
from sparql_abduct.sparql.conjunctive.formulas import apply, is_true
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Node,
    Span,
)
from sparql_abduct.sparql.text.tokens import token_at

_FLIPPED = {"<=": ">=", ">=": "<="}


@REJECTION.operator
def taking_in(rejection: Rejection) -> Iterator[Reading]:
    """The reading that includes a bound, or else moves it to the value. Without a tuple, nothing asks for either."""
    test, case = rejection.test, rejection.case
    for comparison in (each for each in test.demands if each.operator in ORDERS and case.answer):
        left, right = comparison.operands
        place = token_at(case.query.text, left.span.end)
        while place.kind == ")":
            place = token_at(case.query.text, place.end)
        sign = f"{comparison.operator[0]}="
        inclusive = TextEdit(Span(place.start, place.end), sign)
        if rejection.passing([inclusive]):
            yield from rejection.reworded([inclusive], f"Include the bound: write `{sign}`.", GUESS.of())
            continue
        for side, bound in (left, right), (right, left):
            comparable = (inputs for inputs in rejection.failed if test.value(comparison, inputs))
            values = [test.value(side, inputs) for inputs in comparable]
            if isinstance(bound, Node) and has_datatype(bound.value) and values:
                nearest = case.spelling(_nearest(list(filter(None, values)), sign if side is left else _FLIPPED[sign]))
                edits = [inclusive, TextEdit(bound.span, nearest)]
                yield from rejection.reworded(edits, f"Move the bound to `{nearest}`.", *RELAXING)


def _nearest(values: Sequence[Term], sign: str) -> Term:
    """The largest of the values for `>=`, and the smallest for `<=`."""
    return reduce(lambda one, other: one if is_true(apply(sign, [(one,), (other,)])) else other, values)
