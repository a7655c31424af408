"""Lists a question's explanations in order of likelihood.

The first batches of the search are the pool, whatever the limit, so that pages fit together. Probes add to it what a
search in order of size reaches late. Each further batch that a larger limit brings is ranked after the one before.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from sparql_abduct.abduction.abducer import Batch
from sparql_abduct.abduction.families import Family
from sparql_abduct.errors import StoreError
from sparql_abduct.evidence.counts import End
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.gathering import Gatherer
from sparql_abduct.evidence.peers import first_links
from sparql_abduct.fixes.data.chances import Chance, Chances
from sparql_abduct.fixes.data.ordering import Cell, best_first, cells_of, without
from sparql_abduct.fixes.data.places import Places
from sparql_abduct.fixes.data.scoring import Scorer
from sparql_abduct.fixes.data.surroundings import Surroundings
from sparql_abduct.fixes.judgement import score
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import Term, can_be_named
from sparql_abduct.questions.why_not.entries import (
    BETWEEN_CHECKS,
    conditions_of,
    end_of_page,
    family_entry,
    lists_families,
)
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.model import Explanation, Weighing
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.base import CutReply

# A fresh individual takes a link and a class, and perhaps one fact more, where a stored one takes the link.
_FURTHER_SIZES = 2
_LEADS = 12
# A lead with less than this share of the best one's chance is not looked into.
_WORTH_PROBING = 0.02


class _Found(NamedTuple):
    """A family to show, and the one that the search gave, by whose id its members are asked for."""

    shown: Family
    origin: Family
    is_whole: bool


class Ranking:
    """One inquiry's explanations, likeliest first. Where no sample could be read, priors decide the order."""

    def __init__(self, inquiry: Inquiry, evidence: Evidence, read_ahead: Callable[[], None] | None = None) -> None:
        self._inquiry = inquiry
        self._options = inquiry.question.options
        self._is_grouped = lists_families(self._options)
        self._evidence = evidence
        self._gatherer = Gatherer(evidence, read_ahead)
        self._counts = self._gatherer.counts
        self._spelling = replace(inquiry.quota.spelling, counts=self._counts)
        self._pool, self._later = _split(inquiry)
        found = sum(map(inquiry.quota.limit.entries_in, inquiry.batches))
        self._fills_pool = found > inquiry.quota.pool_size
        self.is_stopped_by_limit = found > inquiry.quota.limit.entries
        self._probed: list[Family] = []
        self._is_sampled = False
        self._weighed = self._unweighed = 0

    def weigh(self, *, may_probe: bool) -> None:
        """Reads the samples and runs the probes. A store that refuses a sample costs the order, and not the result."""
        abducer, found = self._inquiry.abducer, [family for batch in self._pool for family in batch.families]
        if not abducer or not found:
            return
        options, smallest = self._options, len(found[0].ends)
        if may_probe and self._fills_pool and not options.family and options.minimal != "cardinality":
            for size in range(len(found[-1].ends), smallest + _FURTHER_SIZES + 1):
                if size > smallest and not self._probed:
                    self._probed += abducer.probe.with_new_individuals(size)
        with suppress(StoreError, CutReply):
            # The trace will most likely want these.
            own = filter(can_be_named, self._inquiry.question.answer.values()) if options.findings else ()
            for each in own:
                self._evidence.surveyor.read(first_links(each, outward=True))
            self._gatherer.count([*found, *self._probed])
            self._gatherer.gather([each.shown for each in self._first_tier()], are_whole=self._pool[0].is_whole)
            self._is_sampled = True
        if may_probe and not self._pool[0].is_whole and (leads := self._leads()):
            self._probed += abducer.probe.naming(leads, smallest)

    @property
    def pool(self) -> tuple[list[Cell], Places]:
        """The cells of the explanations that are ranked first, and their places."""
        return [cell for some in self._first_cells for cell in some], self._places

    def values_for(self, end: End) -> dict[Term, Chance]:
        """The values that the store points to for a link to anything, the likeliest first."""
        self._gatherer.seek_values(end)
        chances = Chances(self._counts)
        return {value: chances.of(end, value) for value in chances.likeliest(end)}

    def entries(self) -> Iterator[Explanation]:
        """Lists the entries from the offset to the end of the page, likeliest first."""
        return islice(self._entries(), self._options.offset, end_of_page(self._options))

    def weighing(self) -> Weighing | None:
        if not self._weighed + self._unweighed:
            return None
        is_all = self._is_sampled and not (self._unweighed or self._later or self.is_stopped_by_limit)
        return Weighing(self._weighed * self._is_sampled, is_all)

    def _leads(self) -> list[Term]:
        """The likeliest values that the samples point to, which the search's window of rows may have missed."""
        chances, leads = self._chances, list[Term]()
        for end in self._counts.leads:
            best = list(filter(can_be_named, chances.likeliest(end)))[:_LEADS]
            leads += (
                each for each in best if chances.of(end, each).own >= _WORTH_PROBING * chances.of(end, best[0]).own
            )
        return list(dict.fromkeys(leads))

    @cached_property
    def _chances(self) -> Chances:
        return Chances(self._counts)

    @cached_property
    def _scorer(self) -> Scorer:
        return Scorer(self._counts, self._chances, self._spelling.hierarchy, self._surroundings())

    @cached_property
    def _first(self) -> list[_Found]:
        return self._first_tier()

    @cached_property
    def _first_cells(self) -> list[list[Cell]]:
        # The pool is listed however late it is.
        return [cells_of(each.shown, self._scorer, self._counts, Deadline()) for each in self._first]

    @cached_property
    def _places(self) -> Places:
        pool = ((cell.estimate, cell.members.size()) for some in self._first_cells for cell in some)
        return Places(pool, self._scorer.chances, is_whole=all(batch.is_whole for batch in self._pool[-1:]))

    def _entries(self) -> Iterator[Explanation]:
        deadline, ceiling = self._inquiry.deadline, 0.0
        tier, cells = self._first, self._first_cells
        for batch in None, *self._later:
            if batch:
                tier = self._kept([batch], [each.shown for each in self._first if self._probed])
                cells = [cells_of(each.shown, self._scorer, self._counts, deadline) for each in tier]
            for cell in (cell for some in cells for cell in some):
                self._weighed += cell.members.size() * cell.is_weighed
                self._unweighed += not cell.is_weighed
            for entry, cell in _families(tier, cells) if self._is_grouped else _members(cells, deadline):
                measures = self._places.measures(cell.estimate)
                ceiling = min(ceiling, round(_log_chance(score(measures)), 3))
                lines = dict.fromkeys(line for each in measures for line in each.reasons)
                yield replace(entry, score=ceiling, reasons=tuple(lines))

    def _surroundings(self) -> Surroundings:
        inquiry = self._inquiry
        facts = [inquiry.reasoner.ontology_facts, *([inquiry.module.stored] if inquiry.module else [])]
        return Surroundings(facts, inquiry.own_individuals, self._counts, self._spelling.hierarchy)

    def _first_tier(self) -> list[_Found]:
        """The families that are ranked first: those of the pool, with what the probes add."""
        tier = self._kept(self._pool, [])
        for family in self._probed:
            if not (probed := self._spelling.kept(family)):
                continue
            if not self._options.family and not any(_is_like(each.shown, probed) for each in tier):
                tier.append(_Found(probed, family, is_whole=True))
            elif not self._is_grouped and not self._options.family:
                tier += (_Found(rest, family, False) for rest in without(probed, (each.shown for each in tier)))
            else:
                tier = _joined(tier, probed)
        # The search may have stopped before it came to the spelling that the data uses.
        return tier or [_Found(family, family, batch.is_whole) for batch in self._pool for family in batch.families]

    def _kept(self, batches: Sequence[Batch], shown: Sequence[Family]) -> list[_Found]:
        """The batches' families in the preferred spelling, without the members that are shown already.

        Where one family is asked for, it keeps its own spelling if it has no other.
        """
        return [
            _Found(rest, family, batch.is_whole)
            for batch in batches
            for family in batch.families
            if (kept := self._spelling.kept(family) or (self._options.family and family))
            for rest in without(kept, shown)
        ]


