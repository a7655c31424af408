"""Facts about many individuals that are each asked about many properties, as the answers of a space are."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence

from sparql_abduct.ontology.rules import Role
from sparql_abduct.reasoning.fact_set import FactSet
from sparql_abduct.reasoning.facts import Scan, Sources
from sparql_abduct.store import fetch_patterns as patterns
from sparql_abduct.store.module import FEW_INDIVIDUALS, Module
from sparql_abduct.terms import STORED_BLANK, Term, is_iri


def roles_of(individuals: Sequence[Term], condition: str) -> Iterator[str]:
    """Patterns for which properties each individual has, and of which it is the value. The other end is ?any."""
    ways = (patterns.SUBJECT_OF, "?o ?s ?any"), (patterns.OBJECT_OF, "?any ?s ?o")
    for start in range(0, len(individuals), patterns.MOST_VALUES):
        values = f"VALUES ?o {{ {' '.join(individuals[start : start + patterns.MOST_VALUES])} }}"
        yield patterns.union(
            f"{{ SELECT DISTINCT ?s ?o WHERE {{ {values} {link} FILTER({condition}) }} }} BIND({marker} AS ?p)"
            for marker, link in ways
        )


class Survey:
    """Implements `Facts`. It lists an individual's properties once, where a module asks about each in turn."""

    def __init__(self, module: Module, ontology_facts: FactSet) -> None:
        self._module = module
        self._given = ontology_facts
        self._roles: dict[Term, set[Role]] = {}

    def take(self, terms: Iterable[Term]) -> None:
        """A list costs as much as its individual has links, so a few individuals, which may be hubs, get none."""
        new = sorted({t for t in terms if t not in self._roles and is_iri(t) and not t.startswith(STORED_BLANK)})
        if len(new) > FEW_INDIVIDUALS:
            self._roles.update({individual: set() for individual in new})
            reader = self._module.reader
            for name, marker, individual in reader.read(list(roles_of(new, f"?s IN ({', '.join(reader.properties)})"))):
                self._roles[individual].add(patterns.role_marked_by(name, marker))

    def has(self, role: Role, term: Term) -> bool | None:
        if term in self._roles:
            return role in self._roles[term] or self._given.has(role, term)
        return self._module.has(role, term)

    def links(self, role: Role, term: Term, enough: float = math.inf) -> Collection[Term] | None:
        if term in self._roles and role not in self._roles[term]:
            return self._given.links(role, term)
        return self._module.links(role, term, enough)

    def types(self, individual: Term) -> frozenset[Term] | None:
        return self._module.types(individual)

    def has_link(self, name: Term, subject: Term, value: Term) -> bool | None:
        return self._module.has_link(name, subject, value)

    def scan(self, sources: Sources, window: float) -> Scan | None:
        return self._module.scan(sources, window)

    def expect(self, individuals: Iterable[Term]) -> None:
        self._module.expect(individuals)

    def fetch(self) -> None:
        self._module.fetch()
