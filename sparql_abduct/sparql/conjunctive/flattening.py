"""The step from a symbolic solution to conjunctive queries.

Equalities are solved, ground tests are decided, and open classes and properties are named.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeAlias

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import arguments_of, predicate_of
from sparql_abduct.logic.rules import is_helper
from sparql_abduct.logic.terms import THING, TYPE, Argument, Atom, Term, Variable, is_literal, is_test
from sparql_abduct.sparql.conjunctive.formulas import (
    Formula,
    apply,
    as_test,
    formula_of,
    is_constant_formula,
    is_true,
    substitute,
)
from sparql_abduct.sparql.conjunctive.model import MAX_BRANCHES, Conjunction
from sparql_abduct.sparql.conjunctive.symbolic_solutions import SymbolicSolution

TermSource: TypeAlias = Callable[[], Iterable[Term]]
_Substitution: TypeAlias = dict[Variable, Argument]


class TooManyNames(UnsupportedQueryError):
    """The refusal of a query whose open classes and properties have more values than can be tried."""


class Flattener:
    """A translator of symbolic solutions into conjunctive queries.

    It tries each known class or property for a variable in such a place.
    """

    def __init__(self, classes: TermSource | None, properties: TermSource | None) -> None:
        self._known = {"class": classes, "property": properties}
        self._choices: dict[str, list[Term]] = {}
        self._tried = 0

    def conjunctions(self, solution: SymbolicSolution) -> Iterator[Conjunction]:
        for positive, solved in self._solve(solution, {}, frozenset()):
            outer = frozenset(_variables(positive.atoms))
            absent: dict[Conjunction, None] = {}
            for other in solution.absent:
                for negative, _ in self._solve(other, solved, outer):
                    if other.absent:
                        raise UnsupportedQueryError(
                            "Nested negation cannot be explained: a MINUS, NOT EXISTS or unmatched OPTIONAL inside "
                            "another. Ask about the inner pattern by itself."
                        )
                    absent[negative] = None
            if all(negative.atoms for negative in absent):
                shared = outer.intersection(variable for each in absent for variable in _variables(each.atoms))
                yield _renumbered(Conjunction(positive.atoms, positive.named | shared, tuple(absent)))

    def _solve(
        self, solution: SymbolicSolution, given: _Substitution, outer: frozenset[Variable]
    ) -> Iterator[tuple[Conjunction, _Substitution]]:
        """The conjunctions that a solution comes to, each with the substitution that solves its equalities.

        `given` and `outer` are the substitution and variables of the conjunction that this one is absent from.
        """
        solved = dict(given)
        conditions = _unify(solution.equal, solved, outer)
        if conditions is None:
            return

        def value(argument: Argument) -> Argument:
            return _resolved(argument, solved)

        tests = [substitute(formula, value) for formula in (*solution.tests, *conditions)]
        if not all(map(is_true, filter(is_constant_formula, tests))):
            return
        atoms: list[Atom] = []
        for subject, predicate, target in (map(value, triple) for triple in solution.triples):
            head = target if predicate == TYPE else predicate
            if isinstance(head, int):
                for term in self._candidates("class" if predicate == TYPE else "property"):
                    yield from self._solve(replace(solution, equal=(*solution.equal, (head, term))), given, outer)
                return
            if is_literal(head) or (isinstance(subject, str) and is_literal(subject) and not is_helper(head)):
                return
            atoms.append((head, subject) if predicate == TYPE else (head, subject, target))
        anchored = outer.union(_variables(atoms))
        atoms += [
            (THING, node) for node in map(value, solution.nodes) if isinstance(node, int) and node not in anchored
        ]
        atoms += [as_test(formula) for formula in tests if not is_constant_formula(formula)]
        named = {value(variable) for variable in solution.named}.union(
            *(arguments_of(atom) for atom in atoms if is_test(predicate_of(atom)))
        )
        yield Conjunction(tuple(dict.fromkeys(atoms)), frozenset(_variables(atoms)) & named), solved

    def _candidates(self, sort: str) -> list[Term]:
        known = self._known[sort]
        if known and sort not in self._choices:
            self._choices[sort] = sorted({*known(), *([TYPE] if sort == "property" else [])} - {THING})
        self._tried += len(self._choices.get(sort, ()))
        if not known or self._tried > MAX_BRANCHES:
            form = "`?x a ?class`" if sort == "class" else "`?x ?property ?y` or a negated property set"
            raise TooManyNames(
                f"A pattern such as {form} leaves the {sort} open, among too many to try. "
                f"Name the {sort} in the pattern, in VALUES or in the expected answer."
            )
        return self._choices[sort]


def _resolved(argument: Argument, solved: _Substitution) -> Argument:
    while isinstance(argument, int) and argument in solved:
        argument = solved[argument]
    return argument


def _unify(
    pairs: Iterable[tuple[Argument, Argument]], solved: _Substitution, outer: frozenset[Variable]
) -> list[Formula] | None:
    """Extend the substitution. Outer variables are not ours to bind, so equalities on them come back as tests."""
    conditions = []
    for pair in pairs:
        first, second = (_resolved(argument, solved) for argument in pair)
        if first == second:
            continue
        if isinstance(first, int) and first not in outer:
            solved[first] = second
        elif isinstance(second, int) and second not in outer:
            solved[second] = first
        elif isinstance(first, str) and isinstance(second, str):
            return None
        else:
            conditions.append(apply("SAMETERM", [formula_of(first), formula_of(second)]))
    return conditions


def _variables(atoms: Iterable[Atom]) -> list[Variable]:
    return [argument for atom in atoms for argument in arguments_of(atom) if isinstance(argument, int)]


def _renumbered(conjunction: Conjunction) -> Conjunction:
    """The conjunction with its variables numbered in order of appearance, so that equal ones compare equal."""
    numbers: dict[Variable, Variable] = {}

    def renumber(part: Conjunction) -> Conjunction:
        for variable in _variables(part.atoms):
            numbers.setdefault(variable, len(numbers))
        atoms: tuple[Atom, ...] = tuple(
            (
                predicate_of(atom),
                *(numbers[argument] if isinstance(argument, int) else argument for argument in arguments_of(atom)),
            )
            for atom in part.atoms
        )
        return Conjunction(atoms, frozenset(numbers[each] for each in part.named), tuple(map(renumber, part.absent)))

    return renumber(conjunction)
