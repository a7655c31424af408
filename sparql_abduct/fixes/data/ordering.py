"""Puts families, and their members, in order of likelihood without scoring each member.

A family is cut into cells whose members the evidence cannot tell apart, and one member is scored for each cell.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from typing import Any, NamedTuple

from sparql_abduct.abduction.canonical_forms import is_column
from sparql_abduct.abduction.families import Family
from sparql_abduct.evidence.counts import FEW, Counts
from sparql_abduct.evidence.gathering import MOST_CLASSES, MOST_PROPERTIES, in_use
from sparql_abduct.fixes.data.places import log_odds_of
from sparql_abduct.fixes.data.scoring import ANYONE, Estimate, Scorer
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.runtime.deadline import Deadline

_MOST_COMBINATIONS = 48
_MOST_CELLS = 400


class Cell(NamedTuple):
    """Members of a family that have one estimate."""

    estimate: Estimate
    members: Family
    # False where a member was scored as a typical candidate, or by its name's being none of the most used.
    is_weighed: bool
    # The log-odds of one member, on a scale that all cells of a question share.
    score: float


def cells_of(family: Family, scorer: Scorer, counts: Counts, deadline: Deadline) -> list[Cell]:
    """Splits a family into cells of members that score alike, the likeliest first.

    Among equals, the name nearest to the query's is first, which is the more general.
    """
    names = _name_groups(family, counts)
    known = scorer.told_apart
    most_rows = max(len(known), _MOST_CELLS // math.prod(map(len, names)))
    rows: dict[Row, list[Row]] = defaultdict(list)
    for row in deadline.watch(family.rows):
        told = tuple([term if term in known or not is_iri(term) else ANYONE for term in row])
        rows[told if told in rows or len(rows) < most_rows else (ANYONE,) * len(row)].append(row)
    cells = []
    for choices, (told, alike) in deadline.watch(product(product(*names), rows.items())):
        members = family._replace(predicate_choices=choices, rows=tuple(alike))
        typical = members if told == alike[0] else members._replace(rows=(told,))
        estimate = scorer.estimate(next(typical.members()))
        is_weighed = ANYONE not in told and not any(some[1:] and counts.uses.get(some[0]) for some in choices)
        cells.append(Cell(estimate, members, is_weighed, round(log_odds_of(estimate), 3)))

    def distance(cell: Cell) -> list[int]:
        slots = zip(family.predicate_choices, cell.members.predicate_choices, strict=True)
        return [names.index(chosen[0]) for names, chosen in slots]

    return sorted(cells, key=lambda cell: (-cell.score, distance(cell)))


def _name_groups(family: Family, counts: Counts) -> list[list[tuple[Term, ...]]]:
    """Groups the names that each fact may have.

    Each of the most used names stands alone. Then come the other used ones, and then those that are never used.
    """
    for share in 1, 0.25, 0:
        groups = []
        for names, ends in zip(family.predicate_choices, family.ends, strict=True):
            if len(ends) == 1 and _is_guess(names, ends[0], counts):
                groups.append([names])
                continue
            apart = in_use(names, counts, max(1, int(share * (MOST_PROPERTIES if ends[1:] else MOST_CLASSES))))
            used = tuple(name for name in names if name not in apart and counts.uses.get(name))
            unused = tuple(name for name in names if not counts.uses.get(name))
            groups.append([some for some in (*((name,) for name in names if name in apart), used, unused) if some])
        if math.prod(map(len, groups)) <= _MOST_COMBINATIONS:
            break
    return groups


def _is_guess(classes: Sequence[Term], member: Term, counts: Counts) -> bool:
    """Whether nothing speaks for one of the classes: none has more than a few members, and there is none to compare."""
    is_stored = is_column(member) or counts.features.get(member) or counts.classes.get(member)
    return not (is_stored and counts.can_compare_members) and all(counts.uses.get(name, 0) < FEW for name in classes)


def best_first(family: Family, cells: Sequence[Cell]) -> Family:
    """The family with the rows and the names of its likeliest members first."""
    rows = dict.fromkeys(row for cell in cells for row in cell.members.rows)
    slots = zip(*(cell.members.predicate_choices for cell in cells), strict=True)
    choices = tuple(tuple(dict.fromkeys(name for names in slot for name in names)) for slot in slots)
    return family._replace(rows=tuple(rows), predicate_choices=choices)


def without(family: Family, others: Iterable[Family]) -> list[Family]:
    """The members that none of the others has, as families that do not overlap."""
    parts = [family]
    for other in others:
        if (other.ends, other.conditions) == (family.ends, family.conditions):
            parts = [rest for part in parts for rest in _difference(part, other)]
    return parts


def _difference(family: Family, other: Family) -> Iterator[Family]:
    axes: list[tuple[Any, ...]] = [family.rows, *family.predicate_choices]
    taken: list[set[Any]] = [set(other.rows), *map(set, other.predicate_choices)]
    shared = [tuple(value for value in axis if value in some) for axis, some in zip(axes, taken, strict=True)]
    if not all(shared):
        yield family
        return
    for at, axis in enumerate(axes):
        if rest := tuple(value for value in axis if value not in taken[at]):
            rows, *choices = list(chain(shared[:at], [rest], axes[at + 1 :]))
            yield family._replace(rows=rows, predicate_choices=tuple(choices))
