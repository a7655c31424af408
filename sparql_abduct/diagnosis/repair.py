"""Looks for the cheapest set of mends under which the query returns the tuple."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.mends import LOOSENING, Mend, mended
from sparql_abduct.diagnosis.trials import Trials
from sparql_abduct.errors import InputError

_MOST_MENDS = 14
_MOST_TOGETHER = 4
_MOST_TRIALS = 40


def repair(case: Case, suspects: Sequence[Mend], trials: Trials) -> list[Mend]:
    """Mends that work together and of which none can be spared; none if there is no such set."""

    def works(mends: Sequence[Mend]) -> bool:
        try:
            return trials.holds(mended(case, mends))
        except InputError:
            return False

    ranked = sorted(suspects, key=lambda mend: mend.cost)
    for chosen in _selections(ranked):
        if works(chosen):
            for mend in reversed(chosen):
                if (rest := [other for other in chosen if other is not mend]) and works(rest):
                    chosen = rest
            return chosen
    return []


def _selections(ranked: Sequence[Mend]) -> Iterator[list[Mend]]:
    """Small sets, cheapest first, and then the best mend of everything, for a query with many faults."""
    sets = (list(some) for size in range(_MOST_TOGETHER) for some in combinations(ranked[:_MOST_MENDS], size + 1))
    small = sorted((some for some in sets if len(best_of_each(some)) == len(some)), key=_cost)
    large = [best_of_each([mend for mend in ranked if mend.cost < LOOSENING]), best_of_each(ranked)]
    tried = list(islice(small, _MOST_TRIALS))
    yield from sorted([*tried, *(some for some in large if some and some not in tried)], key=_cost)


def _cost(mends: Sequence[Mend]) -> int:
    return sum(mend.cost for mend in mends)


def best_of_each(mends: Sequence[Mend]) -> list[Mend]:
    """The first of the mends that change the same thing."""
    firsts: dict[object, Mend] = {}
    for mend in mends:
        firsts.setdefault(mend.subject, mend)
    return list(firsts.values())
