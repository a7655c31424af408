"""The best-first search for the cheapest edits under which a query returns its tuple.

A state is a partial match of the query against a sample of the store. A step matches one more goal: as it is written,
which is free, or by an edit, which has a cost. A whole match is a candidate, and running its query decides.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, Protocol

from sparql_abduct.evidence.neighbourhood import Neighbourhood
from sparql_abduct.fixes.query.expansion import Expansion
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix, cost_of
from sparql_abduct.fixes.query.repair_checking import Repair
from sparql_abduct.runtime.deadline import Deadline

MOST_GUESSES = 4
MOST_READINGS = 3
MOST_REPAIRS = 4

_MOST_STEPS, _MOST_REQUESTS, _MOST_CANDIDATES = 800, 60, 30
_STEPS_FOR_RIVALS, _STEPS_FOR_SIDE_PART = 120, 120
_STEPS_AHEAD = 30
# A reading that costs this much more than the best one is no rival.
_MARGIN = 1.0
# Steps within this much of one that waits for the store are taken first, so that they share its request.
_LOOK_AHEAD = 2.0


class MatchChecker(Protocol):
    """What the search asks of each whole match."""

    # The number of queries that it has run.
    tried: int

    def check(self, match: PartialMatch) -> Repair | list[QueryFix]:
        """The repair, or else the fixes that might make one of it."""


class _Entry(NamedTuple):
    """A whole match to check, or a step to take from a partial one."""

    priority: float
    order: int
    match: PartialMatch | None
    step: Callable[[], Iterable[Reading]] | None


class RepairSearch:
    """The search for one question's repairs. It keeps what it has found when the time runs out."""

    def __init__(
        self, expansion: Expansion, checker: MatchChecker, neighbourhood: Neighbourhood, deadline: Deadline
    ) -> None:
        self.expansion = expansion
        self.checker = checker
        self._neighbourhood = neighbourhood
        self._deadline = deadline
        self._queue: list[_Entry] = []
        self._waiting: list[_Entry] = []
        self._order = count()
        self._bound = float("inf")
        self._found: list[tuple[float, Repair]] = []
        # The cheapest whole match, whether or not its query returns the tuple.
        self.nearest: PartialMatch | None = None
        # The cheapest of the matches that have the fewest goals left.
        self.furthest: PartialMatch | None = None

    @property
    def repairs(self) -> list[Repair]:
        """The repairs, cheapest first. Those that differ from a cheaper one in their facts are the last to be cut."""
        ranked = [repair for _, repair in sorted(self._found, key=lambda pair: pair[0])]
        readings = readings_among(ranked)
        others = [each for each in ranked if each not in readings][: MOST_REPAIRS - len(readings)]
        return [each for each in ranked if each in readings or each in others]

    def run(self) -> None:
        """Searches until no cheap enough match is left, or a limit is reached."""
        heappush(self._queue, _Entry(0, next(self._order), None, self.expansion.starts))
        is_side_part = self.expansion.case.focus is not None
        steps_left = _STEPS_FOR_SIDE_PART if is_side_part else _MOST_STEPS
        while True:
            steps_left -= 1
            if self._found:
                steps_left = min(steps_left, 0 if is_side_part else _STEPS_FOR_RIVALS)
            if not steps_left:
                return
            self._deadline.check()
            if self._is_time_to_fetch():
                self._fetch()
            if not self._queue or self._queue[0].priority > self._bound or self.checker.tried >= _MOST_CANDIDATES:
                return
            entry = heappop(self._queue)
            if entry.match and self._is_stranded(entry.match) and not self._may_be_nearest(entry.match):
                continue
            if entry.match and (not self.furthest or len(entry.match.goals) < len(self.furthest.goals)):
                self.furthest = entry.match
            if entry.step:
                self._take(entry, entry.step)
            elif entry.match:
                self._check(entry.match)
                if len(readings_among(self.repairs)) == MOST_READINGS:
                    return

    def read_ahead(self) -> None:
        """Takes the steps that need no request, and so notes what the first one will ask for."""
        heappush(self._queue, _Entry(0, next(self._order), None, self.expansion.starts))
        for _ in range(_STEPS_AHEAD):
            if not self._queue or self._is_time_to_fetch() or not (step := self._queue[0].step):
                return
            self._take(heappop(self._queue), step)

    def _fetch(self) -> None:
        """Sends the request that steps are waiting for, and queues them again. Past the limit, they are given up."""
        if self._neighbourhood.fetches < _MOST_REQUESTS:
            self._neighbourhood.fetch()
            for entry in self._waiting:
                heappush(self._queue, entry)
        self._waiting.clear()

    def _is_stranded(self, match: PartialMatch) -> bool:
        return match.is_stranded(self.expansion.known.unknown)

    def _may_be_nearest(self, match: PartialMatch) -> bool:
        """Whether a match that no query will bear out is worth going on with, for faults that are evident anyway."""
        return not self.nearest and all(fix.is_evident or fix.is_slip for fix in match.fixes)

    def _is_time_to_fetch(self) -> bool:
        if not self._waiting or not self._queue:
            return bool(self._waiting)
        first = self._queue[0]
        cheapest = min(entry.priority for entry in self._waiting)
        return first.priority > min(cheapest + _LOOK_AHEAD, self._bound) or first.step is None

    def _take(self, entry: _Entry, step: Callable[[], Iterable[Reading]]) -> None:
        misses = self._neighbourhood.misses
        successors = list(step())
        if self._neighbourhood.misses > misses:
            self._waiting.append(entry)
            return
        for each in successors:
            if isinstance(each, PartialMatch):
                self._push(each)
            elif entry.match:
                # The deferred edit is the one that the estimate counted on.
                priority = max(
                    self._priority(entry.match) + each.cost - cost_of(GUESS.of()), entry.match.cost + each.cost
                )
                heappush(self._queue, _Entry(priority, next(self._order), entry.match, each.readings))

    def _push(self, match: PartialMatch) -> None:
        guesses = {fix.substitution or fix for fix in match.fixes if fix.is_guess}
        if len(guesses) <= MOST_GUESSES and all(
            map(match.case.may_edit, (edit.span for fix in match.fixes for edit in fix.edits))
        ):
            step = partial(self.expansion.successors, match) if match.goals else None
            heappush(self._queue, _Entry(self._priority(match), next(self._order), match, step))

    def _priority(self, match: PartialMatch) -> float:
        return match.cost + cost_of(GUESS.of()) * self.expansion.doubts(match)

    def _check(self, match: PartialMatch) -> None:
        self.nearest = self.nearest or match
        if self._is_stranded(match):
            return
        outcome = self.checker.check(match)
        if isinstance(outcome, Repair):
            self._found.append((match.cost, outcome))
            self._bound = min(self._bound, match.cost + (_MARGIN if outcome.is_guess else 0))
        else:
            for fix in outcome:
                self._push(match.fixing(fix))


def readings_among(repairs: Sequence[Repair]) -> list[Repair]:
    """The first repair, and its rival readings: they keep all of the query, and match other facts than those before."""
    kept = [*repairs[:1]]
    for repair in repairs[1:]:
        is_new = not any(other.facts <= repair.facts or repair.facts <= other.facts for other in kept)
        if is_new and repair.is_reading and kept[0].is_reading:
            kept.append(repair)
    return kept[:MOST_READINGS]
