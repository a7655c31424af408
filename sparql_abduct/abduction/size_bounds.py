"""Lower bounds on the size of the explanations that a pattern can grow into, from the names of its atoms alone.

The search puts a pattern aside until it has reached the pattern's bound. So a rule that needs five facts costs
nothing while explanations of two are sought.
"""

import math
from collections.abc import Collection, Iterable
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.unfolding import predicate_behind
from sparql_abduct.logic.atoms import is_check, predicate_of
from sparql_abduct.logic.digraphs import strong_components
from sparql_abduct.logic.rules import is_nominal, property_of
from sparql_abduct.logic.terms import THING, Atom
from sparql_abduct.reasoning.evaluator import TabledEvaluator

# The predicates of some facts, each with a number that tells its repeats apart. Facts with the same predicate may
# turn out to be one, so two sets of facts together are at least as many as the union of these.
FactNames: TypeAlias = frozenset[tuple[str, int]]
# The predicates of some goals, each with whether the goal is known not to hold in the data.
GoalNames: TypeAlias = tuple[tuple[str, bool], ...]
# A set of abducible names, as the bits of an integer.
_Sources: TypeAlias = int


class CallContext(NamedTuple):
    """What the callers of a goal have used up: facts that the goal may share, and a number of those that it cannot."""

    shareable: FactNames = frozenset()
    spent: int = 0

    def size_with(self, facts: FactNames) -> int:
        return self.spent + len(self.shareable | facts)

    def is_as_roomy_as(self, other: "CallContext") -> bool:
        return self.spent + len(self.shareable - other.shareable) <= other.spent


def fact_names(facts: Collection[Atom]) -> FactNames:
    names: set[tuple[str, int]] = set()
    for fact in facts:
        repeat = 0
        while (predicate_of(fact), repeat) in names:
            repeat += 1
        names.add((predicate_of(fact), repeat))
    return frozenset(names)


def goal_names(goals: Iterable[Atom], unproved: Collection[Atom] = ()) -> GoalNames:
    provable = (
        goal for goal in goals if not (is_check(goal) or is_nominal(predicate_of(goal)) or predicate_of(goal) == THING)
    )
    return tuple([(property_of(predicate_behind(predicate_of(goal))), goal in unproved) for goal in provable])


class SizeBounds:
    """The bounds for one question. Goals that no one fact can serve together count one fact each."""

    def __init__(self, evaluator: TabledEvaluator, abducibles: Abducibles) -> None:
        self._evaluator = evaluator
        self._bits = {name: 1 << number for number, (name, _) in enumerate(abducibles.members)}
        self.context_of_call = cache(self._context_of_call)
        self.facts_needed = cache(self._facts_needed)
        self._consequences = cache(self._consequences_of)

    def least_size(self, context: CallContext, facts: FactNames, goals: GoalNames) -> float:
        assumed = context.shareable | facts
        return context.spent + len(assumed) + (self.facts_needed(assumed, goals) if goals else 0)

    def _context_of_call(self, context: CallContext, facts: FactNames, goal: str, later: GoalNames) -> CallContext:
        """The context in which a pattern with these facts calls one goal, and keeps others for later."""
        assumed, sources = context.shareable | facts, self.sources(goal)
        shareable = frozenset([name for name in assumed if self._bits[name[0]] & sources])
        independent = tuple([other for other in later if not self.sources(other[0]) & sources])
        reserved = int(self._facts_needed(assumed, independent))
        return CallContext(shareable, context.spent + len(assumed) - len(shareable) + reserved)

    def sources(self, predicate: str) -> _Sources:
        """The abducible names that can help to derive the predicate."""
        return self._sources.get(property_of(predicate), 0)

    def _facts_needed(self, assumed: FactNames, goals: GoalNames) -> float:
        """How many facts with further names the goals need, at least."""
        if not goals:
            return 0
        in_use, possible = self._consequences(assumed)
        lacking = [
            self.sources(name) & ~in_use
            for name, is_unproved in goals
            if (possible is not None and name not in possible) or (is_unproved and not self.sources(name) & in_use)
        ]
        needed = taken = 0
        for sources in sorted(lacking, key=int.bit_count):
            if not sources:
                return math.inf
            if not sources & taken:
                needed, taken = needed + 1, taken | sources
        return needed

    def _consequences_of(self, assumed: FactNames) -> tuple[_Sources, frozenset[str] | None]:
        """The names as sources, and all names that can have a member with them, if the data's vocabulary is known."""
        names, possible = {name for name, _ in assumed}, self._evaluator.planner.possible
        in_use = sum(map(self._bits.__getitem__, names))
        return in_use, possible and self._evaluator.program.abstraction.consequences(names, possible)

    @cached_property
    def _sources(self) -> dict[str, _Sources]:
        reads = self._evaluator.program.abstraction.reads
        sources: dict[str, _Sources] = {}
        for cycle in reversed(strong_components([*reads, *self._bits], lambda name: reads.get(name, ()))):
            self._evaluator.deadline.check()
            found = 0
            for name in cycle:
                found |= self._bits.get(name, 0)
                for read in reads.get(name, ()):
                    found |= sources.get(read, 0)
            sources.update(dict.fromkeys(cycle, found))
        return sources
