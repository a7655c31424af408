"""What a value test says of the sort of its terms: which of them must be literals for it to pass."""

from collections.abc import Iterable
from functools import lru_cache

from sparql_abduct.logic.atoms import arguments_of, predicate_of
from sparql_abduct.logic.terms import Argument, Atom, is_literal, is_test, value_test
from sparql_abduct.reasoner.values.clauses import ValueClause
from sparql_abduct.sparql.conjunctive.formulas import TOLERATES_ERRORS
from sparql_abduct.sparql.text.syntax import Node, Operation, SparqlExpression

IS_LITERAL, NOT_LITERAL = value_test("isLiteral(?v0)"), value_test("!isLiteral(?v0)")

_OF_TEXT = "STRLEN UCASE LCASE CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER SUBSTR CONCAT REGEX REPLACE LANGMATCHES"
_OF_OTHER_LITERALS = "LANG DATATYPE + - * / ABS CEIL FLOOR ROUND YEAR MONTH DAY HOURS MINUTES SECONDS"
# Each is an error for an IRI or a blank node.
_TAKE_ONLY_LITERALS = frozenset(f"{_OF_TEXT} {_OF_OTHER_LITERALS}".split())
# None is true between an individual and a literal.
_COMPARE_LITERALS = frozenset({"=", "<", "<=", ">", ">=", "SAMETERM", "IN", "ISLITERAL", "ISNUMERIC"})


def literal_arguments(check: Atom) -> list[Argument]:
    """The arguments for which no individual passes the check, as far as the form of its expression shows."""
    needed = _literal_variables(predicate_of(check)) if is_test(predicate_of(check)) else ()
    return [argument for index, argument in enumerate(arguments_of(check)) if f"?v{index}" in needed]


@lru_cache(maxsize=4096)
def _literal_variables(test: str) -> set[str]:
    return _needed_for_truth(ValueClause(test, ()).expression)


def _needed_for_truth(expression: SparqlExpression | None) -> set[str]:
    """The variables that are literals wherever the expression is true."""
    if not isinstance(expression, Operation):
        return set()
    operator, operands = expression.operator, expression.operands
    if operator in ("&&", "||"):
        combined = set.union if operator == "&&" else set.intersection
        return combined(*map(_needed_for_truth, operands))
    others = [each for each in operands if not (isinstance(each, Node) and is_literal(each.value))]
    if operator in _COMPARE_LITERALS and len(others) == 1:
        return _variables_among(others) | _needed_for_value(others[0])
    return _needed_for_value(expression)


def _needed_for_value(expression: SparqlExpression) -> set[str]:
    """The variables that are literals wherever the expression is no error."""
    if not isinstance(expression, Operation) or expression.operator in TOLERATES_ERRORS:
        return set()
    own = _variables_among(expression.operands) if expression.operator in _TAKE_ONLY_LITERALS else set()
    return own.union(*map(_needed_for_value, expression.operands))


def _variables_among(operands: Iterable[SparqlExpression]) -> set[str]:
    return {each.value for each in operands if isinstance(each, Node) and each.is_variable}
