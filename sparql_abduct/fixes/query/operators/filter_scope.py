"""A filter brought together with its variable: moved out of its braces, or with the variable selected by a subquery.

data:       :ada a :Person ; :age 36 .
query:      SELECT ?x { ?x :age ?age { ?x a :Person FILTER(?age > 30) } }
expected:   x=:ada
corrected:  SELECT ?x { ?x :age ?age { ?x a :Person } FILTER(?age > 30) }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.case import Case, FilterTest
from sparql_abduct.fixes.query.filter_readings import (
    UNSEEN_VARIABLE,
)
from sparql_abduct.fixes.query.query_fixes import SLIP, QueryFix
from sparql_abduct.results.findings import of_filters
from sparql_abduct.sparql.conjunctive.solution_modifiers import selects_of
from sparql_abduct.sparql.text.edits import insertion
from sparql_abduct.sparql.text.grouping import is_grouped
from sparql_abduct.sparql.text.new_clauses import at_end_of
from sparql_abduct.sparql.text.syntax import (
    Group,
    in_scope,
)


@UNSEEN_VARIABLE.operator
def moved_out(case: Case, goal: FilterTest, name: str) -> Iterator[QueryFix]:
    """The fix that moves the test to the end of the nearest group in which its variable has a value."""
    clause, test = goal
    groups = (part for part in reversed(case.parts) if isinstance(part, Group) and part.span.contains(clause.span))
    if group := next((each for each in groups if name in in_scope(each)), None):
        moved = at_end_of(case.query, group, f"FILTER({case.query.source(test.span)})")
        finding, advice = (
            of_filters.bound_outside(case.quote(test), name),
            f"Move the filter to where ?{name} is bound.",
        )
        yield QueryFix(finding, (SLIP.of(),), test, (moved,), dropped=(test,), advice=advice, is_evident=True)


@UNSEEN_VARIABLE.operator
def selected(case: Case, goal: FilterTest, name: str) -> Iterator[QueryFix]:
    for select in selects_of(case.query)[1:]:
        if name in in_scope(select.where) and name not in in_scope(select) and not is_grouped(select):
            finding, advice = of_filters.not_selected(case.quote(goal.test), name), f"Select ?{name} in the subquery."
            edit = insertion(select.head.end, f" ?{name}")
            yield QueryFix(finding, (SLIP.of(),), goal.test, (edit,), advice=advice, is_evident=True)
