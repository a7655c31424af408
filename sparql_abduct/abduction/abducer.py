"""Runs the search size by size, and stops as soon as the caller has enough."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import count

from sparql_abduct.abduction.families import Box, families
from sparql_abduct.abduction.instances import Instantiation
from sparql_abduct.abduction.judge import Judge, Standard
from sparql_abduct.abduction.search import Search, Space
from sparql_abduct.abduction.shapes import Candidates
from sparql_abduct.deadline import OutOfTime
from sparql_abduct.reasoning.model import FIRST_WINDOW, windows
from sparql_abduct.terms import Term

# The most rows that are read in order to count families: of one pattern, and of all those of one size.
COUNTING_WINDOW = 10_000
_COUNTING_ROWS = 30_000
# A scan that has not filled the limit by now is given up, as its rows would fill the memory first.
_WIDEST_WINDOW = 65_536
# Finishing the whole search within this many steps is cheaper than a guided search for each candidate.
_LOOKAHEAD = 500


@dataclass(frozen=True)
class Demand:
    """How much the caller wants: this many explanations, or with `of_families` this many families."""

    entries: float
    of_families: bool
    only_smallest: bool
    # Picks the one family that is wanted.
    is_sought: Callable[[Box], bool] | None = None


class Abducer:
    def __init__(self, space: Space, standard: Standard, own: Collection[Term], fixed: Collection[Term]) -> None:
        """`own` are the question's individuals, and `fixed` all those that are never one choice among many."""
        self._space = space
        self._mode = standard.mode
        self._own = own
        self._fixed = fixed
        self._search = Search(space)
        self._lookahead = _LOOKAHEAD
        self._instantiation = Instantiation(space, standard.mode, sorted(own))
        self.judge = Judge(space, self._search, standard)
        # The families of each size that has any, smallest first, each with whether all its members were found.
        self.levels: list[tuple[list[Box], bool]] = []

    @property
    def has_read_all(self) -> bool:
        """Whether no scan of the data was cut short."""
        return all(is_whole for _, is_whole in self.levels) and not self._space.conditions.is_cut

    def run(self, demand: Demand) -> None:
        """Fills `levels` with more entries than demanded, if there are so many. What is there survives OutOfTime."""
        search, wanted = self._search, demand.entries + 1
        for size in count(1):
            search.advance(size)
            if search.by_size.get(size):
                found = self._level(size, wanted, demand)
                wanted -= 0 if demand.is_sought else found
            if wanted <= 0 or ((demand.only_smallest or demand.is_sought) and any(boxes for boxes, _ in self.levels)):
                return
            if search.is_finished and size >= max(search.by_size, default=0):
                return

    def _level(self, size: int, wanted: float, demand: Demand) -> int:
        if self._mode == "representative":
            self._search.advance(self._space.max_size, self._lookahead)
            self._lookahead = 0
        candidates = Candidates(size, self._fixed)
        boxes: list[Box] = []
        is_whole = False
        try:
            for window in windows(self._first_window(size, wanted, demand)):
                was_all_read = self._instantiation.fill(candidates, self._search.by_size[size], window)
                boxes.extend(self.judge.accepted(candidates))
                is_whole = was_all_read
                is_widest = demand.of_families or window >= max(_WIDEST_WINDOW, wanted)
                if is_whole or is_widest or sum(box.size() for box in boxes) >= wanted:
                    break
        except OutOfTime:
            self._keep(boxes, False, demand)
            raise
        found = self._keep(boxes, is_whole, demand)
        return len(found) if demand.of_families else sum(box.size() for box in found)

    def _first_window(self, size: int, wanted: float, demand: Demand) -> float:
        if wanted == math.inf:
            return math.inf
        patterns = self._search.by_size[size]
        reading = sum(bool(pattern.conditions) or self._mode != "representative" for pattern in patterns)
        return max(FIRST_WINDOW, min(COUNTING_WINDOW, _COUNTING_ROWS // (reading or 1)) if demand.of_families else 0)

    def _keep(self, boxes: list[Box], is_whole: bool, demand: Demand) -> list[Box]:
        found = families(boxes, self._own, self._space.conditions.model.program.rank)
        if demand.is_sought:
            found = list(filter(demand.is_sought, found))
        if found or not (is_whole or demand.is_sought):
            self.levels.append((found, is_whole))
        return found
