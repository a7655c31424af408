"""Edits that take clauses and conditions out of a query's text, so that what is left still parses."""

from collections.abc import Collection, Iterator
from itertools import zip_longest

from sparql_abduct.fixes.case import Case
from sparql_abduct.sparql.text.edits import TextEdit, removal
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Filter,
    Group,
    Minus,
    Operation,
    Part,
    Query,
    Span,
    SparqlExpression,
    conjuncts,
)
from sparql_abduct.sparql.text.tokens import token_at


def without(case: Case, dropped: Collection[Part]) -> Iterator[TextEdit]:
    """The edits that take out MINUS clauses and conjuncts of filters. Neighbours share their `&&` and full stops."""
    for part in case.parts if dropped else ():
        if isinstance(part, Group):
            yield from _without_clauses(case.query, part, dropped)
        elif isinstance(part, Filter) and not _is_gone(part, dropped):
            yield from _without_conjuncts(case.query.text, part.expression, dropped)


def _is_gone(part: Part, dropped: Collection[Part]) -> bool:
    if isinstance(part, Filter):
        part = part.expression
    if isinstance(part, SparqlExpression):
        return all(test in dropped for test in conjuncts(part))
    return isinstance(part, Minus) and part in dropped


def _without_clauses(query: Query, group: Group, dropped: Collection[Part]) -> Iterator[TextEdit]:
    lacks_stop = False
    for element, following in zip_longest(group.elements, group.elements[1:]):
        stop = token_at(query.text, element.span.end)
        if not _is_gone(element, dropped):
            lacks_stop = isinstance(element, BasicPattern) and stop.kind != "."
        elif not lacks_stop or not isinstance(following, BasicPattern):
            yield removal(query, Span(element.span.start, stop.end if stop.kind == "." else element.span.end))
        else:
            yield removal(query, element.span) if stop.kind == "." else TextEdit(element.span, ".")


def _without_conjuncts(text: str, test: SparqlExpression, dropped: Collection[Part]) -> Iterator[TextEdit]:
    if not (isinstance(test, Operation) and test.operator == "&&"):
        return
    # Each operand with the brackets around it.
    starts, ends = [test.span.start], []
    for operand in test.operands[:-1]:
        end = operand.span.end
        while (token := token_at(text, end)).kind == ")":
            end = token.end
        # A comment before `&&` stays with the operand that it follows.
        ends.append(token.start if "#" in text[end : token.start] else end)
        starts.append(token_at(text, token.end).start)
    ends.append(test.span.end)
    has_kept = False
    for index, operand in enumerate(test.operands):
        if _is_gone(operand, dropped):
            yield TextEdit(Span(ends[index - 1], ends[index]) if has_kept else Span(starts[index], starts[index + 1]))
        else:
            has_kept = True
            yield from _without_conjuncts(text, operand, dropped)
