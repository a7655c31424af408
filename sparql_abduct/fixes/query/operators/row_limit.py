"""A way past LIMIT and OFFSET for a tuple that the pattern matches: the other direction of sorting, or no such clause.

data:       :a :height 1 . :b :height 2 . :c :height 3 .
query:      SELECT ?x { ?x :height ?h } ORDER BY ?h LIMIT 1
expected:   x=:c
corrected:  SELECT ?x { ?x :height ?h } ORDER BY DESC(?h) LIMIT 1
"""

import re
from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.query.clause_measures import RELAXING
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import DROPPED_ROW
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import LOOSENING, SLIP, QueryFix
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.edits import TextEdit, removal
from sparql_abduct.sparql.text.syntax import (
    Select,
    Span,
)

# 1 if the pattern matches the tuple as it is written, so that LIMIT or OFFSET is certainly what keeps it out.
ONLY_CUT_OFF = Signal("only-cut-off", 5)

_DIRECTION = re.compile(r"(?i)\b(ASC|DESC)\s*\(\s*$")


@DROPPED_ROW.operator
def turned_order(match: PartialMatch, _: SearchContext) -> Iterator[QueryFix]:
    case = match.case
    for select in (part for part in case.parts if isinstance(part, Select) and part.limit and not part.offset):
        for order in (each for each in select.modifiers if each.keyword == "ORDER BY"):
            key = order.conditions[0].span
            if written := _DIRECTION.search(case.query.text, order.span.start, key.start):
                edit = TextEdit(Span(*written.span(1)), "ASC" if written[1].upper() == "DESC" else "DESC")
            else:
                edit = TextEdit(key, ("DESC(", key, ")"))
            finding = of_clauses.sorted_last(case.query.source(order.span))
            measures = *RELAXING, ONLY_CUT_OFF.of(not match.fixes)
            yield QueryFix(finding, measures, select.head, (edit,), advice="Reverse the order of ORDER BY.")


@DROPPED_ROW.operator
def without_cut(match: PartialMatch, _: SearchContext) -> Iterator[QueryFix]:
    """The removal of OFFSET, and of both it and LIMIT."""
    query = match.case.query
    for select in (part for part in match.case.parts if isinstance(part, Select)):
        spans = [bound.span for bound in (select.offset, select.limit) if bound]
        is_sorted = any(modifier.keyword == "ORDER BY" for modifier in select.modifiers)
        for some in (spans[: number + 1] for number in range(len(spans))):
            clauses = " ".join(query.source(span) for span in sorted(some))
            finding = of_clauses.cut_off(clauses, is_sorted=is_sorted, is_subquery=select is not query.body)
            measures = LOOSENING.of(), ONLY_CUT_OFF.of(not match.fixes), *[SLIP.of()] * (len(some) - 1)
            edits = tuple(removal(query, span) for span in some)
            yield QueryFix(finding, measures, select.head, edits, advice=f"Remove `{clauses}`.")
