"""Whether a pattern is needless: each of its instances has the facts of an instance of another."""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import TypeAlias

from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.logic.atoms import (
    Binding,
    arguments_of,
    arity_of,
    is_check,
    is_edge,
    is_unary,
    last_argument_of,
    match,
    object_of,
    predicate_of,
    subject_of,
    substitute,
    variables_of,
)
from sparql_abduct.logic.rules import edge
from sparql_abduct.logic.terms import Atom
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.runtime.caches import scratch_cache
from sparql_abduct.sparql.conjunctive.join_order import in_join_order

# The parts of a pattern that an atom can be in.
_FACT, _CONDITION, _GOAL = range(3)
_PlacedAtom: TypeAlias = tuple[int, Atom]


class Subsumption:
    """The test whether one pattern is a special case of others.

    Facts and goals map one to one, so that a pattern never makes its own next step needless.
    """

    def __init__(self, special: Pattern, evaluator: TabledEvaluator) -> None:
        # The patterns and atoms that have been held against it.
        self.comparisons = 0
        self._special = special
        self._evaluator = evaluator
        self._options: dict[tuple[int, str, int], list[Atom]] = {}

    def is_by_any(self, patterns: Iterable[Pattern]) -> bool:
        special = self._special
        for general in patterns:
            self.comparisons += 1
            if len(general.facts) <= len(special.facts) and len(general.goals) <= len(special.goals):
                start = match(general.head, special.head, {})
                if start is not None and self._fits(_steps(general), 0, start, ()):
                    return True
        return False

    def _fits(
        self, steps: Sequence[_PlacedAtom], position: int, binding: Binding, used: tuple[_PlacedAtom, ...]
    ) -> bool:
        if position == len(steps):
            return True
        self._evaluator.deadline.check()
        part, atom = steps[position]
        if part == _CONDITION and not is_check(atom):
            bound = substitute(atom, binding)
            if type(subject_of(bound)) is str and type(last_argument_of(bound)) is str:
                return self._evaluator.holds(bound) and self._fits(steps, position + 1, binding, used)
        options = self._options_for(part, atom)
        self.comparisons += 1 + len(options)
        for option in options:
            extended = match(atom, option, binding)
            if extended is None or (part != _CONDITION and (part, option) in used):
                continue
            if self._fits(steps, position + 1, extended, (*used, (part, option))):
                return True
        return False

    def _options_for(self, part: int, atom: Atom) -> list[Atom]:
        key = part, predicate_of(atom), len(atom)
        options = self._options.get(key)
        if options is None:
            if part == _CONDITION:
                options = list(_consequences(atom, self._special.conditions, self._evaluator.program))
            else:
                others = self._special.facts if part == _FACT else self._special.goals
                options = [
                    other for other in others if predicate_of(other) == predicate_of(atom) and len(other) == len(atom)
                ]
            self._options[key] = options
        return options


@scratch_cache(1 << 13)
def _steps(pattern: Pattern) -> list[_PlacedAtom]:
    """The atoms in an order that fails early: each next to those before it, and a condition once it is bound."""
    parts = (_CONDITION, pattern.conditions), (_FACT, pattern.facts), (_GOAL, pattern.goals)
    placed = [(part, atom) for part, atoms in parts for atom in atoms]

    def openness(step: _PlacedAtom, bound: Set[int]) -> tuple[bool, bool, int]:
        part, atom = step
        unbound = sum(type(argument) is int and argument not in bound for argument in atom)
        return part == _CONDITION and unbound > 0, unbound == arity_of(atom), unbound

    return in_join_order(placed, lambda step: variables_of(step[1:]), variables_of([pattern.head]), cost=openness)


def _consequences(wanted: Atom, atoms: Iterable[Atom], program: Program) -> Iterator[Atom]:
    """The atoms with the wanted predicate that each follow from one of the given ones."""
    name = predicate_of(wanted)
    for atom in atoms:
        if is_check(atom) or is_check(wanted):
            if predicate_of(atom) == name and len(atom) == len(wanted):
                yield atom
        elif is_unary(wanted):
            implied = program.necessary_classes(predicate_of(atom), arity_of(atom))
            yield from (
                (name, term) for term, classes in zip(arguments_of(atom), implied, strict=True) if name in classes
            )
        elif is_edge(atom):
            above = (edge(role, subject_of(atom), object_of(atom)) for role in program.roles.supers(predicate_of(atom)))
            yield from (option for option in above if predicate_of(option) == name)


def follows_from(goal: Atom, atoms: Iterable[Atom], program: Program) -> bool:
    return goal in _consequences(goal, atoms, program)


def without_implied(goals: Sequence[Atom], program: Program) -> tuple[Atom, ...]:
    """The goals, less each that follows from one of the others."""
    kept = list(goals)
    for goal in goals:
        if not is_check(goal) and follows_from(goal, (other for other in kept if other != goal), program):
            kept.remove(goal)
    return tuple(kept)
