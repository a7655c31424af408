"""The edits of filters, graphs, negation, OPTIONAL and modifiers.

data:       :ada :age "36" .
query:      SELECT ?x { ?x :age ?age FILTER(?age > 30) }
expected:   x=:ada
corrected:  SELECT ?x { ?x :age ?age FILTER(xsd:integer(?age) > 30) }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.case import FilterTest
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.exclusions import exclusions
from sparql_abduct.fixes.query.filter_faults import filter_readings
from sparql_abduct.fixes.query.graph_faults import elsewhere
from sparql_abduct.fixes.query.loosening import optional_conditions, optional_values
from sparql_abduct.fixes.query.modifier_faults import early_clauses, modifier_fixes
from sparql_abduct.fixes.query.occasions import DROPPED_ROW, FILTER_TEST, WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import QueryFix


@FILTER_TEST.operator
def of_filters(match: PartialMatch, goal: FilterTest, context: SearchContext) -> Iterator[Reading]:
    yield from filter_readings(match, goal, context.terms)


@WHOLE_MATCH.operator
def of_clauses(match: PartialMatch, context: SearchContext) -> Iterator[QueryFix]:
    yield from elsewhere(match, context.neighbourhood, context.ontology)
    yield from early_clauses(match.case)
    yield from exclusions(match.case)
    yield from optional_values(match)
    yield from optional_conditions(match)


@DROPPED_ROW.operator
def of_modifiers(match: PartialMatch, _: SearchContext) -> Iterator[QueryFix]:
    yield from modifier_fixes(match)
