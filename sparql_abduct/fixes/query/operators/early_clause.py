"""An OPTIONAL or a BIND moved after the later pattern that binds one of its variables.

data:       :a :rank 1 ; :note "first" . :b :rank 2 .
query:      SELECT ?x { OPTIONAL { ?x :note ?n } ?x :rank ?r }
expected:   x=:b
corrected:  SELECT ?x { ?x :rank ?r OPTIONAL { ?x :note ?n } }
"""

from collections.abc import Iterator
from itertools import takewhile

from sparql_abduct.fixes.query.clause_measures import LIKELY_SLIP
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.edits import insertion, removal
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Group,
    Optional,
    Span,
    in_scope,
    variables_of,
)
from sparql_abduct.sparql.text.tokens import token_at


@WHOLE_MATCH.operator
def moved_down(match: PartialMatch, _: SearchContext) -> Iterator[QueryFix]:
    case = match.case
    for group in (part for part in case.parts if isinstance(part, Group)):
        bound: set[str] = set()
        for index, element in enumerate(group.elements):
            later = [each for each in group.elements[index + 1 :] if isinstance(each, BasicPattern)]
            names = [name for each in later for name in in_scope(each)]
            read = variables_of(element.expression) if isinstance(element, Bind) else in_scope(element)
            early = [name for name in names if name in read and name not in bound]
            # Without an OPTIONAL that is all that joins them, the patterns before and after it are a cross product.
            is_bridge = isinstance(element, Optional) and not bound.isdisjoint(read) and bound.isdisjoint(names)
            if isinstance(element, Optional | Bind) and early and not is_bridge:
                # The next OPTIONAL would otherwise come first in its place.
                run = [*takewhile(lambda each: isinstance(each, Optional), group.elements[index:])] or [element]
                yield _moved(match, element, Span(element.span.start, run[-1].span.end), early[0], later[-1])
            bound.update(in_scope(element))


def _moved(match: PartialMatch, clause: Optional | Bind, moved: Span, name: str, last: BasicPattern) -> QueryFix:
    """The fix that moves the clause, with those that follow it within the span."""
    case = match.case
    finding = of_clauses.early_clause(case.quote(clause), name, is_bind=isinstance(clause, Bind))
    stop = token_at(case.query.text, moved.end)
    place = Span(moved.start, stop.end if stop.kind == "." else moved.end)
    edits = removal(case.query, place), insertion(last.span.end, f" {case.query.source(moved)}")
    advice = f"Move {case.quote(clause)} after the pattern that binds ?{name}."
    return QueryFix(finding, LIKELY_SLIP, clause, edits, advice=advice)
