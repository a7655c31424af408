"""The normal form of value tests: split at `&&`, with their constants put in."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from sparql_abduct.errors import InputError
from sparql_abduct.logic.atoms import arguments_of, predicate_of
from sparql_abduct.logic.terms import Argument, Atom, Term, expression_of, is_blank, value_test
from sparql_abduct.sparql.conjunctive.formulas import ERROR, Formula, apply, as_test, formula_of
from sparql_abduct.sparql.text.expressions import parse_expression
from sparql_abduct.sparql.text.syntax import Node, Operation, SparqlExpression, conjuncts


class ValueClause(NamedTuple):
    """One conjunct of a value test, with the unknown values that it constrains."""

    test: str
    # The blank terms that ?v0, ?v1, … stand for. Only a test too deep to take apart keeps constants here.
    arguments: tuple[Term, ...]

    @property
    def unknowns(self) -> tuple[Term, ...]:
        return tuple(dict.fromkeys(filter(is_blank, self.arguments)))

    @property
    def expression(self) -> SparqlExpression | None:
        return _parsed(self.test)

    @property
    def denied(self) -> tuple["ValueClause", ...]:
        """For `!(a && b)`, the clauses a and b; none for a clause that is no negation."""
        if isinstance(self.expression, Operation) and self.expression.operator == "!":
            start, end = self.expression.operands[0].span
            return _split((value_test(expression_of(self.test)[start:end]), *self.arguments))
        return ()


def clauses_of(tests: Iterable[Atom]) -> tuple[ValueClause, ...]:
    return tuple(dict.fromkeys(clause for test in tests for clause in _split(test)))


def linked(clauses: Sequence[ValueClause]) -> list[tuple[ValueClause, ...]]:
    """The clauses in sets that share no unknown."""
    sets: list[tuple[ValueClause, ...]] = []
    for clause in clauses:
        touching = [each for each in sets if set(clause.unknowns).intersection(unknowns_of(each))]
        sets = [each for each in sets if each not in touching]
        sets.append((*(member for each in touching for member in each), clause))
    return sets


def unknowns_of(clauses: Iterable[ValueClause]) -> list[Term]:
    return sorted({unknown for clause in clauses for unknown in clause.unknowns})


@lru_cache(maxsize=4096)
def _parsed(test: str) -> SparqlExpression | None:
    try:
        return parse_expression(expression_of(test))
    except InputError:
        return None


@lru_cache(maxsize=4096)
def _split(test: Atom) -> tuple[ValueClause, ...]:
    terms = tuple(map(_as_term, arguments_of(test)))
    expression = _parsed(predicate_of(test))
    if expression is None:
        return (ValueClause(predicate_of(test), terms),)
    values = {
        f"?v{index}": formula_of(terms.index(term) if is_blank(term) else term) for index, term in enumerate(terms)
    }
    atoms = (as_test(_formula(conjunct, values)) for conjunct in conjuncts(expression))
    return tuple(
        ValueClause(predicate_of(atom), tuple(terms[int(index)] for index in arguments_of(atom))) for atom in atoms
    )


def _as_term(argument: Argument) -> Term:
    return f"_:v{argument}" if isinstance(argument, int) else argument


def _formula(expression: SparqlExpression, values: dict[str, Formula]) -> Formula:
    if isinstance(expression, Node):
        return values.get(expression.value, ERROR) if expression.is_variable else formula_of(expression.value)
    assert isinstance(expression, Operation)
    return apply(expression.operator, [_formula(operand, values) for operand in expression.operands])
