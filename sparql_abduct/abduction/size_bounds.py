"""Lower bounds on the size of the explanations that a pattern can grow into, from the outlines of its atoms.

The search puts a pattern aside until it has reached the pattern's bound. So a rule that needs five facts costs
nothing while explanations of two are sought.
"""

import math
from collections import Counter
from collections.abc import Collection, Container, Iterable
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.unfolding import predicate_behind
from sparql_abduct.logic.atoms import arguments_of, is_check, predicate_of
from sparql_abduct.logic.digraphs import strong_components
from sparql_abduct.logic.rules import is_nominal, property_of
from sparql_abduct.logic.terms import THING, Atom, Term
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.runtime.caches import scratch_cache

# The predicates of some goals, each with whether the goal is known not to hold in the data.
GoalNames: TypeAlias = tuple[tuple[str, bool], ...]
# A set of abducible names, as the bits of an integer.
_Sources: TypeAlias = int


# In the place of an end: a variable, and a constant that is none of the question's own.
_OPEN, _OTHER = "", "*"


class FactOutline(NamedTuple):
    """A fact with only the question's own constants told apart, and a number that tells its repeats apart."""

    name: str
    ends: tuple[str, ...]
    repeat: int

    def may_be(self, other: "FactOutline") -> bool:
        pairs = zip(self.ends, other.ends, strict=False)
        return self.name == other.name and all(one == another or _OPEN in (one, another) for one, another in pairs)


# Facts that are all different in any explanation that has them.
Outlines: TypeAlias = frozenset[FactOutline]


@scratch_cache(1 << 14)
def together(first: Outlines, second: Outlines) -> Outlines:
    """Facts that stay different when the two sets are joined, although some of one may turn out to be the other's."""
    apart = {fact for fact in second if not any(map(fact.may_be, first))}
    counts = Counter(fact.name for fact in (*first, *apart))
    outnumbered = {name for name, count in Counter(fact.name for fact in second).items() if count > counts[name]}
    kept = (fact for fact in (*first, *apart) if fact.name not in outnumbered)
    return frozenset([*kept, *(fact for fact in second if fact.name in outnumbered)])


class CallContext(NamedTuple):
    """What the callers of a goal have used up: facts that the goal may share, and a number of those that it cannot."""

    shareable: Outlines = frozenset()
    spent: int = 0

    def size_with(self, facts: Outlines) -> int:
        return self.spent + len(together(self.shareable, facts))

    def is_as_roomy_as(self, other: "CallContext") -> bool:
        return self.spent + len(self.shareable - other.shareable) <= other.spent


def goal_names(goals: Iterable[Atom], unproved: Collection[Atom] = ()) -> GoalNames:
    provable = (
        goal for goal in goals if not (is_check(goal) or is_nominal(predicate_of(goal)) or predicate_of(goal) == THING)
    )
    return tuple([(property_of(predicate_behind(predicate_of(goal))), goal in unproved) for goal in provable])


class SizeBounds:
    """The bounds for one question. Goals that no one fact can serve together count one fact each."""

    def __init__(self, evaluator: TabledEvaluator, abducibles: Abducibles, own: Container[Term]) -> None:
        self._own = own
        self._evaluator = evaluator
        self._bits = {name: 1 << number for number, (name, _) in enumerate(abducibles.members)}
        self.context_of_call = cache(self._context_of_call)
        self._outline = cache(self._outline_of)
        self.facts_needed = cache(self._facts_needed)
        self._consequences = cache(self._consequences_of)

    def outlines(self, facts: Iterable[Atom]) -> Outlines:
        found: set[FactOutline] = set()
        for outline in map(self._outline, facts):
            while outline in found:
                outline = outline._replace(repeat=outline.repeat + 1)
            found.add(outline)
        return frozenset(found)

    def _outline_of(self, fact: Atom) -> FactOutline:
        ends = (_OPEN if isinstance(end, int) else end if end in self._own else _OTHER for end in arguments_of(fact))
        return FactOutline(predicate_of(fact), tuple(ends), 0)

    def least_size(self, context: CallContext, facts: Outlines, goals: GoalNames) -> float:
        assumed = together(context.shareable, facts)
        return context.spent + len(assumed) + (self.facts_needed(assumed, goals) if goals else 0)

    def _context_of_call(self, context: CallContext, facts: Outlines, goal: str, later: GoalNames) -> CallContext:
        """The context in which a pattern with these facts calls one goal, and keeps others for later."""
        assumed, sources = together(context.shareable, facts), self.sources(goal)
        shareable = frozenset([fact for fact in assumed if self._bits[fact.name] & sources])
        independent = tuple([other for other in later if not self.sources(other[0]) & sources])
        reserved = int(self._facts_needed(assumed, independent))
        return CallContext(shareable, context.spent + len(assumed) - len(shareable) + reserved)

    def sources(self, predicate: str) -> _Sources:
        """The abducible names that can help to derive the predicate."""
        return self._sources.get(property_of(predicate), 0)

    def _facts_needed(self, assumed: Outlines, goals: GoalNames) -> float:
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

    def _consequences_of(self, assumed: Outlines) -> tuple[_Sources, frozenset[str] | None]:
        """The names as sources, and all names that can have a member with them, if the data's vocabulary is known."""
        names, possible = {fact.name for fact in assumed}, self._evaluator.planner.possible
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
