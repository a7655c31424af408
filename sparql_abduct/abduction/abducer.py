"""Runs the search size by size, and stops as soon as the caller has enough."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, count, islice
from typing import NamedTuple, TypeAlias

from sparql_abduct.abduction.candidate_checker import CandidateChecker, Requirements
from sparql_abduct.abduction.canonical_forms import PendingCandidates
from sparql_abduct.abduction.families import Family, families
from sparql_abduct.abduction.instances import Instantiation
from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.abduction.probing import Probe
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.search import Search
from sparql_abduct.logic.atoms import predicate_of
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW, windows
from sparql_abduct.runtime.deadline import OutOfTime

# The most rows that are read in order to count families: of one pattern, and of all those of one size.
COUNTING_WINDOW = 10_000
_COUNTING_ROWS = 30_000
# A scan that has not filled the limit by now is given up, as its rows would fill the memory first.
_WIDEST_WINDOW = 65_536
# Finishing the whole search within this many steps is cheaper than a guided search for each candidate.
_LOOKAHEAD = 300
# A size that takes more steps of the search, or more verdicts, is done in portions, each twice as large as the last.
# So a page is filled from the first of them. These are counts and not times, so that every run has the same order.
# Single facts are all checked at once, which keeps the families of the first page whole.
FIRST_STEPS = 2_500
FIRST_VERDICTS = 400
# About what the other kinds of work take, in steps of the search.
_STEPS_A_COMPARISON, _STEPS_A_ROW, _STEPS_A_VERDICT = 0.01, 0.1, 10

# Whether to give up, by the size that is sought, the smallest that has been found, and the work done.
MayStop: TypeAlias = Callable[[int, float, float], bool]


@dataclass(frozen=True)
class ResultLimit:
    """How much the caller wants: this many explanations, or with `of_families` this many families."""

    entries: float
    of_families: bool
    only_smallest: bool
    # Picks the one family whose members are wanted.
    is_sought: Callable[[Family], bool] | None = None
    # The part of a family that counts, where the caller shows only some.
    shown: Callable[[Family], Family | None] | None = None

    def entries_in(self, batch: "Batch") -> int:
        if self.is_sought:
            return batch.size()
        shown = [part for family in batch.families if (part := self.shown(family) if self.shown else family)]
        return len(shown) if self.of_families else sum(family.size() for family in shown)


class Batch(NamedTuple):
    """The families of one size that one portion of the work gave, and whether it had all of their rows."""

    families: list[Family]
    is_whole: bool
    # The abducer's work up to its end.
    work: float = 0

    def size(self) -> int:
        return sum(family.size() for family in self.families)


class Abducer:
    """The explanations of one observation, in batches. It keeps what it has proved when the time runs out."""

    def __init__(self, problem: AbductionProblem, requirements: Requirements, fixed: Collection[Term]) -> None:
        """Sets up the search and its checks. `fixed` are the individuals that are never one choice among many."""
        self._problem = problem
        self._mode = requirements.mode
        self._fixed = fixed
        self._search = Search(problem, is_impossible=self._is_impossible)
        self._lookahead = _LOOKAHEAD if requirements.mode == "representative" else 0
        self._instantiation = Instantiation(problem, requirements.mode)
        self._is_cut = False
        self._is_in_portions = False
        self.checker = CandidateChecker(problem, self._search, requirements)
        self.probe = Probe(problem, self._search, self.checker, requirements.mode, fixed)
        self._is_observation_contradictory = cache(self.checker.is_observation_contradictory)
        # Set when data that is inconsistent already may allow more explanations.
        self.may_miss_excused = False
        # Set when the observation itself contradicts the data.
        self.is_hopeless = False
        self._may_stop: MayStop | None = None
        self._verdicts = 0
        # The size whose search was left unfinished at the caller's word, if any.
        self.stopped_at: int | None = None
        # Smallest first. A larger limit only adds batches at the end, so pages of a result fit together.
        self.batches: list[Batch] = []

    @property
    def has_read_all(self) -> bool:
        """Whether no scan of the data was cut short."""
        return not (self._is_cut or self._problem.conditions.is_cut)

    @property
    def work(self) -> float:
        """The work so far, in steps. It is counted, so neither the machine nor what is cached changes it."""
        searched = self._search.steps_taken + _STEPS_A_COMPARISON * self._search.comparisons
        return searched + _STEPS_A_ROW * self._instantiation.rows_read + _STEPS_A_VERDICT * self._verdicts

    def run(self, limit: ResultLimit, may_stop: MayStop | None = None) -> None:
        """Fills `batches` with more entries than the limit, if there are so many. `may_stop` is asked between steps."""
        self._may_stop = may_stop
        wanted = limit.entries + 1
        for size in count(1):
            if limit.is_sought:
                if self._seek(size, wanted, limit.is_sought):
                    return
            elif limit.of_families:
                wanted -= self._keep(self._counted(size, wanted < math.inf), wanted, limit.entries_in)
            else:
                wanted -= self._keep(self._listed(size, wanted < math.inf), wanted, limit.entries_in)
            if wanted <= 0 or self._is_hopeless() or self.stopped_at:
                return
            # After a scan that was cut short, larger explanations may not be the smallest.
            if (limit.only_smallest and (self.batches or self._is_cut)) or self._search.ends_at(size):
                break
        is_excused = self.checker.excuses.are_in_data(COUNTING_WINDOW if wanted < math.inf else math.inf)
        self.may_miss_excused = bool(is_excused)
        self._is_cut |= is_excused is None

    def _may_stop_at(self, size: int) -> bool:
        smallest = len(self.batches[0].families[0].ends) if self.batches else math.inf
        return self._may_stop is not None and self._may_stop(size, smallest, self.work)

    def _is_impossible(self, atom: Atom) -> bool:
        """Whether the search may drop the atom because it contradicts the data.

        Until there is something to show, contradictory candidates are sought too: they may be the cause.
        """
        return bool(self.batches or self.checker.conflicts) and self.checker.contradicts_data(atom)

    def _is_hopeless(self) -> bool:
        self.is_hopeless = bool(self.checker.conflicts) and not self.batches and self._is_observation_contradictory()
        return self.is_hopeless

    def _keep(self, batches: Iterable[Batch], wanted: float, entries_in: Callable[[Batch], int]) -> int:
        """Keeps batches until they have enough entries, and says how many they have."""
        found = 0
        for batch in batches:
            if batch.families:
                self.batches.append(batch._replace(work=self.work))
                found += entries_in(batch)
            if found >= wanted or self._is_hopeless() or self.stopped_at:
                break
        return found

    def _listed(self, size: int, is_limited: bool) -> Iterator[Batch]:
        """The batches of single explanations of one size, read in ever wider windows of rows."""
        candidates = PendingCandidates(size, self._fixed, self._problem.evaluator.deadline)
        for patterns in self._patterns(size, is_limited):
            yield from self._read(candidates, patterns, windows(FIRST_WINDOW if is_limited else math.inf), is_limited)

    def _counted(self, size: int, is_limited: bool) -> Iterator[Batch]:
        """The batches of families of one size.

        The rows of each pattern are read once, so that they stay in one family.
        """
        candidates = PendingCandidates(size, self._fixed, self._problem.evaluator.deadline)
        for patterns in self._patterns(size, is_limited):
            window = self._counting_window(patterns) if is_limited else math.inf
            yield from self._read(candidates, patterns, [window], is_limited)

    def _seek(self, size: int, wanted: float, is_sought: Callable[[Family], bool]) -> bool:
        """Finds the family as counting did, with a limit or without, and keeps its members."""
        self._is_in_portions = False
        members = self._members_of(size, is_sought, is_limited=True)
        # A family's first portion has the id of the whole.
        if wanted == math.inf and (members is None or self._is_in_portions):
            members = self._members_of(size, is_sought, is_limited=False) or members
        if members:
            self._is_cut = False
            self._keep(members, wanted, Batch.size)
        return members is not None

    def _members_of(self, size: int, is_sought: Callable[[Family], bool], is_limited: bool) -> Iterator[Batch] | None:
        candidates = PendingCandidates(size, self._fixed, self._problem.evaluator.deadline)
        for patterns in self._patterns(size, is_limited):
            window = self._counting_window(patterns) if is_limited else math.inf
            for counted in self._read(candidates, patterns, [window], is_limited):
                if sought := next(filter(is_sought, counted.families), None):
                    more = () if counted.is_whole else self._continued(sought, candidates, patterns, window)
                    return chain([Batch([sought], counted.is_whole)], more)
        return None

    def _continued(
        self, family: Family, candidates: PendingCandidates, patterns: Sequence[Pattern], window: float
    ) -> Iterator[Batch]:
        """The members of a family that windows wider than this one add."""
        candidates.pending.clear()
        for batch in self._read(candidates, patterns, islice(windows(window), 1, None), is_limited=False):
            yield batch._replace(families=list(filter(family.is_continued_by, batch.families)))

    def _patterns(self, size: int, is_limited: bool) -> Iterator[list[Pattern]]:
        """The patterns of one size, a portion at a time."""
        search, given = self._search, 0
        may_stop = partial(self._may_stop_at, size)
        for steps in _doubling(FIRST_STEPS if is_limited else math.inf):
            search.advance(size, steps, may_stop)
            is_last = search.completed_size >= size
            self._is_in_portions |= not is_last
            if is_last and search.by_size.get(size):
                search.advance(self._problem.max_size, self._lookahead, may_stop)
                self._lookahead = 0
            if not is_last and may_stop():
                self.stopped_at = size
                return
            if patterns := search.by_size.get(size, [])[given:]:
                given += len(patterns)
                yield sorted(patterns, key=self._distance)
            if is_last:
                return

    def _distance(self, pattern: Pattern) -> list[int]:
        """How far the pattern's facts are from the query's own words."""
        rank = self._problem.evaluator.program.rank
        return sorted((rank.get(predicate_of(fact), 0) for fact in pattern.facts), reverse=True)

    def _counting_window(self, patterns: Sequence[Pattern]) -> int:
        reading = sum(bool(pattern.conditions) or self._mode != "representative" for pattern in patterns)
        return max(FIRST_WINDOW, min(COUNTING_WINDOW, _COUNTING_ROWS // (reading or 1)))

    def _read(
        self, candidates: PendingCandidates, patterns: Sequence[Pattern], widths: Iterable[float], is_limited: bool
    ) -> Iterator[Batch]:
        """The instances of the patterns that pass, from one window of rows after another until one holds all."""
        for window in widths:
            if self._may_stop_at(candidates.size):
                self.stopped_at = candidates.size
                return
            is_whole = self._instantiation.fill(candidates, patterns, window)
            yield from self._checked(
                candidates, is_whole, FIRST_VERDICTS if is_limited and candidates.size > 1 else math.inf
            )
            if is_whole:
                return
            if window >= _WIDEST_WINDOW:
                break
        self._is_cut = True

    def _checked(self, candidates: PendingCandidates, is_whole: bool, first_portion: float) -> Iterator[Batch]:
        """Checks the candidates, and yields a batch for each portion of verdicts.

        If the time runs out, those reached by then are a last batch.
        """
        rank = self._problem.evaluator.program.rank
        verdicts = self.checker.verdicts(candidates)
        for most in _doubling(first_portion):
            accepted: list[Family] = []
            reached = 0
            try:
                for verdict in verdicts:
                    accepted += verdict.families
                    self._verdicts += verdict.effort
                    if (reached := reached + verdict.effort) >= most:
                        break
                    if self._may_stop_at(candidates.size):
                        self.stopped_at = candidates.size
                        break
            except OutOfTime:
                yield Batch(families(accepted, self._problem.own, rank), is_whole=False)
                raise
            self._is_in_portions |= reached >= most
            yield Batch(families(accepted, self._problem.own, rank), is_whole and not self.stopped_at)
            if reached < most:
                return


def _doubling(first: float) -> Iterator[float]:
    return (first * 2**times for times in count())
