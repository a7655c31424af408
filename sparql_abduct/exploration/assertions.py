"""The assertions among the reformulation axioms, which rules R7 to R9 read."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

from sparql_abduct.deadline import Deadline
from sparql_abduct.errors import StoreError
from sparql_abduct.exploration.column_facts import ColumnFacts, roles_of
from sparql_abduct.exploration.hierarchy import some
from sparql_abduct.exploration.matching import Matcher, Pattern
from sparql_abduct.exploration.template import Slot, Template
from sparql_abduct.ontology.vocabulary import is_reserved
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.reasoning.fact_set import FactSet
from sparql_abduct.rules import Concept, Role, inverse
from sparql_abduct.store import fetch_patterns as patterns
from sparql_abduct.store.base import CutReply
from sparql_abduct.terms import TYPE, Term, Triple, can_be_named

# By individual, the basic concepts that it is in.
Memberships: TypeAlias = dict[Term, set[Concept]]


def _is_nameable(term: Term) -> bool:
    return can_be_named(term) and not is_reserved(term)


class ListedAssertions:
    """Facts that are all at hand, as those of a file are."""

    def __init__(self, facts: Iterable[Triple]) -> None:
        # What was read of the store in order to list instances.
        self.stored: ColumnFacts | None = None
        self._facts = FactSet()
        self._concepts: dict[Term, set[Concept]] = defaultdict(set)
        for subject, name, value in facts:
            if name == TYPE and _is_nameable(value):
                self._concepts[subject].add(value)
            elif _is_nameable(name) and _is_nameable(value):
                self._facts.add(subject, name, value)
                self._concepts[subject].add(some(name))
                self._concepts[value].add(some(inverse(name)))

    def concepts(self, individuals: Collection[Term]) -> Memberships:
        return {individual: {*self._concepts.get(individual, ())} for individual in individuals}

    def links(self, roles: Collection[Role], individuals: Collection[Term]) -> set[tuple[Term, Role, Term]]:
        return {(one, role, other) for role in roles for one in individuals for other in self._facts.links(role, one)}

    def instances(self, template: Template, slots: Sequence[Slot]) -> dict[Slot, Memberships]:
        """The individuals that each slot may be narrowed to."""
        return dict.fromkeys(slots, self.concepts(self._concepts))


class StoredAssertions(ListedAssertions):
    """The facts of the ontology, and those of the store, which are read as they are needed."""

    def __init__(self, reasoner: Reasoner, graphs: Sequence[str], most_instances: int, deadline: Deadline) -> None:
        super().__init__(reasoner.ontology.facts)
        self._reasoner = reasoner
        self._graphs = graphs or reasoner.graphs
        self._most_instances = most_instances
        self._deadline = deadline

    def concepts(self, individuals: Collection[Term]) -> Memberships:
        found = super().concepts(individuals)
        for individual, _, name in self._read(patterns.all_links([(TYPE, term) for term in individuals])):
            found[individual].update(filter(_is_nameable, [name]))
        for name, marker, individual in self._read(roles_of(sorted(individuals))):
            if _is_nameable(name):
                found[individual].add(some(patterns.role_marked_by(name, marker)))
        return found

    def links(self, roles: Collection[Role], individuals: Collection[Term]) -> set[tuple[Term, Role, Term]]:
        stored = FactSet(self._read(patterns.all_links([(role, term) for role in roles for term in individuals])))
        found = {(one, role, other) for role in roles for one in individuals for other in stored.links(role, one)}
        return {link for link in found if _is_nameable(link[2])} | super().links(roles, individuals)

    def instances(self, template: Template, slots: Sequence[Slot]) -> dict[Slot, Memberships]:
        """The values that each slot's variable takes in the query as it is written, if they are few."""
        if not self._most_instances or not slots:
            return {}
        atoms, named = template.atoms(template.original), frozenset(template.head.values())
        asked = {slot: Pattern(slot.variables, atoms, named) for slot in slots}
        forms = [form for pattern in asked.values() for form in (pattern, pattern.with_constants())]
        matcher = Matcher(self._reasoner, forms, template.graphs, self._deadline)
        self.stored = matcher.stored
        found = {}
        for slot, pattern in asked.items():
            values = [term for (term,) in matcher.few_rows(pattern, self._most_instances) or () if _is_nameable(term)]
            found[slot] = {term: {slot.original, *concepts} for term, concepts in self.concepts(values).items()}
        return found

    def _read(self, request: Iterable[str]) -> Iterator[Triple]:
        try:
            for pattern in request:
                yield from self._reasoner.store.construct(pattern, self._deadline, self._graphs)
        except CutReply as cut:
            raise StoreError(f"The links of a marked individual cannot all be read. {cut}") from None
