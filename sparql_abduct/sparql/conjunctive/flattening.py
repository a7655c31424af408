"""The step from a symbolic solution to conjunctive queries.

Equalities are solved, ground tests are decided, and open classes and properties are named.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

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
from sparql_abduct.sparql.conjunctive.symbolic_solutions import SymbolicSolution, SymbolicTriple

TermSource: TypeAlias = Callable[[], Iterable[Term]]
_Substitution: TypeAlias = dict[Variable, Argument]
# How many names may be tried in all, once each place has its own few.
_MOST_NARROWED = 4 * MAX_BRANCHES


class OpenPlace(NamedTuple):
    """A triple whose class or property is a variable, with what else is asked of the same match."""

    triple: SymbolicTriple
    # For a pattern that must be absent, they include those of the pattern that it is absent from.
    others: tuple[SymbolicTriple, ...]
    tests: tuple[Formula, ...]
    is_absent: bool
    # Whether a pattern that must be absent reads the variable.
    is_read_by_negation: bool


# Chooses the names to try in a place, from the known ones.
Narrower: TypeAlias = Callable[[OpenPlace, Sequence[Term]], Sequence[Term]]


class TooManyNames(UnsupportedQueryError):
    """The refusal of a query whose open classes and properties have more values than can be tried."""


class Flattener:
    """A translator of symbolic solutions into conjunctive queries.

    It tries each known class or property for a variable in such a place, or those that `narrow` chooses.
    """

    def __init__(
        self, classes: TermSource | None, properties: TermSource | None, narrow: Narrower | None = None
    ) -> None:
        self._narrow = narrow
        self._known = {"class": classes, "property": properties}
        self._choices: dict[str, list[Term]] = {}
        self._tried = 0

    def conjunctions(self, solution: SymbolicSolution) -> Iterator[Conjunction]:
        for positive, solved in self._solve(solution, {}, None):
            outer = frozenset(_variables(positive.atoms))
            absent: dict[Conjunction, None] = {}
            for other in solution.absent:
                for negative, _ in self._solve(other, solved, positive):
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
        self, solution: SymbolicSolution, given: _Substitution, host: Conjunction | None
    ) -> Iterator[tuple[Conjunction, _Substitution]]:
        """The conjunctions that a solution comes to, each with the substitution that solves its equalities.

        `host` is the conjunction that this one is absent from, and `given` is its substitution.
        """
        solved, outer = dict(given), frozenset(_variables(host.atoms if host else ()))
        conditions = _unify(solution.equal, solved, outer)
        if conditions is None:
            return

        def value(argument: Argument) -> Argument:
            return _resolved(argument, solved)

        tests = [substitute(formula, value) for formula in (*solution.tests, *conditions)]
        if not all(map(is_true, filter(is_constant_formula, tests))):
            return
        atoms: list[Atom] = []
        triples = [(value(subject), value(link), value(target)) for subject, link, target in solution.triples]
        for triple in triples:
            subject, predicate, target = triple
            head = target if predicate == TYPE else predicate
            if isinstance(head, int):
                others = (*(each for each in triples if each != triple), *_triples_of(host.atoms if host else ()))
                is_read = any(head in map(value, _arguments_in(part)) for part in solution.absent)
                for term in self._candidates(OpenPlace(triple, others, tuple(tests), bool(host), is_read)):
                    yield from self._solve(replace(solution, equal=(*solution.equal, (head, term))), given, host)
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

    def _candidates(self, place: OpenPlace) -> Sequence[Term]:
        _, predicate, _ = place.triple
        sort = "class" if predicate == TYPE else "property"
        known = self._known[sort]
        if known and sort not in self._choices:
            self._choices[sort] = sorted({*known(), *([TYPE] if sort == "property" else [])} - {THING})
        names: Sequence[Term] = self._choices.get(sort, ())
        names = self._narrow(place, names) if self._narrow else names
        self._tried += len(names)
        if not known or self._tried > (_MOST_NARROWED if self._narrow else MAX_BRANCHES):
            form = "`?x a ?class`" if sort == "class" else "`?x ?property ?y` or a negated property set"
            raise TooManyNames(
                f"A pattern such as {form} leaves the {sort} open, among too many to try. "
                f"Name the {sort} in the pattern, in VALUES or in the expected answer."
            )
        return names


def _triples_of(atoms: Iterable[Atom]) -> Iterator[SymbolicTriple]:
    for atom in atoms:
        if not is_test(name := predicate_of(atom)):
            subject, *value = arguments_of(atom)
            yield (subject, name, value[0]) if value else (subject, TYPE, name)


def _arguments_in(solution: SymbolicSolution) -> list[Argument]:
    return [argument for part in (*solution.triples, *solution.equal, *solution.tests) for argument in part]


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
