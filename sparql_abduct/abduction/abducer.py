"""Runs the search size by size, and stops as soon as the caller has enough."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, count
from typing import NamedTuple

from sparql_abduct.abduction.candidate_checker import CandidateChecker, Standard
from sparql_abduct.abduction.canonical_forms import Candidates
from sparql_abduct.abduction.families import Family, families
from sparql_abduct.abduction.instances import Instantiation
from sparql_abduct.abduction.search import AbductionProblem, Search
from sparql_abduct.deadline import OutOfTime
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoning.evaluator import FIRST_WINDOW, windows

# The most rows that are read in order to count families: of one pattern, and of all those of one size.
COUNTING_WINDOW = 10_000
_COUNTING_ROWS = 30_000
# A scan that has not filled the limit by now is given up, as its rows would fill the memory first.
_WIDEST_WINDOW = 65_536
# Finishing the whole search within this many steps is cheaper than a guided search for each candidate.
_LOOKAHEAD = 500


@dataclass(frozen=True)
class ResultLimit:
    """How much the caller wants: this many explanations, or with `of_families` this many families."""

    entries: float
    of_families: bool
    only_smallest: bool
    # Picks the one family whose members are wanted.
    is_sought: Callable[[Family], bool] | None = None


class Batch(NamedTuple):
    """The families of one size that one window of the data added, and whether that window held all rows."""

    families: list[Family]
    is_whole: bool

    def size(self) -> int:
        return sum(box.size() for box in self.families)


class Abducer:
    def __init__(
        self, space: AbductionProblem, standard: Standard, own: Collection[Term], fixed: Collection[Term]
    ) -> None:
        """`own` are the question's individuals, and `fixed` all those that are never one choice among many."""
        self._space = space
        self._mode = standard.mode
        self._own = own
        self._fixed = fixed
        self._search = Search(space)
        self._lookahead = _LOOKAHEAD
        self._instantiation = Instantiation(space, standard.mode, sorted(own))
        self._is_cut = False
        self.judge = CandidateChecker(space, self._search, standard)
        # Smallest first. A larger demand only adds batches at the end, so pages of a result fit together.
        self.batches: list[Batch] = []

    @property
    def has_read_all(self) -> bool:
        """Whether no scan of the data was cut short."""
        return not (self._is_cut or self._space.conditions.is_cut)

    def run(self, demand: ResultLimit) -> None:
        """Fills `batches` with more entries than demanded, if there are so many. What is there survives OutOfTime."""
        wanted = demand.entries + 1
        for size in self._sizes():
            if demand.is_sought:
                if self._seek(size, wanted, demand.is_sought):
                    return
            elif demand.of_families:
                wanted -= self._count(size, wanted)
            else:
                wanted -= self._list(
                    self._read(size, windows(math.inf if wanted == math.inf else FIRST_WINDOW)), wanted
                )
            # After a scan that was cut short, larger explanations may not be the smallest.
            if wanted <= 0 or (demand.only_smallest and (self.batches or self._is_cut)):
                return

    def _sizes(self) -> Iterator[int]:
        """The sizes that have patterns, each once all its patterns are found."""
        search = self._search
        for size in count(1):
            search.advance(size)
            if search.by_size.get(size):
                if self._mode == "representative":
                    search.advance(self._space.max_size, self._lookahead)
                    self._lookahead = 0
                yield size
            if search.ends_at(size):
                return

    def _list(self, batches: Iterable[Batch], wanted: float) -> int:
        """Keeps batches until they have enough explanations, and says how many they have."""
        found = 0
        for batch in batches:
            self._keep(batch)
            found += batch.size()
            if batch.is_whole or found >= wanted:
                break
        self._is_cut |= not batch.is_whole
        return found

    def _count(self, size: int, wanted: float) -> int:
        """Reads once, since a family must not be split between batches."""
        found = 0
        for batch in self._read(size, [math.inf if wanted == math.inf else self._counting_window(size)]):
            self._keep(batch)
            self._is_cut |= not batch.is_whole
            found += len(batch.families)
        return found

    def _seek(self, size: int, wanted: float, is_sought: Callable[[Family], bool]) -> bool:
        """Finds the family as counting did, and then reads on for more of its members."""
        for first in self._counting_window(size), *([math.inf] if wanted == math.inf else []):
            batches = self._read(size, windows(first))
            counted = next(batches)
            if sought := next(filter(is_sought, counted.families), None):
                later = (Batch(list(filter(sought.is_continued_by, more)), is_whole) for more, is_whole in batches)
                self._list(chain([Batch([sought], counted.is_whole)], later), wanted)
                return True
            if counted.is_whole:
                break
        return False

    def _counting_window(self, size: int) -> int:
        patterns = self._search.by_size[size]
        reading = sum(bool(pattern.conditions) or self._mode != "representative" for pattern in patterns)
        return max(FIRST_WINDOW, min(COUNTING_WINDOW, _COUNTING_ROWS // (reading or 1)))

    def _read(self, size: int, widths: Iterable[float]) -> Iterator[Batch]:
        """A batch for each window. If the time runs out, what was judged by then is a last batch."""
        model = self._space.conditions.model
        candidates, rank = Candidates(size, self._fixed, model.deadline), model.program.rank
        for window in widths:
            boxes: list[Family] = []
            try:
                is_whole = self._instantiation.fill(candidates, self._search.by_size[size], window)
                boxes.extend(self.judge.accepted(candidates))
            except OutOfTime:
                yield Batch(families(boxes, self._own, rank), is_whole=False)
                raise
            yield Batch(families(boxes, self._own, rank), is_whole)
            if window >= _WIDEST_WINDOW:
                return

    def _keep(self, batch: Batch) -> None:
        if batch.families:
            self.batches.append(batch)
