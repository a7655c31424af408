"""What a query's expressions ask of its variables: a number, some literal, or something to sort by."""

from collections.abc import Collection
from enum import IntEnum

from sparql_abduct.logic.terms import XSD, is_literal
from sparql_abduct.reasoner.values.literals import NUMERIC, literal_parts
from sparql_abduct.sparql.text.syntax import Bind, Modifier, Node, Operation, Query, variables_of, walk

ORDERS = ("<", "<=", ">", ">=")

_OF_NUMBERS = frozenset(["+", "-", "*", "/", "ABS", "CEIL", "FLOOR", "ROUND", "SUM", "AVG"])
_OF_LITERALS = frozenset(
    {"CONTAINS", "REGEX", "STRSTARTS", "STRENDS", "LCASE", "UCASE", "LANG", "STRLEN", "YEAR", "MONTH", "DAY"}
)


class ValueUse(IntEnum):
    """What a query's expressions need a variable to be, the weakest need first."""

    SORT_KEY = 1
    LITERAL = 2
    NUMBER = 3


def uses_of(query: Query) -> dict[str, ValueUse]:
    """By variable, for those that an expression reads as a value."""
    found: dict[str, ValueUse] = {}
    for part in walk(query.body):
        use, operands = None, list[Node]()
        if isinstance(part, Modifier) and part.keyword == "ORDER BY":
            use, operands = ValueUse.SORT_KEY, [each for each in part.conditions if isinstance(each, Node)]
        elif isinstance(part, Operation):
            use, operands = _use(part), [each for each in part.operands if isinstance(each, Node)]
        for node in operands:
            if use and node.is_variable:
                found[node.value] = max(use, found.get(node.value, use))
    return found


def _use(operation: Operation) -> ValueUse | None:
    operator = operation.operator
    literals = [each.value for each in operation.operands if isinstance(each, Node) and is_literal(each.value)]
    is_comparison = operator in (*ORDERS, "=", "IN")
    if operator in _OF_NUMBERS or (is_comparison and any(literal_parts(each).datatype in NUMERIC for each in literals)):
        return ValueUse.NUMBER
    if operator in _OF_LITERALS or (is_comparison and literals) or operator.startswith(f"<{XSD}"):
        return ValueUse.LITERAL
    return ValueUse.SORT_KEY if operator in (*ORDERS, "MIN", "MAX") else None


def is_shown(query: Query, names: Collection[str]) -> bool:
    """Whether the query's results have the value of one of the named variables, or something worked out from it."""
    wanted = set(names)
    for bind in (part for part in walk(query.where) if isinstance(part, Bind)):
        if not wanted.isdisjoint(variables_of(bind.expression)):
            wanted.add(bind.variable.value[1:])
    shown = query.template or query.body.projection or ([query.where] if query.form == "SELECT" else [])
    # The label service binds ?xLabel for ?x.
    return any(
        not wanted.isdisjoint({name, name.removesuffix("Label")}) for each in shown for name in variables_of(each)
    )
