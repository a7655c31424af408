"""A condition left out. It shows which condition keeps the tuple out, and is seldom the fix that was wanted.

data:       :ada :knows :bob .
query:      SELECT ?x { ?x :knows ?y FILTER(?y != :bob) }
expected:   x=:ada
corrected:  SELECT ?x { ?x :knows ?y }
"""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.case import Case, FilterTest
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
    UNSEEN_VARIABLE,
    is_bound_anywhere,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import LOOSENING, QueryFix
from sparql_abduct.fixes.query.rejections import (
    PEERS_REJECTED,
    RULES_OUT,
    Rejection,
)
from sparql_abduct.results.findings import of_filters, of_links


@REJECTION.operator
def without_condition(rejection: Rejection) -> Iterator[Reading]:
    """The reading without the test. With no expected tuple it stays, and the finding only shows the values."""
    match, test = rejection.match, rejection.goal.test
    fix = QueryFix(rejection.finding(rejection.failed), (LOOSENING.of(),), test, is_evident=rejection.is_evident)
    if match.case.answer:
        advice = of_links.give_up(match.case.quote(test))
        fix = replace(fix, dropped=(test,), advice=advice, ruling=rejection.ruling)
    yield match.meeting(rejection.goal).fixing(fix)


@UNSEEN_VARIABLE.operator
def without_idle_condition(case: Case, goal: FilterTest, name: str) -> Iterator[QueryFix]:
    """The fix that leaves out a test which no row can pass, since its variable has no value."""
    unbound = of_filters.bound_outside if is_bound_anywhere(case, name) else of_filters.never_bound
    finding, advice = unbound(case.quote(goal.test), name), f"Remove {case.quote(goal.test)}, or bind ?{name}."
    measures, ruling = (LOOSENING.of(),), (RULES_OUT.of(), PEERS_REJECTED.of())
    yield QueryFix(finding, measures, goal.test, dropped=(goal.test,), advice=advice, is_evident=True, ruling=ruling)
