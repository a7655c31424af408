"""The search for the cheapest set of fixes under which the query returns the tuple."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.entailment_checking import EntailmentChecker
from sparql_abduct.diagnosis.query_fixes import LOOSENING, QueryFix, with_fixes
from sparql_abduct.errors import InputError

_MOST_MENDS = 14
_MOST_TOGETHER = 4
_MOST_TRIALS = 40


def repair(case: Case, suspects: Sequence[QueryFix], checker: EntailmentChecker) -> list[QueryFix]:
    """Mends that work together and of which none can be spared; none if there is no such set."""

    def works(fixes: Sequence[QueryFix]) -> bool:
        try:
            return checker.holds(with_fixes(case, fixes))
        except InputError:
            return False

    ranked = sorted(suspects, key=lambda fix: fix.cost)
    for chosen in _selections(ranked):
        if works(chosen):
            for fix in reversed(chosen):
                if (rest := [other for other in chosen if other is not fix]) and works(rest):
                    chosen = rest
            return chosen
    return []


def _selections(ranked: Sequence[QueryFix]) -> Iterator[list[QueryFix]]:
    """Small sets, cheapest first, and then the best fix of everything, for a query with many faults."""
    sets = (list(some) for size in range(_MOST_TOGETHER) for some in combinations(ranked[:_MOST_MENDS], size + 1))
    small = sorted((some for some in sets if len(best_of_each(some)) == len(some)), key=_cost)
    large = [best_of_each([fix for fix in ranked if fix.cost < LOOSENING]), best_of_each(ranked)]
    tried = list(islice(small, _MOST_TRIALS))
    yield from sorted([*tried, *(some for some in large if some and some not in tried)], key=_cost)


def _cost(fixes: Sequence[QueryFix]) -> int:
    return sum(fix.cost for fix in fixes)


def best_of_each(fixes: Sequence[QueryFix]) -> list[QueryFix]:
    """The first of the fixes that change the same thing."""
    firsts: dict[object, QueryFix] = {}
    for fix in fixes:
        firsts.setdefault(fix.subject, fix)
    return list(firsts.values())
