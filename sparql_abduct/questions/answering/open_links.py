"""The triples, stored or derived, that match a pattern whose class or property is a variable."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeAlias

from sparql_abduct.logic.atoms import (
    as_triple,
    match,
    predicate_of,
    substitute_among,
    variables_among,
    variables_of,
)
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import TYPE, Argument, Atom, Term, Triple, Variable, is_literal
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.answering.conjunctive_queries import LinkPattern, variables_of_links
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Selection, select
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.open_triples import read_all_triples, read_triples_at

Solution: TypeAlias = dict[Variable, Argument]

# The positions in a triple.
_SUBJECT, _PREDICATE, _OBJECT = range(3)


class OpenLinks:
    """The join of solutions with open links: triple patterns whose class or property is a variable."""

    def __init__(self, ontology: Ontology, evaluator: TabledEvaluator, module: MergedModule) -> None:
        """Takes an evaluator whose program derives every class and property of the ontology."""
        self._ontology = ontology
        self._evaluator = evaluator
        self._module = module
        self._reader = module.reader
        self._deadline = evaluator.deadline

    def join(
        self, solutions: list[Solution], links: Collection[LinkPattern], head: tuple[Argument, ...]
    ) -> list[Solution]:
        """Extends the solutions by the matches of each link.

        A variable is dropped once neither the head nor a link reads it, so that it multiplies no rows.
        """
        pending = list(links)
        while pending and solutions:
            link = _best_anchored(pending, solutions[0])
            pending.remove(link)
            bound = {*solutions[0], *variables_of_links([link])}
            needed = variables_among(head) | variables_of_links(pending)
            kept = [variable for variable in needed if variable in bound]
            extended = self._extended(solutions, link)
            if len(kept) < len(bound):
                extended = _projected(extended, kept)
            solutions = list(self._deadline.watch(extended, width=len(kept)))
        return solutions

    def _extended(self, solutions: list[Solution], link: LinkPattern) -> Iterator[Solution]:
        """Each solution with each of the link's matches under it. All solutions bind the same variables."""
        watch = self._deadline.watch
        patterns = [substitute_among(link.arguments, solution) for solution in watch(solutions)]
        bound = [position for position, argument in enumerate(patterns[0]) if isinstance(argument, str)]
        anchor = next((end for end in (_SUBJECT, _OBJECT) if end in bound), None)
        terms = set() if anchor is None else {str(pattern[anchor]) for pattern in patterns}
        by_key: dict[tuple[Argument, ...], list[Atom]] = defaultdict(list)
        for triple in watch(self._triples(anchor, sorted(terms), is_typing=link.predicate == TYPE)):
            if triple[_PREDICATE] not in link.excluded:
                by_key[tuple(triple[position] for position in bound)].append(("", *triple))
        attempts = (
            match(("", *pattern), triple, solution)
            for solution, pattern in watch(zip(solutions, patterns, strict=True))
            for triple in by_key.get(tuple(pattern[position] for position in bound), ())
        )
        return (solution for solution in watch(attempts) if solution is not None)

    def _triples(self, anchor: int | None, terms: list[Term], *, is_typing: bool) -> Collection[Triple]:
        """The stored and derived triples that have one of the terms at the anchor, and perhaps some others.

        With no anchor, it gives all triples. Each individual goes by its representative name.
        """
        module = self._module
        terms = sorted(set(terms).union(*module.names(terms).values()))
        stored, derived = self._stored(anchor, terms, is_typing), self._derived(anchor, terms, is_typing)
        triples = dict.fromkeys(self._deadline.watch(chain(stored, derived, self._ontology.facts), width=3))
        if module.merges and (names := module.representatives({end for s, _, o in triples for end in (s, o)})):
            return {(names.get(s, s), p, names.get(o, o)): None for s, p, o in triples}
        return triples

    def _stored(self, anchor: int | None, terms: list[Term], is_typing: bool) -> list[Triple]:
        if anchor is None:
            return read_all_triples(self._reader, only_types=is_typing)
        return read_triples_at(self._reader, terms, as_objects=anchor == _OBJECT, only_types=is_typing)

    def _derived(self, anchor: int | None, terms: list[Term], is_typing: bool) -> Iterator[Triple]:
        ontology = self._ontology
        properties = [] if is_typing else sorted(ontology.object_properties | ontology.data_properties)
        if anchor is None:
            yield from self._scanned(sorted(ontology.classes), properties)
        elif anchor == _SUBJECT:
            yield from self._around(terms, sorted(ontology.classes), properties, as_objects=False)
        else:
            yield from self._scanned(sorted(ontology.classes.intersection(terms)), ())
            yield from self._around(terms, (), properties, as_objects=True)

    def _scanned(self, classes: Sequence[Term], properties: Sequence[Term]) -> Iterator[Triple]:
        """All derived members of the classes, and all derived links of the properties."""
        atoms: list[Atom] = [*((name, 0) for name in classes), *((name, 0, 1) for name in properties)]
        selections = [Selection((atom,), tuple(variables_of([atom]))) for atom in atoms]
        for atom, table in zip(atoms, select(self._evaluator, selections, math.inf), strict=True):
            yield from (as_triple((predicate_of(atom), *row)) for row in table.rows)

    def _around(
        self, terms: Sequence[Term], classes: Sequence[Term], properties: Sequence[Term], *, as_objects: bool
    ) -> Iterator[Triple]:
        """What is derived of the terms in these classes and properties. All is demanded first, to share requests."""
        evaluator, watch = self._evaluator, self._deadline.watch
        individuals = [term for term in terms if not is_literal(term)]
        memberships = list(watch(((name, term) for term in individuals for name in classes), width=2))
        roles = [(name, inverse(name) if as_objects else name) for name in properties]
        starts = list(watch(((name, role, term) for term in terms for name, role in roles), width=3))
        for membership in watch(memberships):
            evaluator.demand(membership)
        for _, role, term in watch(starts):
            evaluator.demand_targets(role, term)
        yield from map(as_triple, filter(evaluator.holds, memberships))
        for name, role, term in starts:
            for other in evaluator.targets(role, term):
                yield (other, name, term) if as_objects else (term, name, other)


def _best_anchored(links: Iterable[LinkPattern], solution: Solution) -> LinkPattern:
    """The link to join next: one whose subject is known, and failing that one whose object is."""

    def open_ends(link: LinkPattern) -> list[bool]:
        return [isinstance(end, int) for end in substitute_among((link.subject, link.value), solution)]

    return min(links, key=open_ends)


def _projected(solutions: Iterable[Solution], variables: Sequence[Variable]) -> Iterator[Solution]:
    """The distinct solutions over these variables."""
    seen: set[tuple[Argument, ...]] = set()
    for solution in solutions:
        if (values := tuple([solution[variable] for variable in variables])) not in seen:
            seen.add(values)
            yield dict(zip(variables, values, strict=True))
