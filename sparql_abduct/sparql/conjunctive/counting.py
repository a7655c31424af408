"""A COUNT of at least k, as a pattern: one copy of the group's own for each row that is still lacking.

SELECT ?t { ?p :in ?t } GROUP BY ?t HAVING(COUNT(?p) >= 3)          with :ann stored for ?p
{ ?p_1 :in ?t } { ?p_2 :in ?t } FILTER(?p_1 != :ann && ?p_2 != :ann && ?p_1 != ?p_2)
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from sparql_abduct.logic.terms import Term, has_datatype
from sparql_abduct.sparql.conjunctive.solution_modifiers import selects_of
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.grouping import is_grouped, keys_of
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import (
    Bind,
    Filter,
    Node,
    Operation,
    Optional,
    Query,
    Select,
    Span,
    SparqlExpression,
    conjuncts,
    in_scope,
    walk,
)
from sparql_abduct.sparql.text.tokens import token_at

_MIRRORED = {"<": ">", "<=": ">=", "=": "="}


class LeastCount(NamedTuple):
    """The demand that a COUNT over one group be at least a number."""

    select: Select
    call: Operation
    least: int
    # The variables in which two rows must differ to count twice.
    variables: tuple[str, ...]


def least_count(query: Query, answer: Mapping[str, Term]) -> LeastCount | None:
    """The highest demand that HAVING, a filter or the expected value makes of a COUNT."""
    demands = []
    for select in filter(is_grouped, selects_of(query)):
        named = {each.variable.value: each.expression for each in select.projection or () if isinstance(each, Bind)}
        tests = [each for modifier in select.modifiers if modifier.keyword == "HAVING" for each in modifier.conditions]
        tests += (each.expression for each in query.where.elements if isinstance(each, Filter))
        bounds = [
            bound for each in tests if not isinstance(each, Bind) for test in conjuncts(each) for bound in _bounds(test)
        ]
        bounds += ((named[f"?{name}"], _number(term)) for name, term in answer.items() if f"?{name}" in named)
        for expression, least in bounds:
            count = named.get(expression.value) if isinstance(expression, Node) else expression
            if isinstance(count, Operation) and count.operator == "COUNT" and least is not None:
                demands += _demand(query, select, count, math.ceil(least))
    return max(demands, key=lambda demand: demand.least, default=None)


def expects_none(query: Query, answer: Mapping[str, Term]) -> bool:
    """Whether the tuple has 0 for a COUNT, which adding facts cannot bring about."""
    binds = (each for each in query.body.projection or () if isinstance(each, Bind))
    counts = (each for each in binds if isinstance(each.expression, Operation) and each.expression.operator == "COUNT")
    return any(_number(answer[name]) == 0 for each in counts if (name := each.variable.value[1:]) in answer)


def with_more_rows(query: Query, demand: LeastCount, rows: int, stored: Sequence[Mapping[str, Term]]) -> Query:
    """The query whose group has `rows` matches that differ from each other and from the `stored` ones."""
    where, keys = demand.select.where, {f"?{name}" for name in keys_of(demand.select)}
    own = [node for node in walk(where) if isinstance(node, Node) and not (node.is_constant or node.implicit)]
    mark = "_"
    while f"{mark}row" in query.text:
        mark += "_"

    def copy(number: int) -> str:
        places = ((node, node.span.start - where.span.start) for node in own if node.value not in keys)
        edits = (
            TextEdit(Span(at, at + len(query.source(node.span))), f"{node.value}{mark}row{number}")
            for node, at in places
        )
        return apply_edits(query.source(where.span), edits)

    added = [{name: f"?{name}{mark}row{number}" for name in demand.variables} for number in range(rows)]
    pairs = [*combinations(added, 2), *((one, other) for one in added for other in stored)]
    tests = [
        " || ".join(f"!sameTerm({one[name]}, {other[name]})" for name in one if name in other) for one, other in pairs
    ]
    tests += (f"BOUND({row[name]})" for row in added for name in _counted(demand.call) if name in row)
    pattern = " ".join([*map(copy, range(rows)), *(f"FILTER({test})" for test in tests if test)])
    return parse_query(apply_edits(query.text, [TextEdit(where.span, f"{{ {pattern} }}")]))


def _demand(query: Query, select: Select, count: Operation, least: int) -> list[LeastCount]:
    if not all(isinstance(operand, Node) and operand.is_variable for operand in count.operands):
        return []
    opening = token_at(query.text, token_at(query.text, count.span.start).end)
    is_distinct = token_at(query.text, opening.end).kind == "DISTINCT"
    required = [name for each in select.where.elements if not isinstance(each, Optional) for name in in_scope(each)]
    names = _counted(count) if is_distinct and count.operands else [*required, *_counted(count)]
    variables = tuple(name for name in dict.fromkeys(names) if name not in keys_of(select))
    is_plain = not any(isinstance(each, Bind) for modifier in select.modifiers for each in modifier.conditions)
    return [LeastCount(select, count, least, variables)] * (bool(variables) and is_plain)


def _counted(count: Operation) -> list[str]:
    return [operand.value[1:] for operand in count.operands if isinstance(operand, Node)]


def _bounds(test: SparqlExpression) -> Iterator[tuple[SparqlExpression, float | None]]:
    """An expression that the test compares with a number, and the least whole value that passes."""
    if isinstance(test, Operation) and len(test.operands) == 2:
        left, right = test.operands
        for expression, operator, bound in (left, test.operator, right), (right, _MIRRORED.get(test.operator), left):
            number = _number(bound.value) if isinstance(bound, Node) else None
            if number is not None and operator in (">", ">=", "="):
                yield expression, math.floor(number) + 1 if operator == ">" else number


def _number(term: Term) -> float | None:
    digits = term[1:].partition('"')[0] if has_datatype(term) else ""
    return float(digits) if len(digits) < 10 and digits.replace(".", "", 1).isdecimal() else None