def _split(inquiry: Inquiry) -> tuple[list[Batch], list[Batch]]:
    """The batches of the pool, and the rest."""
    batches, entries = inquiry.batches, 0
    for at, batch in enumerate(batches, 1):
        if (entries := entries + inquiry.quota.limit.entries_in(batch)) > inquiry.quota.pool_size:
            return batches[:at], batches[at:]
    return batches, []


def _is_like(one: Family, other: Family) -> bool:
    """Whether two families have one shape, and share a class or property in each fact."""
    choices = zip(one.predicate_choices, other.predicate_choices, strict=False)
    return (one.ends, one.conditions) == (other.ends, other.conditions) and all(set(a) & set(b) for a, b in choices)


def _joined(tier: Sequence[_Found], probed: Family) -> list[_Found]:
    """Adds the probed rows to each family whose choices of names they all allow, unless another has some of those."""
    joined = list(tier)
    for at, each in enumerate(joined):
        if probed.is_continued_by(each.shown):
            alike = (other.shown for other in joined if _is_like(other.shown, each.shown))
            taken = {row for other in alike for row in other.rows}
            rows = (*each.shown.rows, *(row for row in probed.rows if row not in taken))
            joined[at] = each._replace(shown=each.shown._replace(rows=rows))
    return joined


def _log_chance(log_odds: float) -> float:
    """The log of an explanation's confidence, were its only rival that nothing is wrong."""
    return min(log_odds, 0) - math.log1p(math.exp(-abs(log_odds)))


def _families(tier: Sequence[_Found], cells: Sequence[list[Cell]]) -> Iterator[tuple[Explanation, Cell]]:
    for found, some in sorted(zip(tier, cells, strict=True), key=lambda pair: -pair[1][0].score):
        entry = family_entry(best_first(found.shown, some), found.is_whole)
        family_id = id_of(family_entry(found.origin, is_whole=True)) if entry.choices else None
        yield replace(entry, family_id=family_id), some[0]


def _members(cells: Sequence[list[Cell]], deadline: Deadline) -> Iterator[tuple[Explanation, Cell]]:
    listed = 0
    for cell in sorted((cell for some in cells for cell in some), key=lambda cell: -cell.score):
        conditions = conditions_of(cell.members.conditions)
        for facts in cell.members.members():
            listed += 1
            if listed % BETWEEN_CHECKS == 0:
                deadline.check()
            yield Explanation(tuple(map(as_triple, facts)), conditions), cell
