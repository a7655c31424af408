"""Which value: the chance of each value for a link that is taken to be missing.

Several rules each give a value a chance. They overlap, so the best counts in full and the others a little.

    its own need    a value draws links as its number of links and those of its peers say
    a clue          a path or a likeness of names leads to it, as it does for linked pairs of peers
    a habit         the individuals of a group that this one is in have that value
"""

import math
import statistics
from functools import cache
from typing import Literal, NamedTuple

from sparql_abduct.evidence.counts import FEW, Counts, End
from sparql_abduct.evidence.odds import Gap
from sparql_abduct.fixes.data.gaps import Gaps, LinkNeed
from sparql_abduct.logic.rules import inverse, property_of
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.results import reasons

_FURTHER_RULES = 0.05
_SUREST = 0.98
_LEAST_LEFT = 0.02
# A rule is cited if it gives at least this share of the chance that the value has without it.
_WORTH_SAYING = 0.5
_NEW_INDIVIDUAL = 0.5
_BESIDE_STORED = 0.1


class Chance(NamedTuple):
    """The chance of a value, beside that of a value for which nothing speaks."""

    own: float
    usual: float
    reasons: tuple[str, ...] = ()
    # What it mainly rests on, if not on the value's own need.
    basis: Literal["clue", "habit"] | None = None


class _Rule(NamedTuple):
    """The chance that one clue or habit gives a value."""

    chance: float
    reason: str


class Chances:
    """The chances of the values of suggested links, by one question's counts."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        self.gaps = Gaps(counts)
        self._most_uses = max(counts.uses.values(), default=0)
        self._is_scant = counts.is_scant
        self._are_strangers = cache(counts.are_strangers)
        self.of = cache(self._of)
        self._alone = cache(self._by_rules)
        self._rivals = cache(self._chances_at)
        self._need_and_draw = cache(self._need_and_draw_of)
        self._coverage = cache(self._best_coverage)
        self._drawn_by = cache(self._draw_of_clue)

    def of_new(self, end: End) -> Chance:
        """The chance of a new individual, on the scale of one stored value."""
        # It would have to get the paths that join linked pairs, too.
        paths = (clue.coverage for clue in self._counts.clues.get(end, ()) if clue.path)
        chance = _NEW_INDIVIDUAL * (1 - max(paths, default=0)) / self._links(end)
        degrees = self.gaps.degrees(inverse(end.role))
        if len(degrees) >= FEW:
            # By Good and Turing, an unseen value is as likely as the share of links to values that have only one.
            chance *= (degrees.count(1) + 0.5) / (sum(degrees) + 0.5)
        elif end in self._counts.clues:
            # There are stored candidates, and too few to show that they are taken.
            chance *= _BESIDE_STORED
        is_taken = len(degrees) >= FEW and set(degrees) == {1}
        return Chance(chance, chance, (reasons.all_taken(end.role, len(degrees)),) * is_taken)

    def share_of_free(self, end: End) -> float:
        """How ready the candidates are to take one more link, from 0 where each has its only one, up to 1."""
        degrees = self.gaps.degrees(inverse(end.role))
        if not any(degrees):
            return 1
        return min(1, statistics.mean(Gap(degree, degrees).odds() for degree in degrees) / statistics.mean(degrees))

    def likeliest(self, end: End) -> list[Term]:
        """The values that anything points to and that the individual lacks, the likeliest first."""
        comparison = self._counts.comparisons.get(end)
        taken = {end.individual, *(comparison.own if comparison else ())}
        values = (each for each in self._counts.pointed_to(end) if each not in taken)
        return sorted(values, key=lambda value: -self.of(end, value).own)

    def _of(self, end: End, value: Term) -> Chance:
        chance, rivals = self._alone(end, value), self._rivals(end)
        if sum(rivals) <= 1:
            return chance
        # The rules promise more than there is, so each value gets its share of what the likelier ones have left.
        left = max(math.prod(1 - rival for rival in rivals if rival > chance.own), _LEAST_LEFT)
        return chance._replace(own=chance.own * left)

    def _chances_at(self, end: End) -> list[float]:
        return [self._alone(end, value).own for value in self._counts.pointed_to(end)]

    def _by_rules(self, end: End, value: Term) -> Chance:
        habits = self._counts.habits.get(end, ())
        by_habit = [
            _Rule(habit.chance(value), reasons.of_habit(end, value, habit))
            for habit in habits
            if value in habit.favourites
        ]
        if not is_iri(value):
            return _combined([], by_habit, 1 / self._links(end), 1 / self._links(end))
        clues, links = self._counts.clues.get(end, ()), self._links(end)
        need, draw = self._need_and_draw(end, value)
        # A clue counts less where it points only to values that are taken. Strangers do not show what is usual.
        usual = 0 if self._are_strangers(inverse(end.role)) else need.usual_odds
        by_clue = [
            _Rule(
                clue.reliability * clue.shares[value] * draw / max(usual, self._drawn_by(end, at)),
                reasons.of_clue(end, value, clue),
            )
            for at, clue in enumerate(clues)
            if value in clue.shares
        ]
        plain = draw * (1 - self._coverage(end)) / links
        found = _combined(by_clue, by_habit, plain, need.usual_odds / links)
        # That a value has its usual links is no news.
        return found._replace(reasons=found.reasons + need.reasons) if abs(need.lack) > 1 else found

    def _need_and_draw_of(self, end: End, value: Term) -> tuple[LinkNeed, float]:
        """The value's own need, and how strongly it draws this link: by that, and by how usual its class is here."""
        gaps, comparison, far = self.gaps, self._counts.comparisons.get(end), End(value, inverse(end.role))
        need = gaps.need(far, gaps.classes_of(end))
        if comparison and not comparison.own:
            return need, need.odds * (gaps.need(end, gaps.classes_of(far)).odds / gaps.need(end).odds)
        return need, need.odds

    def _best_coverage(self, end: End) -> float:
        return max((clue.coverage for clue in self._counts.clues.get(end, ())), default=0)

    def _draw_of_clue(self, end: End, at: int) -> float:
        clue = self._counts.clues[end][at]
        return sum(share * self._need_and_draw(end, value)[1] for value, share in clue.shares.items())

    def _links(self, end: End) -> int:
        """The number of links among which a property's odds are shared. A property gains nothing from having none."""
        uses = self._counts.uses.get(property_of(end.role), 0)
        return (uses * (not self._is_scant) or self._most_uses) + 1


def _combined(by_clue: list[_Rule], by_habit: list[_Rule], plain: float, usual: float) -> Chance:
    """The chance by all rules. `plain` is the chance by the value's own need."""
    if not (by_clue or by_habit):
        return Chance(min(plain, _SUREST), usual)
    best, *others = sorted([plain, *(rule.chance for rule in (*by_clue, *by_habit))], reverse=True)
    odds = min(best, _SUREST) / (1 - min(best, _SUREST)) + _FURTHER_RULES * sum(others)
    strongest = sorted((max(rules) for rules in (by_clue, by_habit) if rules), reverse=True)
    lines = tuple(rule.reason for rule in strongest if rule.chance > plain * _WORTH_SAYING)
    if any(rule.chance >= best / 2 for rule in by_clue):
        return Chance(odds / (1 + odds), usual, lines, "clue")
    return Chance(odds / (1 + odds), usual, lines, "habit" if by_habit else None)
