"""The minimal sets of stored facts whose removal takes the answer out.

Such a set hits every justification. The search picks one that is not hit yet, and branches on its facts; a later branch
keeps the facts of the earlier ones, so no set comes twice. A set is dropped once one of its facts is no longer the only
one to hit some justification (Murakami and Uno's MMCS). The cheapest sets are taken first.

Where the known justifications may not be all, the proof graph has the last word. That is so if their search was cut,
and if a removal can free a match that a negation had ruled out.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from sparql_abduct.logic.terms import Triple
from sparql_abduct.questions.why.justifying import JustificationSearch, MinimalSets
from sparql_abduct.questions.why.proof_graph import ProofGraph, Support

# After so many steps, the search goes depth first, since cheapest first may never get to a whole set.
_STEPS_IN_ORDER = 2_000
# Justifications that were too many to list may be too many to hit. Once it has a set, the search learns only so many.
_MOST_LEARNT = 100


class _Partial(NamedTuple):
    """A set that is being built."""

    removed: Support
    kept: Support
    # No set that it can grow into costs less.
    least: int = 0
    # It hits every justification of the data as it is, and is now after the matches that this has freed.
    is_after_freed: bool = False


class RemovalSearch:
    """The search for the removals of one answer. `cost` says how unlikely each fact is to be wrong, from 1 up."""

    def __init__(self, graph: ProofGraph, justified: JustificationSearch, cost: Callable[[Triple], int]) -> None:
        # Whether it stopped before it had all the sets.
        self.has_given_up = False
        self._graph = graph
        self._matched = justified.matched
        self._knows_all = justified.is_whole and not justified.matched
        self._cost = cost
        # A fact that justifies the answer alone is in every removal, and in no other justification.
        self._forced = frozenset(fact for each in justified.found if len(each) == 1 for fact in each)
        self._targets: list[Sequence[Triple]] = []
        # The targets that each fact hits, as the bits of a number.
        self._hits: dict[Triple, int] = defaultdict(int)
        for support in graph.deadline.watch(each for each in justified.found if len(each) != 1):
            self._note(support)
        self._queue: list[tuple[int, int, _Partial]] = []
        self._order = count()
        self._steps = 0

    def removals(self) -> Iterator[Support]:
        found, seen, known = MinimalSets(), set[Support](), len(self._targets)
        self._push(_Partial(frozenset(), frozenset()))
        while self._queue:
            self._graph.deadline.check()
            *_, partial = heapq.heappop(self._queue)
            self._steps += 1
            whole = partial.removed | self._forced
            choices = [] if partial.is_after_freed else self._open_choices(partial)
            if not all(choices):
                continue
            least = sum(map(self._cost, partial.removed)) + sum(min(map(self._cost, each)) for each in choices)
            if least > partial.least:
                self._push(partial._replace(least=least))
            elif choices:
                self._branch(partial._replace(least=least), min(choices, key=len))
            elif whole in seen or (partial.is_after_freed and found.has_subset_of(whole)):
                continue
            elif self._knows_all or (support := self._graph.support_without(whole)) is None:
                found.add(whole)
                yield whole
            elif self._graph.minimal_part(support, self._matched) is not None:
                if found.members and len(self._targets) > known + _MOST_LEARNT:
                    self.has_given_up = True
                    return
                self._note(support)
                self._push(partial)
            else:
                seen.add(whole)
                for fact in sorted(support):
                    self._push(_Partial(partial.removed | {fact}, frozenset(), is_after_freed=True))

    def _note(self, support: Support) -> None:
        for fact in support:
            self._hits[fact] |= 1 << len(self._targets)
        self._targets.append(sorted(support))

    def _branch(self, partial: _Partial, choice: Sequence[Triple]) -> None:
        ordered = sorted(choice, key=lambda fact: (self._cost(fact), -self._hits[fact].bit_count()))
        children = []
        for position, fact in enumerate(ordered):
            removed, kept = {*partial.removed, fact}, partial.kept.union(ordered[:position])
            # A target with one fact left leaves no choice.
            for number in _bits(self._hit_by(ordered[:position]) & ~self._hit_by(removed)):
                left = [each for each in self._targets[number] if each not in kept]
                removed.update(left if len(left) == 1 else ())
            if self._needs_each(removed):
                children.append(
                    _Partial(frozenset(removed), kept, partial.least + self._cost(fact) - self._cost(ordered[0]))
                )
        # Of equals, the last to be pushed is taken first.
        for child in reversed(children):
            self._push(child)

    def _push(self, partial: _Partial) -> None:
        # Only the order of cost shows that a set which goes after freed matches is minimal.
        is_depth_first = self._steps > _STEPS_IN_ORDER and not self._matched
        heapq.heappush(self._queue, (0 if is_depth_first else partial.least, -next(self._order), partial))

    def _open_choices(self, partial: _Partial) -> list[list[Triple]]:
        """The facts that may still go, of some targets that are not hit. No two of these lists share a fact."""
        unhit, choices = ((1 << len(self._targets)) - 1) & ~self._hit_by(partial.removed), []
        while unhit:
            number = _lowest_bit(unhit)
            choices.append([fact for fact in self._targets[number] if fact not in partial.kept])
            unhit &= ~(self._hit_by(choices[-1]) | 1 << number)
        return choices

    def _needs_each(self, facts: Iterable[Triple]) -> bool:
        """Whether each of the facts is the only one to hit some target."""
        masks, once, twice = [self._hits[fact] for fact in facts], 0, 0
        for mask in masks:
            once, twice = once | mask, twice | (once & mask)
        return all(mask & ~twice for mask in masks)

    def _hit_by(self, facts: Iterable[Triple]) -> int:
        hit = 0
        for fact in facts:
            hit |= self._hits[fact]
        return hit


def _lowest_bit(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield _lowest_bit(mask)
        mask &= mask - 1
