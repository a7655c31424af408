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
            link = min(
                pending,
                key=lambda link: [
                    type(end) is int for end in substitute_among((link.subject, link.value), solutions[0])
                ],
            )
            pending.remove(link)
            bound, needed = (
                {*solutions[0], *variables_of_links([link])},
                variables_among(head) | variables_of_links(pending),
            )
            kept = [variable for variable in needed if variable in bound]
            extended = self._extended(solutions, link)
            if len(kept) < len(bound):
                extended = _projected(extended, kept)
            solutions = list(self._deadline.watch(extended, width=len(kept)))
        return solutions

    def _extended(self, solutions: list[Solution], link: LinkPattern) -> Iterator[Solution]:
        watch = self._deadline.watch
        patterns = [substitute_among(link.arguments, solution) for solution in watch(solutions)]
        bound = [position for position, argument in enumerate(patterns[0]) if isinstance(argument, str)]
        end = 0 if 0 in bound else 2 if 2 in bound else None
        terms = [] if end is None else sorted({str(pattern[end]) for pattern in patterns})
        terms = sorted(set(terms).union(*self._module.names(terms).values()))
        is_typing = link.predicate == TYPE
        found = chain(self._stored(end, terms, is_typing), self._derived(end, terms, is_typing), self._ontology.facts)
        by_key: dict[tuple[Argument, ...], list[Atom]] = defaultdict(list)
        triples = dict.fromkeys(watch(found, width=3))
        if self._module.merges and (names := self._module.representatives({end for t in triples for end in t[::2]})):
            triples = {(names.get(s, s), p, names.get(o, o)): None for s, p, o in triples}
        for triple in watch(triples):
            if triple[1] not in link.excluded:
                by_key[tuple(triple[position] for position in bound)].append(("", *triple))
        attempts = (
            match(("", *pattern), triple, solution)
            for solution, pattern in watch(zip(solutions, patterns, strict=True))
            for triple in by_key.get(tuple(pattern[position] for position in bound), ())
        )
        return (solution for solution in watch(attempts) if solution is not None)

    def _stored(self, end: int | None, terms: list[Term], is_typing: bool) -> list[Triple]:
        if end is None:
            return read_all_triples(self._reader, only_types=is_typing)
        return read_triples_at(self._reader, terms, as_objects=end == 2, only_types=is_typing)

    def _derived(self, end: int | None, terms: list[Term], is_typing: bool) -> Iterator[Triple]:
        evaluator, ontology = self._evaluator, self._ontology
        classes = sorted(ontology.classes.intersection(terms) if end == 2 else ontology.classes)
        properties = [] if is_typing else sorted(ontology.object_properties | ontology.data_properties)
        scanned: list[Atom] = [] if end == 0 else [(name, 0) for name in classes]
        scanned += [(name, 0, 1) for name in properties] if end is None else []
        tables = select(evaluator, [Selection((atom,), tuple(variables_of([atom]))) for atom in scanned], math.inf)
        for atom, table in zip(scanned, tables, strict=True):
            yield from (as_triple((predicate_of(atom), *row)) for row in table.rows)

        subjects = [term for term in terms if end == 0 and not is_literal(term)]
        watch = self._deadline.watch
        memberships = list(watch(((name, term) for term in subjects for name in classes), width=2))
        roles = [(name, inverse(name) if end else name) for name in properties]
        starts = list(watch(((name, role, term) for term in terms for name, role in roles), width=3))
        for membership in watch(memberships):
            evaluator.demand(membership)
        for _, role, term in watch(starts):
            evaluator.demand_targets(role, term)
        yield from map(as_triple, filter(evaluator.holds, memberships))
        for name, role, term in starts:
            yield from ((other, name, term) if end else (term, name, other) for other in evaluator.targets(role, term))


def _projected(solutions: Iterable[Solution], variables: Sequence[Variable]) -> Iterator[Solution]:
    """The distinct solutions over these variables."""
    seen: set[tuple[Argument, ...]] = set()
    for solution in solutions:
        if (values := tuple([solution[variable] for variable in variables])) not in seen:
            seen.add(values)
            yield dict(zip(variables, values, strict=True))
