"""SPARQL's rules on aggregates and grouping, which a query can break and still fit the grammar."""

from collections.abc import Iterator
from typing import NamedTuple

from sparql_abduct.logic.terms import XSD
from sparql_abduct.sparql.text.syntax import (
    AGGREGATES,
    Bind,
    Exists,
    Filter,
    Node,
    Operation,
    Part,
    Query,
    Select,
    children,
    walk,
)


class GroupingFault(NamedTuple):
    """A breach of the rules in one query or subquery."""

    select: Select
    # The clause with a misplaced aggregate, the variable that is not grouped, or the `select` itself for its `*`.
    part: Part
    message: str


def grouping_faults(query: Query) -> Iterator[GroupingFault]:
    for select in (part for part in walk(query.body) if isinstance(part, Select)):
        yield from _misplaced_aggregates(select)
        if (query.form == "SELECT" or select is not query.body) and is_grouped(select):
            yield from _ungrouped_variables(select)


def own_parts(part: Part) -> Iterator[Part]:
    """All that is inside the part, but not inside a subquery of it."""
    for child in children(part):
        if not isinstance(child, Select):
            yield child
            yield from own_parts(child)


def own_aggregates(part: Part) -> list[Operation]:
    """The outermost aggregates of an expression or clause. Those inside EXISTS belong to the clauses there."""
    if isinstance(part, Operation) and part.operator in AGGREGATES:
        return [part]
    return [] if isinstance(part, Exists) else [call for child in children(part) for call in own_aggregates(child)]


def bare_variables(part: Part) -> list[Node]:
    """The variables of an expression outside its aggregates. A function with an IRI may be a store's aggregate."""
    if isinstance(part, Node):
        return [part] * part.is_variable
    if isinstance(part, Operation) and part.operator not in AGGREGATES and not _may_aggregate(part):
        return [node for operand in part.operands for node in bare_variables(operand)]
    return []


def is_grouped(select: Select) -> bool:
    """Whether its solutions are groups, by GROUP BY or by an aggregate."""
    has_aggregate = any(map(own_aggregates, (*(select.projection or ()), *select.modifiers)))
    return has_aggregate or any(modifier.keyword == "GROUP BY" for modifier in select.modifiers)


def keys_of(select: Select) -> list[str]:
    """The names of the variables that its groups are formed by."""
    conditions = (
        each for modifier in select.modifiers if modifier.keyword == "GROUP BY" for each in modifier.conditions
    )
    nodes = (each.variable if isinstance(each, Bind) else each for each in conditions)
    return [node.value[1:] for node in nodes if isinstance(node, Node) and node.is_variable]


def _may_aggregate(call: Operation) -> bool:
    return call.calls_iri and not call.operator.startswith(f"<{XSD}")


def _misplaced_aggregates(select: Select) -> Iterator[GroupingFault]:
    patterns = (part for part in own_parts(select) if isinstance(part, Filter | Bind))
    clauses = [part for part in patterns if part not in (select.projection or ())]
    for part in (*clauses, *(each for each in select.modifiers if each.keyword == "GROUP BY")):
        if calls := own_aggregates(part):
            advice = "Use it in SELECT, HAVING or ORDER BY, or work it out in a subquery."
            yield GroupingFault(select, part, f"the aggregate {calls[0].operator} cannot stand here. {advice}")
    for call in (call for part in (*(select.projection or ()), *select.modifiers) for call in own_aggregates(part)):
        if any(map(own_aggregates, call.operands)):
            yield GroupingFault(select, call, "an aggregate cannot hold another. Work the inner one out in a subquery.")


def _ungrouped_variables(select: Select) -> Iterator[GroupingFault]:
    if select.projection is None:
        yield GroupingFault(select, select, "`*` cannot be selected from groups. Name the variables.")
    allowed = set(keys_of(select))
    for item in select.projection or ():
        for node in bare_variables(item.expression if isinstance(item, Bind) else item):
            if node.value[1:] not in allowed:
                advice = "Add it to GROUP BY, or put an aggregate such as SAMPLE around it."
                yield GroupingFault(select, node, f"{node.value} is selected from groups, but is not grouped. {advice}")
        if isinstance(item, Bind):
            allowed.add(item.variable.value[1:])
