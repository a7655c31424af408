"""Families: sets of explanations that differ only in a choice of individuals, classes or properties."""

import math
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from sparql_abduct.abduction.canonical_forms import column, column_number, is_column
from sparql_abduct.logic.atoms import rename
from sparql_abduct.logic.terms import Argument, Atom, Term, is_blank, is_iri
from sparql_abduct.reasoner.evaluation.joins import Row

# For each fact, the classes or properties that it may have.
PredicateChoices: TypeAlias = tuple[tuple[Term, ...], ...]
# A family as a Cartesian product: its set of rows, and then the set of predicates for each fact.
_Factors: TypeAlias = tuple[frozenset[Any], ...]


class Family(NamedTuple):
    """A set of explanations: every combination of one predicate for each fact with one row.

    No two give the same explanation.
    """

    # For each fact, its arguments: terms, fresh individuals, and the columns of the rows.
    ends: tuple[tuple[Term, ...], ...]
    predicate_choices: PredicateChoices
    conditions: tuple[Atom, ...]
    rows: tuple[Row, ...]

    def size(self) -> int:
        return len(self.rows) * math.prod(map(len, self.predicate_choices))

    def is_continued_by(self, other: "Family") -> bool:
        """Whether the other family, from further rows, has only members that would belong to this one."""
        is_alike = (self.ends, self.conditions) == (other.ends, other.conditions)
        choices = zip(self.predicate_choices, other.predicate_choices, strict=True)
        return is_alike and all(set(theirs) <= set(own) for own, theirs in choices)

    def members(self) -> Iterator[tuple[Atom, ...]]:
        for row in self.rows:
            values = {column(number): term for number, term in enumerate(row)}
            arguments = [[values.get(end, end) for end in ends] for ends in self.ends]
            facts = zip(self.predicate_choices, arguments, strict=True)
            yield from product(*([(predicate, *terms) for predicate in predicates] for predicates, terms in facts))


def families(small: Iterable[Family], own: Container[Term], rank: Mapping[Term, int]) -> list[Family]:
    """The families, merged wherever two make one, with those nearest to the query's own words first.

    `own` are the question's individuals, and `rank` gives the distance of each name from the query.
    """
    by_skeleton: dict[object, list[Family]] = defaultdict(list)
    for family in small:
        general = _with_columns(family, own)
        by_skeleton[general.ends, general.conditions].append(general)

    def nearest_first(predicates: Iterable[Term]) -> tuple[Term, ...]:
        return tuple(sorted(predicates, key=lambda name: (rank.get(name, 0), name)))

    def distance(family: Family) -> list[int]:
        return sorted((rank.get(predicates[0], 0) for predicates in family.predicate_choices), reverse=True)

    merged = [
        family._replace(predicate_choices=tuple(map(nearest_first, family.predicate_choices)))
        for alike in by_skeleton.values()
        for family in _merged(alike)
    ]
    return sorted(merged, key=lambda family: (distance(family), family))


def interleaved(some: Sequence[Family]) -> Iterator[tuple[Family, tuple[Atom, ...]]]:
    """The members of all the families, one of each in turn."""
    turns = deque((family, family.members()) for family in some)
    while turns:
        family, members = turns.popleft()
        if (member := next(members, None)) is not None:
            yield family, member
            turns.append((family, members))


def _with_columns(family: Family, own: Container[Term]) -> Family:
    """The family with a column for every individual but the question's own, and its facts in reading order."""

    def is_choice(term: Term) -> bool:
        return is_column(term) or (is_iri(term) and term not in own)

    def reading_order(position: int) -> tuple[list[Term], tuple[Term, ...]]:
        """A fact's sort key: the question's individuals come first, then choices, then fresh individuals."""
        ends = ["~" if is_choice(end) else "~~" if is_blank(end) else end for end in family.ends[position]]
        return ends, family.predicate_choices[position]

    order = sorted(range(len(family.ends)), key=reading_order)
    terms = dict.fromkeys(end for position in order for end in family.ends[position])
    choices = list(filter(is_choice, terms))
    fresh_names: dict[Argument, Argument] = {term: f"_:u{n}" for n, term in enumerate(filter(is_blank, terms))}
    new_names = fresh_names | {term: column(number) for number, term in enumerate(choices)}
    # Each new column takes its values from an old one, or has one individual throughout.
    sources = [column_number(term) if is_column(term) else term for term in choices]
    return Family(
        tuple(tuple([str(new_names.get(end, end)) for end in family.ends[position]]) for position in order),
        tuple(family.predicate_choices[position] for position in order),
        tuple(rename(condition, fresh_names) for condition in family.conditions),
        tuple(tuple([row[source] if isinstance(source, int) else source for source in sources]) for row in family.rows),
    )


def _merged(alike: list[Family]) -> list[Family]:
    """Joins families of one skeleton that differ in their rows alone, or in the predicates of one fact alone."""
    products: list[_Factors] = [(frozenset(each.rows), *map(frozenset, each.predicate_choices)) for each in alike]
    count_before = math.inf
    while 1 < len(products) < count_before:
        count_before = len(products)
        for position in range(len(products[0])):
            products = _united_at(position, products)
    return [
        alike[0]._replace(rows=tuple(sorted(rows)), predicate_choices=tuple(map(tuple, predicate_choices)))
        for rows, *predicate_choices in products
    ]


def _united_at(position: int, products: Iterable[_Factors]) -> list[_Factors]:
    """Joins the products that agree in all other factors, with the union of theirs at this position."""
    by_other_factors: dict[_Factors, list[frozenset[Any]]] = defaultdict(list)
    for factors in products:
        by_other_factors[factors[:position] + factors[position + 1 :]].append(factors[position])
    return [
        (*others[:position], first.union(*more) if more else first, *others[position:])
        for others, (first, *more) in by_other_factors.items()
    ]
