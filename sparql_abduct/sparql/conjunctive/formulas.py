"""Expressions with their variables resolved, on the way to becoming value tests."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from pyoxigraph import QuerySolutions, Store, Triple

from sparql_abduct.logic.terms import XSD, Argument, Atom, Term, Variable, value_test
from sparql_abduct.sparql.text.expressions import PRECEDENCE
from sparql_abduct.sparql.text.scanning import tokens
from sparql_abduct.sparql.text.term_syntax import TRUE, shorten, with_blanks_named

# Pieces of SPARQL text, and the variables that stand between them.
Formula: TypeAlias = tuple[str | Variable, ...]

# An expression that always fails, as an unbound variable does.
ERROR: Formula = ("COALESCE()",)

TOLERATES_ERRORS = frozenset({"||", "&&", "IF", "COALESCE", "IN", "NOT IN"})
_SPELLING = {
    name.upper(): name for name in ("sameTerm", "isIRI", "isURI", "isBlank", "isLiteral", "isNumeric", "langMatches")
}
_CAST_NAMES = (
    "string boolean integer decimal float double dateTime date time duration dayTimeDuration yearMonthDuration"
)
CASTS = frozenset(f"<{XSD}{name}>" for name in [*_CAST_NAMES.split(), "gYear", "gYearMonth", "gMonth", "gDay"])
_EMPTY = Store()


def formula_of(value: Argument | Formula) -> Formula:
    if isinstance(value, tuple):
        return value
    return (value,) if isinstance(value, int) else (shorten(with_blanks_named(value), {}),)


def apply(operator: str, operands: Sequence[Formula]) -> Formula:
    """The operator or function applied to the operands. The result is bracketed wherever it may need to be."""
    if ERROR in operands and operator not in TOLERATES_ERRORS:
        return ERROR
    if operator in ("IN", "NOT IN"):
        return "(", *operands[0], f" {operator} (", *_joined(", ", [_bare(item) for item in operands[1:]]), ")", ")"
    if operator in ("!", "+", "-") and len(operands) == 1:
        return "(", operator if operator == "!" else f"{operator} ", *operands[0], ")"
    if operator in ("&&", "||"):
        operands = [operand if " && " in operand or " || " in operand else _bare(operand) for operand in operands]
    if operator in PRECEDENCE:
        return "(", *_joined(f" {operator} ", operands), ")"
    return f"{_SPELLING.get(operator, operator)}(", *_joined(", ", [_bare(operand) for operand in operands]), ")"


def _joined(separator: str, formulas: Sequence[Formula]) -> Formula:
    return tuple(piece for formula in formulas for piece in (separator, *formula))[1:]


def _bare(formula: Formula) -> Formula:
    return formula[1:-1] if formula[0] == "(" else formula


def variables_in(formula: Formula) -> list[Variable]:
    return list(dict.fromkeys(piece for piece in formula if isinstance(piece, int)))


def extensions_in(expression: str) -> list[Term]:
    """The functions beyond SPARQL 1.1 that the text of a formula or a test calls."""
    pairs = pairwise(tokens(expression)) if ">(" in expression else ()
    return [name[0] for name, after in pairs if name.lastgroup == "iri" and after[0] == "(" and name[0] not in CASTS]


def is_constant_formula(formula: Formula) -> bool:
    """Whether its value is known without the store: it has no variable, and calls no extension function."""
    return not variables_in(formula) and not extensions_in("".join(map(str, formula)))


def substitute(formula: Formula, value_of: Callable[[Variable], Argument]) -> Formula:
    return tuple(formula_of(value_of(piece))[0] if isinstance(piece, int) else piece for piece in formula)


def as_test(formula: Formula) -> Atom:
    variables = variables_in(formula)
    text = "".join(f"?v{variables.index(piece)}" if isinstance(piece, int) else piece for piece in _bare(formula))
    return value_test(text), *variables


@lru_cache(maxsize=4096)
def evaluate(formula: Formula) -> Term | None:
    """The value of a formula without variables, or None for an error. A function that is not built in is one."""
    try:
        solutions = _EMPTY.query(f"SELECT ({''.join(map(str, formula))} AS ?value) {{}}")
    except RuntimeError:
        return None
    assert isinstance(solutions, QuerySolutions)
    value = next(solutions)[0]
    if isinstance(value, Triple):
        return f"<<( {value} )>>"
    return None if value is None else str(value)


@lru_cache(maxsize=1024)
def is_built_in(function: Term) -> bool:
    """Whether pyoxigraph has the function with this IRI, as it has the casts and most of GeoSPARQL."""
    try:
        _EMPTY.query(f"SELECT ({function}(1) AS ?value) {{}}")
    except RuntimeError:
        return False
    return True


def is_true(formula: Formula) -> bool:
    return evaluate(apply("IF", [formula, ("true",), ("false",)])) == TRUE
