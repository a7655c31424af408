"""Faults of order and of what follows the pattern: a clause too early, sort keys, aggregates, LIMIT and OFFSET."""

import re
from collections.abc import Iterator, Sequence

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, LOOSENING, QueryFix
from sparql_abduct.logic.terms import XSD, Term, is_literal, is_variable
from sparql_abduct.reasoner.values.literals import NUMERIC, literal_parts
from sparql_abduct.results.findings import of_clauses, of_terms
from sparql_abduct.sparql.text.edits import TextEdit, insertion, removal
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Group,
    Modifier,
    Node,
    Operation,
    Optional,
    Select,
    Span,
    in_scope,
    variables_of,
    walk,
)
from sparql_abduct.sparql.text.tokens import token_at

_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_DIRECTION = re.compile(r"(?i)\b(ASC|DESC)\s*\(\s*$")


def early_clauses(case: Case) -> Iterator[QueryFix]:
    """The fixes that move an OPTIONAL or a BIND after the later pattern that binds one of its variables."""
    for group in (part for part in case.parts if isinstance(part, Group)):
        bound: set[str] = set()
        for index, element in enumerate(group.elements):
            later = [each for each in group.elements[index + 1 :] if isinstance(each, BasicPattern)]
            read = variables_of(element.expression) if isinstance(element, Bind) else in_scope(element)
            early = [name for each in later for name in in_scope(each) if name in read and name not in bound]
            if isinstance(element, Optional | Bind) and early:
                finding = of_clauses.early_clause(case.quote(element), early[0], is_bind=isinstance(element, Bind))
                stop = token_at(case.query.text, element.span.end)
                place = Span(element.span.start, stop.end if stop.kind == "." else element.span.end)
                moved = insertion(later[-1].span.end, f" {case.query.source(element.span)}")
                yield QueryFix(finding, (GUESS.of(),), element, (removal(case.query, place), moved))
            bound.update(in_scope(element))


def modifier_fixes(match: PartialMatch) -> Iterator[QueryFix]:
    """The fixes for a tuple that the pattern matches, and that is not among the rows."""
    case = match.case
    yield from _numbers_as_text(match)
    for select in (part for part in case.parts if isinstance(part, Select)):
        if select.limit and not select.offset:
            yield from _turned_order(case, select)
        yield from _cuts(case, select)


def _numbers_as_text(match: PartialMatch) -> Iterator[QueryFix]:
    """Casts for the variables that are summed or sorted, and hold numbers that are stored as text."""
    case, places = match.case, dict[str, list[Node]]()
    for part in walk(case.query.body):
        if isinstance(part, Operation) and part.operator in ("SUM", "AVG", "MIN", "MAX"):
            read = [node for node in walk(part) if isinstance(node, Node)]
        elif isinstance(part, Modifier) and part.keyword == "ORDER BY":
            read = [node for node in part.conditions if isinstance(node, Node)]
        else:
            continue
        for node in read:
            places.setdefault(node.value, []).append(node)
    for variable, nodes in places.items():
        if is_variable(variable) and (values := match.values(variable)) and all(map(_is_number_as_text, values)):
            has_fraction = any("." in literal_parts(value).lexical for value in values)
            cast = case.spelling(f"<{XSD}decimal>" if has_fraction else f"<{XSD}integer>")
            finding = of_terms.numbers_as_text(variable, case.name(values[0]), cast)
            edits = tuple(TextEdit(node.span, (f"{cast}(", node.span, ")")) for node in nodes)
            yield QueryFix(finding, (GUESS.of(),), variable, edits)


def _is_number_as_text(term: Term) -> bool:
    parts = literal_parts(term) if is_literal(term) else None
    return parts is not None and parts.datatype not in NUMERIC and bool(_NUMBER.fullmatch(parts.lexical))


def _turned_order(case: Case, select: Select) -> Iterator[QueryFix]:
    for order in (each for each in select.modifiers if each.keyword == "ORDER BY"):
        key = order.conditions[0].span
        if written := _DIRECTION.search(case.query.text, order.span.start, key.start):
            edit = TextEdit(Span(*written.span(1)), "ASC" if written[1].upper() == "DESC" else "DESC")
        else:
            edit = TextEdit(key, ("DESC(", key, ")"))
        finding = of_clauses.sorted_last(case.query.source(order.span))
        yield QueryFix(finding, (LOOSENING.of(0.95),), select.head, (edit,))


def _cuts(case: Case, select: Select) -> Iterator[QueryFix]:
    """The removal of OFFSET, and of both it and LIMIT."""
    query = case.query
    spans = [bound.span for bound in (select.offset, select.limit) if bound]
    is_sorted = any(modifier.keyword == "ORDER BY" for modifier in select.modifiers)

    def removing(some: Sequence[Span]) -> QueryFix:
        clauses = " ".join(query.source(span) for span in sorted(some))
        finding = of_clauses.cut_off(clauses, is_sorted=is_sorted, is_subquery=select is not query.body)
        return QueryFix(
            finding, (LOOSENING.of(1 + (len(some) - 1) / 9),), select.head, tuple(removal(query, span) for span in some)
        )

    return (removing(spans[: number + 1]) for number in range(len(spans)))
