"""The decidable fragment of value tests: the clauses for which the candidates are known to cover every case.

They combine, with `&&`, `||` and `!`, tests of an unknown's kind, datatype, language and length, and comparisons
of an unknown with another or with a number, string, boolean, date or dateTime.
"""

from collections.abc import Sequence

from sparql_abduct.logic.terms import Term, is_iri, is_literal
from sparql_abduct.reasoner.values.candidates import LONGEST_STRING, MOST_UNKNOWNS, takes_any_text
from sparql_abduct.reasoner.values.clauses import ValueClause, linked, unknowns_of
from sparql_abduct.reasoner.values.literals import BOOLEAN, DATE, INTEGER_SUBTYPES, literal_parts, number_of, seconds_of
from sparql_abduct.sparql.text.expressions import COMPARISONS
from sparql_abduct.sparql.text.syntax import Node, Operation, SparqlExpression, conjuncts, variables_of, walk

_KINDS = frozenset({"ISIRI", "ISURI", "ISBLANK", "ISLITERAL", "ISNUMERIC"})
_EQUALITIES = frozenset({"=", "!=", "IN", "NOT IN", "SAMETERM"})
_ORDERS = COMPARISONS - _EQUALITIES


def decided_part(clauses: Sequence[ValueClause], true: Sequence[ValueClause]) -> tuple[ValueClause, ...]:
    """The clauses that lie in the fragment, also when taken together. `true` are those of them that must pass."""
    textual = {clause.arguments[0] for clause in true if clause.expression and _confines_to_text(clause.expression)}
    inside = [clause for clause in clauses if _is_inside(clause, textual)]
    kept: list[ValueClause] = []
    for each in linked(inside):
        if len(unknowns_of(each)) > MOST_UNKNOWNS:
            each = tuple(clause for clause in each if len(clause.unknowns) == 1)
        if any(map(_measures_length, each)):
            # The candidates cover lengths, and the order of strings, but not each length in each interval.
            each = tuple(clause for clause in each if not _orders_text(clause))
        kept += each
    return tuple(kept)


def _is_inside(clause: ValueClause, textual: set[Term]) -> bool:
    if not clause.unknowns:
        return True
    names = frozenset(f"?v{index}" for index, unknown in enumerate(clause.arguments) if unknown in textual)
    return clause.expression is not None and _is_covered(clause.expression, names)


def _is_covered(expression: SparqlExpression, textual: frozenset[str]) -> bool:
    """Whether the expression lies in the fragment.

    `textual` holds the variables whose value matters only where it is a string or like one.
    """
    if not variables_of(expression):
        return True
    if not isinstance(expression, Operation):
        return False
    operator, operands = expression.operator, expression.operands
    if operator == "&&":
        guards = filter(_confines_to_text, conjuncts(expression))
        textual = textual.union(f"?{name}" for guard in guards for name in variables_of(guard))
    if operator in ("&&", "||", "!"):
        return all(_is_covered(operand, textual) for operand in operands)
    if operator in _KINDS:
        return _is_variable(operands[0])
    if operator not in _ORDERS | _EQUALITIES | {"LANGMATCHES"}:
        return False
    constants = [operand.value for operand in operands if isinstance(operand, Node) and operand.is_constant]
    others = [operand for operand in operands if not (isinstance(operand, Node) and operand.is_constant)]
    if all(map(_is_variable, others)):
        return operator != "LANGMATCHES" and all(_is_placed(term, exactly=operator == "SAMETERM") for term in constants)
    if len(others) == 2:
        rounded = _argument(others[1], "FLOOR")
        same = rounded is not None and _is_variable(rounded) and variables_of(rounded) == variables_of(others[0])
        return operator in _EQUALITIES - {"SAMETERM"} and _is_variable(others[0]) and same
    return len(others) == 1 and _is_covered_reading(others[0], operator, constants, textual)


def _is_covered_reading(
    reading: SparqlExpression, operator: str, constants: list[Term], textual: frozenset[str]
) -> bool:
    """Whether comparing a function of an unknown with these constants is covered."""
    if measured := _argument(reading, "STRLEN"):
        text = _argument(measured, "STR")
        lengths = [number_of(literal_parts(term)) if is_literal(term) else None for term in constants]
        return (_is_variable(measured) or (isinstance(text, Node) and text.value in textual)) and all(
            length is not None and length < LONGEST_STRING for length in lengths
        )
    if _is_variable(_argument(reading, "DATATYPE")):
        # pyoxigraph reads xsd:int and its kin as xsd:integer, and other stores do not.
        return operator in _EQUALITIES and not any(term[1:-1] in INTEGER_SUBTYPES for term in constants)
    if _is_variable(_argument(reading, "TZ")):
        return operator in _EQUALITIES and constants == ['""']
    return _is_variable(_argument(reading, "LANG")) and operator not in _ORDERS


def _is_placed(constant: Term, *, exactly: bool) -> bool:
    """Whether the candidates hold values on every side of the constant."""
    if is_iri(constant) or exactly:
        return True
    literal = literal_parts(constant)
    if (number := number_of(literal)) is not None:
        return (number * 10**12).denominator == 1
    if seconds_of(literal) is not None:
        return len(literal.lexical) == 10 if literal.datatype == DATE else len(literal.lexical.partition(".")[2]) < 7
    return literal.datatype == BOOLEAN or takes_any_text(literal.datatype)


def _confines_to_text(expression: SparqlExpression) -> bool:
    """Whether the expression is false of each number, date or other literal whose text has a fixed form."""
    if not isinstance(expression, Operation) or len(variables_of(expression)) != 1:
        return False
    if expression.operator == "||":
        return all(map(_confines_to_text, expression.operands))
    first, *rest = expression.operands
    constants = [operand.value for operand in rest if isinstance(operand, Node) and operand.is_constant]
    if expression.operator in ("=", "IN") and _is_variable(_argument(first, "DATATYPE")):
        return len(constants) == len(rest) and all(takes_any_text(term[1:-1]) for term in constants)
    return expression.operator == "!=" and _is_variable(_argument(first, "LANG")) and constants == ['""']


def _operations(clause: ValueClause) -> list[Operation]:
    return [part for part in walk(clause.expression) if isinstance(part, Operation)] if clause.expression else []


def _measures_length(clause: ValueClause) -> bool:
    return any(operation.operator == "STRLEN" for operation in _operations(clause))


def _orders_text(clause: ValueClause) -> bool:
    return any(
        all(isinstance(each, Node) and (each.is_variable or _is_text(each.value)) for each in operation.operands)
        for operation in _operations(clause)
        if operation.operator in _ORDERS
    )


def _is_text(term: Term) -> bool:
    return is_literal(term) and takes_any_text(literal_parts(term).datatype)


def _is_variable(expression: SparqlExpression | None) -> bool:
    return isinstance(expression, Node) and expression.is_variable


def _argument(expression: SparqlExpression, function: str) -> SparqlExpression | None:
    return expression.operands[0] if isinstance(expression, Operation) and expression.operator == function else None
