"""FILTER and BIND on a symbolic solution: the conditions that an expression adds, or the cases that it makes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.logic.terms import is_iri
from sparql_abduct.sparql.conjunctive.formulas import (
    CASTS,
    ERROR,
    Formula,
    apply,
    evaluate,
    formula_of,
    is_constant_formula,
)
from sparql_abduct.sparql.conjunctive.symbolic_solutions import SymbolicSolution, Value, collect
from sparql_abduct.sparql.text.syntax import Bind, Exists, Group, Node, Operation, SparqlExpression, variables_of
from sparql_abduct.sparql.text.tokens import error_at

MAX_FORMULA_PIECES = 20_000

_CHANGING = frozenset({"RAND", "NOW", "UUID", "STRUUID", "BNODE"})


class ExpressionEvaluator:
    """An evaluator of FILTER and BIND expressions on symbolic solutions."""

    def __init__(self, text: str, matches: Callable[[Group, SymbolicSolution], list[SymbolicSolution]]) -> None:
        """Sets up the reading of one query. `matches` gives an EXISTS pattern's solutions under a solution."""
        self._text = text
        self._matches = matches

    def filter(self, solutions: list[SymbolicSolution], expression: SparqlExpression) -> list[SymbolicSolution]:
        names = [f"?{name}" for name in variables_of(expression)]
        return collect(kept for solution in solutions for kept in self._where(solution.naming(names), expression, True))

    def bind(self, solution: SymbolicSolution, bind: Bind) -> list[SymbolicSolution]:
        extended = []
        for case, truths in self._cases(solution, bind.expression):
            value = self._value(case, bind.expression, truths)
            if isinstance(value, tuple) and is_constant_formula(value):
                value = evaluate(value) or ERROR
            extended += [case] if value == ERROR else case.join(SymbolicSolution({bind.variable.value: value}))
        return extended

    def _where(self, solution: SymbolicSolution, expression: SparqlExpression, truth: bool) -> list[SymbolicSolution]:
        """The cases in which the expression has this truth value. An error has neither."""
        if isinstance(expression, Exists):
            return self._exists(solution, expression, truth)
        if isinstance(expression, Operation):
            operator, operands = expression.operator, expression.operands
            if operator == "!":
                return self._where(solution, operands[0], not truth)
            if operator == ("&&" if truth else "||"):
                return self._where_all(solution, operands, truth)
            if operator in ("&&", "||"):
                cases = self._where_any(solution, expression, truth)
            else:
                cases = self._identity(solution, expression, truth)
            if cases is not None:
                return cases
        tested = []
        for case, truths in self._cases(solution, expression):
            formula = formula_of(self._value(case, expression, truths))
            tested += case.testing(formula if truth else apply("!", [formula]))
        return tested

    def _where_all(
        self, solution: SymbolicSolution, operands: Sequence[SparqlExpression], truth: bool
    ) -> list[SymbolicSolution]:
        """The cases in which every operand has this truth value."""
        cases = [solution]
        for operand in operands:
            cases = collect(kept for case in cases for kept in self._where(case, operand, truth))
        return cases

    def _where_any(
        self, solution: SymbolicSolution, operation: Operation, truth: bool
    ) -> list[SymbolicSolution] | None:
        """The cases in which some operand has this truth value; None if the operation is better left as one test."""
        cases = collect(kept for operand in operation.operands for kept in self._where(solution, operand, truth))
        if solution in cases:
            return [solution]
        # Alternatives that only test values stay one test, which the user will recognize.
        only_test_values = not _exists_in(operation) and all(case.equal == solution.equal for case in cases)
        return None if len(cases) > 1 and only_test_values else cases

    def _identity(self, solution: SymbolicSolution, operation: Operation, truth: bool) -> list[SymbolicSolution] | None:
        """The cases of a comparison that holds only between identical terms; None for any other operation."""
        operators = ("SAMETERM", "=", "IN") if truth else ("!=", "NOT IN")
        if operation.operator not in operators or _exists_in(operation):
            return None
        left, *rights = (self._value(solution, operand, {}) for operand in operation.operands)
        if operation.operator != "SAMETERM" and not (
            _is_resource(solution, left) or all(_is_resource(solution, right) for right in rights)
        ):
            return None
        return collect(case for right in rights for case in solution.equating(left, right))

    def _exists(self, solution: SymbolicSolution, exists: Exists, truth: bool) -> list[SymbolicSolution]:
        matches = self._matches(exists.group, solution.scope())
        if truth == exists.negated:
            return [solution.without(matches)]
        return [joined for match in matches for joined in solution.join(replace(match, bound={}))]

    def _cases(
        self, solution: SymbolicSolution, expression: SparqlExpression
    ) -> list[tuple[SymbolicSolution, dict[Exists, bool]]]:
        """The solution split by the outcome of each EXISTS inside a larger expression."""
        cases: list[tuple[SymbolicSolution, dict[Exists, bool]]] = [(solution, {})]
        for exists in _exists_in(expression):
            cases = [
                (outcome, {**truths, exists: truth})
                for case, truths in cases
                for truth in (True, False)
                for outcome in self._exists(case, exists, truth)
            ]
            collect(case for case, _ in cases)
        return cases

    def _value(self, solution: SymbolicSolution, expression: SparqlExpression, truths: Mapping[Exists, bool]) -> Value:
        if isinstance(expression, Node):
            return solution.bound.get(expression.value, ERROR) if expression.is_variable else expression.value
        if isinstance(expression, Exists):
            return _boolean(truths[expression])
        operator = expression.operator
        if operator in _CHANGING:
            raise self._refusal(expression, f"{operator}() differs from run to run. Put a fixed value in its place.")
        if operator in CASTS and len(expression.operands) != 1:
            raise self._refusal(expression, f"the cast {operator} takes 1 argument.")
        values = [self._value(solution, operand, truths) for operand in expression.operands]
        if operator == "BOUND":
            (value,) = values
            if value == ERROR or not isinstance(value, tuple):
                return _boolean(value != ERROR)
            return apply("COALESCE", [apply("SAMETERM", [value, value]), _boolean(False)])
        formula = apply(operator, [formula_of(value) for value in values])
        if len(formula) > MAX_FORMULA_PIECES or _depth(formula) > 100:
            raise self._refusal(expression, "this expression is too large once its BINDs are put in. Simplify it.")
        return formula

    def _refusal(self, expression: SparqlExpression, message: str) -> InputError:
        return error_at(self._text, expression.span.start, message, UnsupportedQueryError)


def _boolean(truth: bool) -> Formula:
    return ("true" if truth else "false",)


def _depth(formula: Formula) -> int:
    depth = deepest = 0
    for piece in formula:
        if isinstance(piece, str):
            depth += piece.endswith("(") - (piece == ")")
            deepest = max(deepest, depth)
    return deepest


def _exists_in(expression: SparqlExpression) -> list[Exists]:
    if isinstance(expression, Operation):
        return [exists for operand in expression.operands for exists in _exists_in(operand)]
    return [expression] if isinstance(expression, Exists) else []


def _is_resource(solution: SymbolicSolution, value: Value) -> bool:
    """Whether the value cannot be a literal, so that `=` compares it as a term."""
    if isinstance(value, str):
        return is_iri(value)
    return any(value in triple[:2] for triple in solution.triples)
