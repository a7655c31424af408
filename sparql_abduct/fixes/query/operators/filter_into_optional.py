"""A filter on the value of an OPTIONAL, which makes that required: moved inside, or passed where there is no value.

data:       :a a :Town ; rdfs:label "Gent"@nl, "Ghent"@en . :b a :Town ; rdfs:label "Aalst"@nl .
query:      SELECT ?x ?l { ?x a :Town OPTIONAL { ?x rdfs:label ?l } FILTER(LANG(?l) = "en") }
expected:   x=:b
corrected:  SELECT ?x ?l { ?x a :Town OPTIONAL { ?x rdfs:label ?l FILTER(LANG(?l) = "en") } }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Measure
from sparql_abduct.fixes.case import FilterTest
from sparql_abduct.fixes.query.clause_measures import LIKELY_GUESS, LIKELY_SLIP, once
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
    UNBOUND_VARIABLE,
    is_only_optional,
)
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, LOOSENING, QueryFix
from sparql_abduct.fixes.query.rejections import Rejection, picks_by_sort, widening
from sparql_abduct.fixes.query.variable_uses import is_shown
from sparql_abduct.results.findings import of_filters
from sparql_abduct.sparql.text.new_clauses import at_end_of, optional_binding
from sparql_abduct.sparql.text.syntax import (
    Group,
    variables_of,
)


@UNBOUND_VARIABLE.operator
def without_value(match: PartialMatch, goal: FilterTest, name: str) -> Iterator[QueryFix]:
    """The fix for a test on an OPTIONAL that does not match. A value that is not shown is only there to be tested."""
    case = match.case
    if picks_by_sort(goal.test) or is_shown(case.query, [name]):
        yield from _moved_in(match, goal, name, *(LIKELY_SLIP if picks_by_sort(goal.test) else LIKELY_GUESS))
    edit, advice = (
        widening(goal, goal.test, before=f"!BOUND(?{name}) || "),
        f"Let rows without ?{name} pass the filter.",
    )
    finding = of_filters.left_unbound(case.quote(goal.test), name)
    yield QueryFix(finding, once(match, advice, GUESS.of()), goal.test, (edit,), advice=advice)


@REJECTION.operator
def with_rejected_value(rejection: Rejection) -> Iterator[Reading]:
    """The reading in which the test only decides whether the value is shown."""
    match, goal, case = rejection.match, rejection.goal, rejection.case
    for name in variables_of(goal.test):
        if name not in case.answer and is_only_optional(case, goal, name) and is_shown(case.query, [name]):
            # Any other test then keeps no row out, which is as good as to drop it.
            guess = GUESS.of() if case.answer else LOOSENING.of()
            measures = LIKELY_SLIP if picks_by_sort(goal.test) else (guess,)
            yield from map(match.meeting(goal).fixing, _moved_in(match, goal, name, *measures))


def _moved_in(match: PartialMatch, goal: FilterTest, name: str, *measures: Measure) -> Iterator[QueryFix]:
    case, (clause, test) = match.case, goal
    around = [part for part in case.parts if isinstance(part, Group) and part.span.contains(clause.span)]
    if group := optional_binding(around[-1], name):
        edit = at_end_of(case.query, group, f"FILTER({case.query.source(test.span)})")
        finding, advice = of_filters.outside_optional(case.quote(test)), "Move the filter inside the OPTIONAL."
        yield QueryFix(finding, once(match, advice, *measures), test, (edit,), dropped=(test,), advice=advice)
