"""Candidate explanations, gathered by canonical form so that each is met once however it was found.

A canonical form is a set of facts and value conditions, the same for all its renamings. Fresh individuals are
_:u0, _:u1, … and stored individuals are the columns ?0, ?1, …, whose values are the form's rows.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from itertools import permutations, product
from typing import TypeAlias

from sparql_abduct.logic.atoms import constants_of, is_check, predicate_of, rename, terms_of
from sparql_abduct.logic.terms import Argument, Atom, Term, is_blank, is_iri, is_literal, is_variable
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.runtime.deadline import Deadline

CanonicalForm: TypeAlias = tuple[Atom, ...]
Renaming: TypeAlias = dict[Argument, Argument]


def column(number: int) -> Term:
    return f"?{number}"


def column_number(column: Term) -> int:
    return int(column[1:])


def is_column(term: Term) -> bool:
    return is_variable(term)


def filled(atoms: Iterable[Atom], row: Row) -> tuple[Atom, ...]:
    names: Renaming = {column(number): term for number, term in enumerate(row)}
    return tuple(rename(atom, names) for atom in atoms) if row else tuple(atoms)


def canonical_form(atoms: frozenset[Atom], deadline: Deadline) -> tuple[CanonicalForm, list[Renaming]]:
    """The least of the atoms' renamings, and every renaming that gives it: more than one if they are symmetric."""
    movable = {term for atom in atoms for term in terms_of(atom) if is_column(term) or is_blank(term)}
    if not movable:
        return tuple(sorted(atoms)), [{}]
    ties: dict[int, list[Term]] = defaultdict(list)
    for term, colour in sorted(_colours(atoms, movable).items()):
        ties[colour].append(term)
    forms: dict[CanonicalForm, list[Renaming]] = defaultdict(list)
    for order in product(*(permutations(ties[colour]) for colour in sorted(ties))):
        deadline.check()
        terms = [term for tie in order for term in tie]
        names: Renaming = {term: column(n) for n, term in enumerate(filter(is_column, terms))}
        names.update({term: f"_:u{n}" for n, term in enumerate(term for term in terms if not is_column(term))})
        forms[tuple(sorted(rename(atom, names) for atom in atoms))].append(names)
    form = min(forms)
    return form, forms[form]


def _colours(atoms: frozenset[Atom], movable: set[Term]) -> dict[Term, int]:
    """Tells the terms apart by their surroundings, as far as that is possible, so that few orders are left to try."""
    colours = {term: int(is_column(term)) for term in movable}
    while (count := len(set(colours.values()))) < len(movable):
        surroundings: dict[Term, list[tuple[int, tuple[str, ...]]]] = {term: [] for term in movable}
        for atom in atoms:
            painted = tuple(str(colours.get(part, part)) for part in (predicate_of(atom), *terms_of(atom)))
            for position, term in enumerate(terms_of(atom)):
                if term in movable:
                    surroundings[term].append((position, painted))
        looks = {term: (colours[term], tuple(sorted(around))) for term, around in surroundings.items()}
        numbers = {look: number for number, look in enumerate(sorted(set(looks.values())))}
        colours = {term: numbers[look] for term, look in looks.items()}
        if len(numbers) == count:
            break
    return colours


class PendingCandidates:
    """The candidates of one size that have not been checked yet."""

    def __init__(self, size: int, fixed: Container[Term], deadline: Deadline) -> None:
        """Starts an empty collection of candidates of one size.

        `fixed` are the terms that stay themselves in a form. So do literals, which tests can tell apart.
        """
        self.size = size
        self._fixed = fixed
        self._deadline = deadline
        self._seen: dict[CanonicalForm, set[Row]] = defaultdict(set)
        self.count = 0
        self.pending: dict[CanonicalForm, list[Row]] = defaultdict(list)

    def add(self, atoms: Sequence[Atom], places: Sequence[Argument], rows: Iterable[Row]) -> None:
        """Adds the atoms once for each row, which gives the values of the places."""
        constants = tuple(term for term in constants_of(atoms) if is_iri(term) and term not in self._fixed)
        places = (*places, *constants)
        for layout, group in self._by_layout(row + constants for row in rows).items():
            names: Renaming = dict(zip(places, layout, strict=True))
            renamed = frozenset(rename(atom, names) for atom in atoms)
            if sum(not is_check(atom) for atom in renamed) == self.size:
                self._add_form(*canonical_form(renamed, self._deadline), group)

    def _by_layout(self, rows: Iterable[Row]) -> dict[Row, list[Row]]:
        """Groups rows by which of their terms are fixed, and which are equal."""
        groups: dict[Row, list[Row]] = defaultdict(list)
        fixed = self._fixed
        for row in rows:
            layout = [term if term in fixed or is_literal(term) else f"?{row.index(term)}" for term in row]
            groups[tuple(layout)].append(row)
        return groups

    def _add_form(self, form: CanonicalForm, renamings: list[Renaming], rows: list[Row]) -> None:
        orders = [_source_positions(names) for names in renamings]
        seen = self._seen[form]
        for row in rows:
            arranged = min([tuple([row[position] for position in order]) for order in orders])
            if arranged not in seen:
                seen.add(arranged)
                self.count += 1
                self.pending[form].append(arranged)


def _source_positions(names: Renaming) -> list[int]:
    """For each column of a form, where its value stands in the rows that the form was made from."""
    pairs = ((column_number(str(new)), column_number(str(old))) for old, new in names.items() if is_column(str(old)))
    return [old for _, old in sorted(pairs)]
