"""What a query's expressions ask of its variables: a number, some literal, or something to sort by."""

from enum import IntEnum

from sparql_abduct.fixes.query.rephrasing import ORDERS
from sparql_abduct.logic.terms import XSD, is_literal
from sparql_abduct.reasoner.values.literals import NUMERIC, literal_parts
from sparql_abduct.sparql.text.syntax import Modifier, Node, Operation, Query, walk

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
