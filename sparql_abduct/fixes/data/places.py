"""Sets the explanations of a question beside each other, which turns their estimates into scores.

Those that differ only in their values are at one place. The user expects the tuple, so the value is one that the query
admits. At the likeliest place, the chances of those values are therefore scaled to add up to 1, and every other place
gets the same factor, which keeps the order.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sparql_abduct.evidence.counts import End
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.data.chances import Chances
from sparql_abduct.fixes.data.gaps import MOST_LOG_ODDS
from sparql_abduct.fixes.data.scoring import PEERS_HAVE_IT, Estimate
from sparql_abduct.fixes.judgement import score

# The log of the chance of the values, given that facts are missing at the likeliest place.
VALUE_CHANCE = Signal("value-chance", 1)
# The log of how much likelier than usual ones the stored values are that the query admits. With the lack itself,
# it never says more than a sample can.
VALUES_FIT = Signal("values-fit", 0.8)
_LEAST_FIT = -2
# Where a clue makes one value likelier than not, it shows the lack by itself. This is its chance, times the log-odds
# that the peers fall short of showing it.
CLUE_SHOWS_LACK = Signal("clue-shows-lack", 1)


class Place(NamedTuple):
    """The explanations that add facts at the same ends."""

    # The log of their odds together, with those of the values that the search did not come to.
    log_odds: float
    best: Estimate
    fit: tuple[Measure, ...] = ()


def log_odds_of(estimate: Estimate) -> float:
    return score(estimate.measures) + math.log(estimate.chance.own) + estimate.excess


class Places:
    """The places of a pool of explanations, and the measures that follow from them."""

    def __init__(self, pool: Iterable[tuple[Estimate, int]], chances: Chances, *, is_whole: bool) -> None:
        """Takes each estimate with its number of explanations. `is_whole` if no stored value was left unread."""
        by_place = defaultdict(list)
        for estimate, size in pool:
            by_place[estimate.place].append((estimate, size))
        self._places = {key: _place(some, chances, is_whole=is_whole) for key, some in by_place.items()}
        first = max(self._places.values(), key=lambda place: place.log_odds, default=None)
        self._scale = first.log_odds - score(first.best.measures) if first else 0
        self._fit = first.fit if first else ()

    def measures(self, estimate: Estimate) -> tuple[Measure, ...]:
        """All measures of an explanation."""
        log_chance = math.log(estimate.chance.own) + estimate.excess - self._scale
        return *estimate.measures, *self._fit, VALUE_CHANCE.of(log_chance, *estimate.chance.reasons)

    def share(self, estimate: Estimate) -> float:
        """The chance of an explanation's values, given that facts are missing at its place."""
        return math.exp(log_odds_of(estimate) - self._places[estimate.place].log_odds)

    def at_place_of(self, estimate: Estimate, share: float, *lines: str) -> tuple[Measure, ...]:
        """The measures of an account that has this share of the place's odds."""
        place = self._places[estimate.place]
        log_chance = place.log_odds - score(place.best.measures) - self._scale + math.log(share)
        return *place.best.measures, *self._fit, VALUE_CHANCE.of(log_chance, *lines)


def _place(pool: list[tuple[Estimate, int]], chances: Chances, *, is_whole: bool) -> Place:
    log_odds = [log_odds_of(estimate) for estimate, _ in pool]
    most = max(log_odds)
    best = pool[log_odds.index(most)][0]
    if any(estimate.chance.own == 1 for estimate, _ in pool):
        # A link to anything holds all the others.
        return Place(most, best)
    total = sum(math.exp(own - most) * size for own, (_, size) in zip(log_odds, pool, strict=True))
    chance = sum(each.chance.own * size for each, size in pool)
    usual = sum(each.chance.usual * size for each, size in pool)
    if not is_whole and len(best.place) == 1 and isinstance(end := best.place[0], End):
        total += max(0, 1 - chance) * chances.share_of_free(end) / best.chance.own
    lack = max((each.value for each in best.measures if each.signal == PEERS_HAVE_IT), default=0)
    if best.chance.basis == "clue" and best.chance.own > 1 / 2:
        fit = CLUE_SHOWS_LACK.of(best.chance.own * (MOST_LOG_ODDS - lack))
    else:
        # Where a new individual would do, it does not matter that the stored ones are taken.
        least = 0 if any(estimate.chance.own == estimate.chance.usual for estimate, _ in pool) else _LEAST_FIT
        fit = VALUES_FIT.of(max(least, min(math.log(chance / usual), MOST_LOG_ODDS - max(lack, 0))))
    return Place(most + math.log(total), best, (fit,) if fit.value else ())
