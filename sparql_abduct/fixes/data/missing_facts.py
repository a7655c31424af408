"""The candidates that only add facts. They are made from the likeliest explanations, place by place.

That a fact is missing may be sure while its value is not. A value is offered where it is likelier than not, and not
just by being usual; or where no explanation leaves it open, as in the mode `named`. Otherwise the fix has a blank node,
and its reasons name the best guesses.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from sparql_abduct.evidence.counts import End
from sparql_abduct.fixes.candidates import Candidate, Measure
from sparql_abduct.fixes.data.chances import Chance
from sparql_abduct.fixes.data.ordering import Cell
from sparql_abduct.fixes.data.places import Places
from sparql_abduct.fixes.judgement import score
from sparql_abduct.logic.atoms import terms_of
from sparql_abduct.logic.rules import edge
from sparql_abduct.logic.terms import Atom, Term, is_blank
from sparql_abduct.results import reasons
from sparql_abduct.results.model import Fix

_PLACES = 3
_VALUES = 3
_LIKELIER_THAN_NOT = 0.5
# A value with less chance is not worth naming beside a better one.
_WORTH_NAMING = 0.02
_NO_CHANCE = 0.001
# Beside the likeliest place, another is left out if its score is so much lower, or is so low in itself.
_FAR_BEHIND = 3
_ABSURD = -5
# The store is not asked for values at a place with a lower score, where one time in twenty anything is missing.
_UNLIKELY = -3


class _Guess(NamedTuple):
    """Facts with a stored value, and the chance of that value."""

    facts: tuple[Atom, ...]
    share: float
    grounds: Chance
    conditions: tuple[Atom, ...] = ()


class MissingFacts(NamedTuple):
    """The maker of candidates from a pool of explanations."""

    places: Places
    # Measures that hold for any addition.
    shared: tuple[Measure, ...]
    # The values that the store points to for a link to anything, the likeliest first.
    values_for: Callable[[End], Mapping[Term, Chance]]
    # Whether a fact that is not in the pool gives the tuple, and no new contradiction.
    is_sound: Callable[[Atom], bool]
    # Makes the fix that adds some facts under some conditions.
    fix_of: Callable[[Sequence[Atom], tuple[Atom, ...]], Fix]

    def candidates(self, cells: Sequence[Cell]) -> Iterator[Candidate]:
        """The candidates for the pool's cells, the likeliest place first."""
        by_place = defaultdict(list)
        for cell in sorted(cells, key=lambda cell: -cell.score):
            by_place[cell.estimate.place].append(cell)
        scored = [(score(self.places.at_place_of(some[0].estimate, 1)), some) for some in by_place.values()]
        scored.sort(key=lambda entry: -entry[0])
        for rank, (own, some) in enumerate(scored[:_PLACES]):
            if not rank or own > max(scored[0][0] - _FAR_BEHIND, _ABSURD):
                yield from self._at_place(some, _VALUES if rank == 0 else 1)

    def _at_place(self, cells: Sequence[Cell], most: int) -> Iterator[Candidate]:
        estimate, ends = cells[0].estimate, [end for end in cells[0].estimate.place if isinstance(end, End)]

        def candidate(share: float, lines: Sequence[str] = (), fix: Fix | None = None) -> Candidate:
            return Candidate("data", "", (*self.places.at_place_of(estimate, share, *lines), *self.shared), fix)

        specific, open_cell = _by_openness(cells)
        guesses = list(islice(self._guesses_in(specific), _VALUES))
        is_in_pool = bool(guesses)
        is_worth_seeking = most > 1 and score(self.places.at_place_of(estimate, 1)) > _UNLIKELY
        if is_worth_seeking and not is_in_pool and len(_first_member(cells[0])) == len(ends) == 1:
            guesses = self._guesses_for(ends[0])
        named = [each for each in guesses[:most] if each.share >= _WORTH_NAMING]
        if not open_cell or (is_in_pool and _is_known(guesses[0], has_rival=len(guesses) > 1)):
            offered = named or [each for each in guesses[:1] if each.share > _NO_CHANCE]
        else:
            offered = [each for each in named[:1] if _is_known(each, has_rival=True) and self.is_sound(*each.facts)]
        for each in offered:
            yield candidate(each.share, each.grounds.reasons, self.fix_of(each.facts, each.conditions))
        if open_cell and not offered:
            values = [(value, each.share) for each in named if (value := _value_at(ends, each.facts))]
            lines = [reasons.likeliest(values)] if values else open_cell.estimate.chance.reasons
            yield candidate(1, lines, self.fix_of(_first_member(open_cell), open_cell.members.conditions))
        elif (rest := 1 - sum(each.share for each in offered)) > _NO_CHANCE:
            yield candidate(rest)

    def _guesses_in(self, cells: Sequence[Cell]) -> Iterator[_Guess]:
        for estimate, members, *_ in cells:
            for facts in members.members():
                yield _Guess(facts, self.places.share(estimate), estimate.chance, members.conditions)

    def _guesses_for(self, end: End) -> list[_Guess]:
        chances = self.values_for(end)
        total = max(1, sum(chance.own for chance in chances.values()))
        return [
            _Guess((edge(end.role, end.individual, value),), each.own / total, each) for value, each in chances.items()
        ]


def _by_openness(cells: Sequence[Cell]) -> tuple[list[Cell], Cell | None]:
    """The cells that name a value, and the likeliest of those that leave it open."""
    blanks = [
        len({term for fact in _first_member(cell) for term in terms_of(fact) if is_blank(term)}) for cell in cells
    ]
    fewest = min(blanks)
    if 0 < fewest == max(blanks) and len({row for cell in cells for row in cell.members.rows}) == 1:
        return [], cells[0]
    more_open = (cell for cell, number in zip(cells, blanks, strict=True) if number > fewest)
    return [cell for cell, number in zip(cells, blanks, strict=True) if number == fewest], next(more_open, None)


def _is_known(guess: _Guess, *, has_rival: bool) -> bool:
    """Whether the value is likelier than not. What is usual says too little, since a value that is missing is not."""
    return guess.share > _LIKELIER_THAN_NOT and not (has_rival and guess.grounds.basis == "habit")


def _first_member(cell: Cell) -> tuple[Atom, ...]:
    return next(cell.members.members())


def _value_at(ends: Sequence[End], facts: Sequence[Atom]) -> Term | None:
    """The value that the facts give the only end."""
    if len(ends) != 1:
        return None
    individual, role = ends[0]
    return next((term for fact in facts for term in terms_of(fact) if edge(role, individual, term) == fact), None)
