"""The variable that a filter's unbound one is a slip for.

data:       :ada :age 36 .
query:      SELECT ?x { ?x :age ?years FILTER(?year > 30) }
expected:   x=:ada
corrected:  SELECT ?x { ?x :age ?years FILTER(?years > 30) }
"""

from collections.abc import Iterator

from sparql_abduct.evidence.names.similarity import is_misspelling
from sparql_abduct.fixes.case import Case, FilterTest
from sparql_abduct.fixes.query.filter_readings import (
    UNSEEN_VARIABLE,
    is_bound_anywhere,
    visible_variables,
)
from sparql_abduct.fixes.query.query_fixes import SLIP, QueryFix
from sparql_abduct.results.findings import of_filters
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Node,
    walk,
)


@UNSEEN_VARIABLE.operator
def respelt_variable(case: Case, goal: FilterTest, name: str) -> Iterator[QueryFix]:
    nodes = [node for node in walk(goal.test) if isinstance(node, Node) and node.value == f"?{name}"]
    for meant in () if is_bound_anywhere(case, name) else visible_variables(case, goal.clause):
        if meant.lower() == name.lower() or is_misspelling(f"?{name}", f"?{meant}"):
            finding = of_filters.misspelt_variable(case.quote(goal.test), name, meant)
            edits, advice = tuple(TextEdit(node.span, f"?{meant}") for node in nodes), f"Replace ?{name} with ?{meant}."
            yield QueryFix(finding, (SLIP.of(),), goal.test, edits, advice=advice, is_evident=True)
