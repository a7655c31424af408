"""Families: sets of explanations that differ only in a choice of individuals, classes or properties."""

import math
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from sparql_abduct.abduction.canonical_forms import column, is_column
from sparql_abduct.logic.atoms import rename
from sparql_abduct.logic.terms import Argument, Atom, Term, is_blank, is_iri
from sparql_abduct.reasoning.joins import Row

# For each fact, the classes or properties that it may have.
PredicateChoices: TypeAlias = tuple[tuple[Term, ...], ...]


class Family(NamedTuple):
    """Every combination of one predicate from each slot with one row. No two give the same explanation."""

    # For each fact, its arguments: terms, fresh individuals, and the columns of the rows.
    ends: tuple[tuple[Term, ...], ...]
    predicate_choices: PredicateChoices
    conditions: tuple[Atom, ...]
    rows: tuple[Row, ...]

    def size(self) -> int:
        return len(self.rows) * math.prod(map(len, self.predicate_choices))

    def is_continued_by(self, other: "Family") -> bool:
        """Whether the other box, from further rows, has only members that would belong to this one's family."""
        is_alike = (self.ends, self.conditions) == (other.ends, other.conditions)
        return is_alike and all(
            set(theirs) <= set(own) for own, theirs in zip(self.predicate_choices, other.predicate_choices, strict=True)
        )

    def members(self) -> Iterator[tuple[Atom, ...]]:
        for row in self.rows:
            values = {column(number): term for number, term in enumerate(row)}
            ends = [[values.get(end, end) for end in pair] for pair in self.ends]
            yield from product(
                *([(name, *pair) for name in slot] for slot, pair in zip(self.predicate_choices, ends, strict=True))
            )


def families(boxes: Iterable[Family], own: Container[Term], rank: Mapping[Term, int]) -> list[Family]:
    """The boxes, merged wherever two make one, with those nearest to the query's own words first."""
    skeletons: dict[object, list[Family]] = defaultdict(list)
    for box in boxes:
        general = _abstracted(box, own)
        skeletons[general.ends, general.conditions].append(general)

    def nearness(name: Term) -> tuple[int, Term]:
        return rank.get(name, 0), name

    merged = [
        box._replace(predicate_choices=tuple(tuple(sorted(slot, key=nearness)) for slot in box.predicate_choices))
        for group in skeletons.values()
        for box in _merged(group)
    ]
    return sorted(
        merged, key=lambda box: (sorted((rank.get(s[0], 0) for s in box.predicate_choices), reverse=True), box)
    )


def interleaved(boxes: Sequence[Family]) -> Iterator[tuple[Family, tuple[Atom, ...]]]:
    """The members of all the boxes, one of each in turn."""
    turns = deque((box, box.members()) for box in boxes)
    while turns:
        box, members = turns.popleft()
        if (member := next(members, None)) is not None:
            yield box, member
            turns.append((box, members))


def _abstracted(box: Family, own: Container[Term]) -> Family:
    """The box with a column for every individual but the question's own, and its facts in reading order."""

    def is_choice(term: Term) -> bool:
        return is_column(term) or (is_iri(term) and term not in own)

    def look(position: int) -> tuple[list[Term], tuple[Term, ...]]:
        ends = ["~" if is_choice(end) else "~~" if is_blank(end) else end for end in box.ends[position]]
        return ends, box.predicate_choices[position]

    order = sorted(range(len(box.ends)), key=look)
    terms = dict.fromkeys(end for position in order for end in box.ends[position])
    choices = list(filter(is_choice, terms))
    names = {term: column(number) for number, term in enumerate(choices)}
    names.update({term: f"_:u{number}" for number, term in enumerate(filter(is_blank, terms))})
    sources = [int(term[1:]) if is_column(term) else term for term in choices]
    renaming: dict[Argument, Argument] = {old: new for old, new in names.items() if is_blank(old)}
    return Family(
        tuple(tuple([names.get(end, end) for end in box.ends[position]]) for position in order),
        tuple(box.predicate_choices[position] for position in order),
        tuple(rename(condition, renaming) for condition in box.conditions),
        tuple(tuple([row[at] if isinstance(at, int) else at for at in sources]) for row in box.rows),
    )


def _merged(boxes: list[Family]) -> list[Family]:
    """Joins boxes of one skeleton that differ in their rows alone, or in one slot alone."""
    # The rows are one more dimension beside the slots.
    cells: list[tuple[frozenset[Any], ...]] = [
        (frozenset(box.rows), *map(frozenset, box.predicate_choices)) for box in boxes
    ]
    before = math.inf
    while 1 < len(cells) < before:
        before = len(cells)
        for axis in range(len(cells[0])):
            groups: dict[tuple[frozenset[Any], ...], list[frozenset[Any]]] = defaultdict(list)
            for cell in cells:
                groups[cell[:axis] + cell[axis + 1 :]].append(cell[axis])
            cells = [
                (*rest[:axis], parts[0].union(*parts[1:]) if parts[1:] else parts[0], *rest[axis:])
                for rest, parts in groups.items()
            ]
    return [
        boxes[0]._replace(rows=tuple(sorted(rows)), predicate_choices=tuple(tuple(slot) for slot in slots))
        for rows, *slots in cells
    ]
