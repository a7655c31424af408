"""A stored year or month compared as a number or as text, since no store compares either with a date.

data:       :ada :born "1815"^^xsd:gYear . :bob :born "1950"^^xsd:gYear .
query:      SELECT ?x { ?x :born ?d FILTER(?d < "1900-01-01"^^xsd:date) }
expected:   x=:ada
corrected:  SELECT ?x { ?x :born ?d FILTER(xsd:integer(STR(?d)) < 1900) }
"""

import re
from collections.abc import Iterator

from pyoxigraph import Literal

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rejections import (
    Rejection,
)
from sparql_abduct.fixes.query.variable_uses import ORDERS
from sparql_abduct.logic.terms import XSD, has_datatype, is_literal
from sparql_abduct.reasoner.values.literals import DATE, DATE_TIME, literal_parts
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
)

_YEAR, _MONTH = f"{XSD}gYear", f"{XSD}gYearMonth"
_END_OF_YEAR = re.compile(r"(\d{4})-(?:01-01(?:T00:00:00.*)?|12-31(?:T23:59:59.*)?)")


@REJECTION.operator
def by_period(rejection: Rejection) -> Iterator[Reading]:
    for variable in rejection.test.variables:
        values = (inputs[variable] for inputs in rejection.failed if has_datatype(inputs[variable]))
        for datatype in sorted({literal_parts(value).datatype for value in values} & {_YEAR, _MONTH}):
            comparisons = (each for each in rejection.test.operations if each.operator in ORDERS)
            edits = [edit for each in comparisons for edit in _edits(rejection.case, each, variable, datatype)]
            advice = f"Compare {variable} as a year or a month, and not as a date."
            yield from rejection.reworded(edits, advice, GUESS.of(), suits=variable)


def _edits(case: Case, comparison: Operation, variable: str, datatype: str) -> Iterator[TextEdit]:
    for own, bound in comparison.operands, comparison.operands[::-1]:
        if not (
            isinstance(own, Node) and own.value == variable and isinstance(bound, Node) and is_literal(bound.value)
        ):
            continue
        date = literal_parts(bound.value)
        if date.datatype not in (DATE, DATE_TIME):
            continue
        if datatype == _YEAR and (year := _END_OF_YEAR.fullmatch(date.lexical)):
            yield TextEdit(own.span, f"{case.spelling(f'<{XSD}integer>')}(STR({variable}))")
            yield TextEdit(bound.span, str(int(year[1])))
        else:
            yield TextEdit(own.span, f"STR({variable})")
            yield TextEdit(bound.span, str(Literal(date.lexical[:10])))
