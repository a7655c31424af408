"""The candidates that only add facts. They are made from the likeliest explanations, place by place.

That a fact is missing may be sure while its value is not. A value is offered only where it is likelier than not, or
where the user asked for named individuals. Otherwise the fix has a blank node, and its reasons name the best guesses.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sparql_abduct.evidence.counts import End
from sparql_abduct.fixes.candidates import Candidate, Measure
from sparql_abduct.fixes.data import reasons
from sparql_abduct.fixes.data.additions import addition_in_words
from sparql_abduct.fixes.data.chances import Chance
from sparql_abduct.fixes.data.ordering import Cell
from sparql_abduct.fixes.data.places import Places
from sparql_abduct.fixes.judgement import score
from sparql_abduct.logic.atoms import as_triple, terms_of
from sparql_abduct.logic.rules import edge
from sparql_abduct.logic.terms import Atom, Term, Triple, is_blank
from sparql_abduct.results.model import Condition, Fix

_PLACES = 3
_VALUES = 3
_LIKELIER_THAN_NOT = 0.5
# A value with less chance is not worth naming beside a better one.
_WORTH_NAMING = 0.02
# Beside the likeliest place, another is left out if its score is so much lower, or is so low in itself.
_FAR_BEHIND = 3
_ABSURD = -5


class Guess(NamedTuple):
    """Facts with stored values only, and the chance of those values."""

    facts: tuple[Atom, ...]
    chance: float
    grounds: Chance
    conditions: tuple[Atom, ...] = ()


class MissingFacts(NamedTuple):
    """The maker of candidates from a pool of explanations."""

    places: Places
    # The likeliest values for a link to anything, each checked to give the tuple.
    guesses_at: Callable[[End], Sequence[Guess]]
    conditions_of: Callable[[tuple[Atom, ...]], tuple[Condition, ...]]
    # Those of some facts' blank nodes that stand for literals.
    values_in: Callable[[Sequence[Triple]], tuple[Term, ...]]

    def candidates(self, cells: Sequence[Cell]) -> Iterator[Candidate]:
        """The candidates for the pool's cells, the likeliest place first."""
        by_place = defaultdict(list)
        for cell in sorted(cells, key=lambda cell: -cell.score):
            by_place[cell.estimate.place].append(cell)
        scored = [(score(self.places.at_place_of(some[0].estimate, 1)), some) for some in by_place.values()]
        scored.sort(key=lambda entry: -entry[0])
        for rank, (own, some) in enumerate(scored[:_PLACES]):
            if not rank or own > max(scored[0][0] - _FAR_BEHIND, _ABSURD):
                yield from self._at_place(some, is_first=not rank)

    def _at_place(self, cells: Sequence[Cell], *, is_first: bool) -> Iterator[Candidate]:
        estimate, ends = cells[0].estimate, [end for end in cells[0].estimate.place if isinstance(end, End)]

        def measures(share: float, *lines: str) -> tuple[Measure, ...]:
            return self.places.at_place_of(estimate, share, *lines)

        # The fewer blank nodes, the more is said.
        blanks = {at: _blanks_in(_first_member(cell)) for at, cell in enumerate(cells)}
        fewest, most = min(blanks.values()), max(blanks.values())
        is_choice = fewest < most or not fewest
        open_cell = next((cell for at, cell in enumerate(cells) if blanks[at] > fewest or not is_choice), None)
        guesses = [
            Guess(facts, self.places.share(cell.estimate), cell.estimate.chance, cell.members.conditions)
            for at, cell in enumerate(cells)
            if is_choice and blanks[at] == fewest
            for facts, _ in zip(cell.members.members(), range(_VALUES), strict=False)
        ]
        is_only_one = len(guesses) == 1
        if is_first and not guesses and len(_first_member(cells[0])) == len(ends) == 1:
            guesses = list(self.guesses_at(ends[0]))
        named = [each for each in guesses[: _VALUES if is_first else 1] if each.chance >= _WORTH_NAMING]
        is_known = guesses and guesses[0].chance > _LIKELIER_THAN_NOT
        if open_cell and not (is_known and (is_only_one or not guesses[0].grounds.is_by_habit)):
            values = [(value, each.chance) for each in named if (value := _value_at(ends, each.facts))]
            lines = [reasons.likeliest(values)] if values else open_cell.estimate.chance.reasons
            yield self._candidate(_first_member(open_cell), open_cell.members.conditions, measures(1, *lines))
            return
        offered = named or guesses[:1]
        for each in offered:
            yield self._candidate(each.facts, each.conditions, measures(each.chance, *each.grounds.reasons))
        if (rest := 1 - sum(each.chance for each in offered)) > 1e-3:
            yield Candidate("data", "", measures(rest))

    def _candidate(self, facts: Sequence[Atom], tests: tuple[Atom, ...], measures: tuple[Measure, ...]) -> Candidate:
        triples, conditions = tuple(map(as_triple, facts)), self.conditions_of(tests)
        message = addition_in_words(triples, conditions)
        fix = Fix("data", message, insert=triples, conditions=conditions, values=self.values_in(triples))
        return Candidate("data", "", measures, fix)


def _first_member(cell: Cell) -> tuple[Atom, ...]:
    return next(cell.members.members())


def _blanks_in(facts: Sequence[Atom]) -> int:
    return len({term for fact in facts for term in terms_of(fact) if is_blank(term)})


def _value_at(ends: Sequence[End], facts: Sequence[Atom]) -> Term | None:
    """The value that the facts give the only end."""
    if len(ends) != 1:
        return None
    individual, role = ends[0]
    return next((term for fact in facts for term in terms_of(fact) if edge(role, individual, term) == fact), None)
