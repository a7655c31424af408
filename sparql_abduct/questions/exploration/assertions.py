"""The ABox assertions among the reformulation axioms, which rules R7 to R9 of `reformulation` read."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

from sparql_abduct.errors import StoreError
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.rules import Concept, Role, inverse
from sparql_abduct.logic.terms import TYPE, Term, Triple, can_be_named
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.questions.exploration.hierarchy import some
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.reasoner.module.column_facts import roles_of
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.base import CutReply

# By individual, the basic concepts that it is in.
Memberships: TypeAlias = dict[Term, set[Concept]]


def is_nameable(term: Term) -> bool:
    """Whether a variant may name the term: an IRI of the data that is not of the built-in vocabulary."""
    return can_be_named(term) and not is_reserved(term)


class ListedAssertions:
    """Class and property assertions that are all in memory, as those of a file are."""

    def __init__(self, facts: Iterable[Triple]) -> None:
        self._facts = FactSet()
        self._concepts: dict[Term, set[Concept]] = defaultdict(set)
        for subject, name, value in facts:
            if name == TYPE and is_nameable(value):
                self._concepts[subject].add(value)
            elif is_nameable(name) and is_nameable(value):
                self._facts.add(subject, name, value)
                self._concepts[subject].add(some(name))
                self._concepts[value].add(some(inverse(name)))

    def concepts(self, individuals: Collection[Term]) -> Memberships:
        return {individual: {*self._concepts.get(individual, ())} for individual in individuals}

    def links(self, roles: Collection[Role], individuals: Collection[Term]) -> set[tuple[Term, Role, Term]]:
        return {(one, role, other) for role in roles for one in individuals for other in self._facts.links(role, one)}

    def memberships(self) -> Memberships:
        """The basic concepts of every individual in the listed facts."""
        return self.concepts(self._concepts)


class StoredAssertions(ListedAssertions):
    """The facts of the ontology, and those of the store, which are read as they are needed."""

    def __init__(self, reasoner: Reasoner, graphs: Sequence[str], deadline: Deadline) -> None:
        super().__init__(reasoner.ontology.facts)
        self._reasoner = reasoner
        self._graphs = graphs or reasoner.graphs
        self._deadline = deadline

    def concepts(self, individuals: Collection[Term]) -> Memberships:
        found = super().concepts(individuals)
        for individual, _, name in self._read(patterns.all_links([(TYPE, term) for term in individuals])):
            found[individual].update(filter(is_nameable, [name]))
        for name, marker, individual in self._read(roles_of(sorted(individuals))):
            if is_nameable(name):
                found[individual].add(some(patterns.role_marked_by(name, marker)))
        return found

    def links(self, roles: Collection[Role], individuals: Collection[Term]) -> set[tuple[Term, Role, Term]]:
        stored = FactSet(self._read(patterns.all_links([(role, term) for role in roles for term in individuals])))
        found = {(one, role, other) for role in roles for one in individuals for other in stored.links(role, one)}
        return {link for link in found if is_nameable(link[2])} | super().links(roles, individuals)

    def _read(self, request: Iterable[str]) -> Iterator[Triple]:
        try:
            for pattern in request:
                yield from self._reasoner.store.construct(pattern, self._deadline, self._graphs)
        except CutReply as cut:
            raise StoreError(f"The links of a marked individual cannot all be read. {cut}") from None
