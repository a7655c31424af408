"""A cast for numbers that are stored as text, where they are summed or sorted.

data:       :a :rooms "9" . :b :rooms "10" .
query:      SELECT ?x { ?x :rooms ?n } ORDER BY ?n LIMIT 1
expected:   x=:a
corrected:  SELECT ?x { ?x :rooms ?n } ORDER BY xsd:decimal(?n) LIMIT 1
"""

import re
from collections.abc import Iterator

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.clause_measures import LIKELY_GUESS, once
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import DROPPED_ROW
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.fixes.query.rejections import peers_in_place_of
from sparql_abduct.logic.terms import XSD, Term, is_literal
from sparql_abduct.reasoner.values.literals import NUMERIC, literal_parts
from sparql_abduct.results.findings import of_terms
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Modifier,
    Node,
    Operation,
    walk,
)

_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?(?P<exponent>[eE][+-]?\d+)?")


@DROPPED_ROW.operator
def as_numbers(match: PartialMatch, context: SearchContext) -> Iterator[QueryFix]:
    case = match.case
    for variable, nodes in _summed_or_sorted(case).items():
        if not ((values := match.values(variable)) and all(map(_as_number, values))):
            continue
        seen = [*values, *peers_in_place_of(match, variable, values[0], context).values]
        has_exponent = any(number["exponent"] for number in filter(None, map(_as_number, seen)))
        cast = case.spelling(f"<{XSD}double>" if has_exponent else f"<{XSD}decimal>")
        finding = of_terms.numbers_as_text(variable, case.name(values[0]))
        edits = tuple(TextEdit(node.span, (f"{cast}(", node.span, ")")) for node in nodes)
        advice = f"Convert the text to a number, with `{cast}({variable})`."
        yield QueryFix(finding, once(match, advice, *LIKELY_GUESS), variable, edits, advice=advice)


def _summed_or_sorted(case: Case) -> dict[str, list[Node]]:
    places: dict[str, list[Node]] = {}
    for part in walk(case.query.body):
        if isinstance(part, Operation) and part.operator in ("SUM", "AVG", "MIN", "MAX"):
            read = list(walk(part))
        elif isinstance(part, Modifier) and part.keyword == "ORDER BY":
            read = list(part.conditions)
        else:
            continue
        for node in read:
            if isinstance(node, Node) and node.is_variable:
                places.setdefault(node.value, []).append(node)
    return places


def _as_number(term: Term) -> re.Match[str] | None:
    """The number in a literal that has no numeric datatype."""
    parts = literal_parts(term) if is_literal(term) else None
    return _NUMBER.fullmatch(parts.lexical) if parts and parts.datatype not in NUMERIC else None
