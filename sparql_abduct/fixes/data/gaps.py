"""Whether a link is missing at one of its ends, by how many such links the end's peers have."""

import math
import statistics
from functools import cache
from typing import NamedTuple

from sparql_abduct.evidence.counts import FEW, Counts, End
from sparql_abduct.evidence.odds import Gap
from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import Term
from sparql_abduct.results import reasons

# A sample of peers shows odds of no more than about 30 to 1, either way.
MOST_LOG_ODDS = 3.5
# The odds of one more link where there is nobody to compare with.
UNCOMPARED = 0.3
# An individual that was left out of the samples is far from the question's own.
_LEFT_OUT = 0.02
# The most by which the class of a value changes the odds.
_CLASS_MATTERS = 30
# However many links an end has already, its peers may well have one more.
_ONE_MORE = 0.5


class LinkNeed(NamedTuple):
    """What the counts say of one more link at an end."""

    # How much likelier the data becomes with the link, and how much that is for a usual end.
    odds: float
    usual_odds: float
    # The log-odds that the end has too few links. A hub draws further links without lacking any.
    lack: float
    reasons: tuple[str, ...] = ()


class Gaps:
    """The needs of the ends of suggested links, by one question's counts."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        self.need = cache(self._need)
        self._alone = cache(self._need_alone)
        self._typical = cache(self._need_of_typical)
        self.degrees = cache(self._degrees)
        self._usual_classes = cache(self._commonest_classes)

    def classes_of(self, end: End) -> frozenset[Term]:
        """The individual's classes. One that was not sampled gets the commonest among those that were."""
        classes = self._counts.classes
        return classes[end.individual] if end.individual in classes else self._usual_classes(end.role)

    def has_peers(self, end: End) -> bool:
        """Whether the end was compared with enough others."""
        comparison = self._counts.comparisons.get(end)
        peers = comparison.of_peers if comparison and comparison.peer_class else ()
        return max(len(peers), len(self.degrees(end.role))) >= FEW

    def _need(self, end: End, far_classes: frozenset[Term] = frozenset()) -> LinkNeed:
        """The need of a link to a value with these classes."""
        comparison = self._counts.comparisons.get(end)
        return self._need_beside_peers(end, far_classes) if comparison and comparison.of_peers else self._alone(end)

    def _need_alone(self, end: End) -> LinkNeed:
        """The need of an end that has no peers of its own, beside the other candidates if there are any."""
        counts = self._counts
        if end in counts.degrees:
            alike = self.degrees(end.role, counts.classes[end.individual])
            gap = Gap(counts.degrees[end], alike if len(alike) >= FEW else self.degrees(end.role))
            # Among candidates that have hardly any links, a value with many is best judged by itself.
            by_itself = gap.own - 1 if sum(map(bool, gap.of_peers)) < FEW else 0
            odds = max(gap.odds(), by_itself, counts.rarities.get(end, 0))
            return _need_of(gap, odds, reasons.of_candidate(end, gap))
        if self.degrees(end.role):
            return self._typical(end.role)
        is_left_out = counts.comparisons and end not in counts.comparisons and not counts.is_scant
        odds = UNCOMPARED * (_LEFT_OUT if is_left_out else 1)
        return LinkNeed(odds, UNCOMPARED, _bounded(math.log(odds)))

    def _need_of_typical(self, role: Role) -> LinkNeed:
        """The need of a candidate that was not sampled. It comes just after its like that were."""
        degrees = self.degrees(role)
        odds = 0.9 * statistics.median_low(Gap(degree, degrees).odds() for degree in degrees)
        return LinkNeed(odds, _mean(degrees), _bounded(math.log(min(odds, 1))))

    def _need_beside_peers(self, end: End, far_classes: frozenset[Term]) -> LinkNeed:
        comparison = self._counts.comparisons[end]
        gap = comparison.gap()
        odds, far = gap.odds(), None
        if far_classes and (comparison.has_typed_values or not any(gap.of_peers)):
            typed = comparison.gap(far_classes)
            # With no link at all, the class is a matter of which value, and not of whether one is missing.
            if gap.own and typed != gap and (any(typed.of_peers) or odds < 1):
                gap, far = typed, min(far_classes, key=lambda name: (self._counts.uses.get(name, math.inf), name))
            # The count of all values sets bounds, as a sample may miss a class, or a value may lack its own.
            odds = min(max(typed.odds(), odds / _CLASS_MATTERS), odds * _CLASS_MATTERS)
        return _need_of(gap, odds, reasons.of_gap(end, gap, comparison, far))

    def _degrees(self, role: Role, classes: frozenset[Term] = frozenset()) -> tuple[int, ...]:
        """The numbers of links of the sampled candidates that have these classes."""
        counts = self._counts
        sample = counts.samples.get(role, ())
        return tuple(counts.degrees[End(each, role)] for each in sample if classes <= counts.classes[each])

    def _commonest_classes(self, role: Role) -> frozenset[Term]:
        classes = self._counts.classes
        return statistics.mode([classes[each] for each in self._counts.samples.get(role, ())] or [frozenset()])


def _need_of(gap: Gap, odds: float, lines: tuple[str, ...]) -> LinkNeed:
    more = gap.peers_with_more
    lack = math.log((more + 0.5) / (len(gap.of_peers) - more + 0.5))
    if gap.own:
        lack = min(math.log(gap.odds()), max(lack, _ONE_MORE))
    return LinkNeed(odds, _mean(gap.of_peers), _bounded(lack), lines)


def _mean(degrees: tuple[int, ...]) -> float:
    return (sum(degrees) + 1) / (len(degrees) + 1)


def _bounded(log_odds: float) -> float:
    return max(-MOST_LOG_ODDS, min(log_odds, MOST_LOG_ODDS))
