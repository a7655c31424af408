"""Patterns about the value of an OPTIONAL, moved inside it. After it, they are required, and match anything without it.

data:       :a a :Paper ; :venue :j . :j :name "J" . :b a :Paper ; :venue :k .
query:      SELECT ?x ?n { ?x a :Paper OPTIONAL { ?x :venue ?v } ?v :name ?n }
expected:   x=:b
corrected:  SELECT ?x ?n { ?x a :Paper OPTIONAL { ?x :venue ?v OPTIONAL { ?v :name ?n } } }
"""

from collections.abc import Iterator, Sequence

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.clause_measures import LIKELY_SLIP
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.fixes.query.rejections import (
    picks_by_sort,
)
from sparql_abduct.fixes.query.variable_uses import is_shown
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.new_clauses import NewClause
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Group,
    Optional,
    TriplePattern,
    in_scope,
    variables_of,
)


@WHOLE_MATCH.operator
def moved_in(match: PartialMatch, _: SearchContext) -> Iterator[QueryFix]:
    case = match.case
    for group in (part for part in case.parts if isinstance(part, Group)):
        for index, element in enumerate(group.elements):
            earlier = {name for each in group.elements[:index] for name in in_scope(each)}
            if isinstance(element, Optional) and not earlier.isdisjoint(in_scope(element)):
                later = [t for each in group.elements[index:] if isinstance(each, BasicPattern) for t in each.triples]
                for name in (name for name in in_scope(element) if name not in earlier):
                    yield from _about(case, name, later, earlier)


def _about(case: Case, name: str, later: Sequence[TriplePattern], earlier: set[str]) -> Iterator[QueryFix]:
    """The fix for the later patterns that hang on the named variable, if only that joins them to the rest."""

    def joined(end: str) -> list[str]:
        ends = ([node.value for node in (each.subject, each.object) if not node.is_constant] for each in later)
        return [other for pair in ends if end in pair for other in pair]

    ends = set(reachable([f"?{name}"], joined))
    moved = tuple(each for each in later if not ends.isdisjoint((each.subject.value, each.object.value)))
    own = {each for triple in moved for each in variables_of(triple)}
    if not moved or not own.isdisjoint([*earlier, *case.answer]):
        return
    tests = [test for _, test in case.tests if own.issuperset(variables_of(test)) and picks_by_sort(test)]
    filters = tuple(f"FILTER({case.query.source(test.span)})" for test in tests)
    # Patterns that fetch nothing are a condition on the value, which an OPTIONAL of their own would undo.
    clause = NewClause("OPTIONAL" if is_shown(case.query, own - {name}) else "", moved, filters, follows=name)
    finding, advice = (
        of_clauses.outside_optional(case.quote(moved[0]), name),
        f"Move {case.quote(moved[0])} inside the OPTIONAL.",
    )
    yield QueryFix(finding, LIKELY_SLIP, moved[0], new_clauses=(clause,), dropped=tuple(tests), advice=advice)
