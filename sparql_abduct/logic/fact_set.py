"""Facts that are all at hand."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from sparql_abduct.logic.facts import Scan, Sources
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import THING, TYPE, Atom, Term, Triple, is_literal

_NOBODY: dict[Term, None] = {}


class FactSet:
    """Stored facts that are held in memory, so that none has to be fetched."""

    def __init__(self, triples: Iterable[Triple] = ()) -> None:
        self._links: dict[Role, dict[Term, dict[Term, None]]] = defaultdict(dict)
        self.size = 0
        for triple in triples:
            self.add(*triple)

    def add(self, subject: Term, name: Term, value: Term) -> None:
        values = self._links[name].setdefault(subject, {})
        if value not in values:
            values[value] = None
            self._links[inverse(name)].setdefault(value, {})[subject] = None
            self.size += 1

    def subjects(self, role: Role) -> Collection[Term]:
        return self._links.get(role, _NOBODY).keys()

    def roles_of(self, term: Term) -> list[Role]:
        """The roles by which the term has a link, other than rdf:type."""
        return [role for role, by_term in self._links.items() if term in by_term and property_of(role) != TYPE]

    def types(self, individual: Term) -> frozenset[Term]:
        return frozenset(self.links(TYPE, individual))

    def has(self, role: Role, term: Term) -> bool:
        return term in self.subjects(role)

    def narrowed(self, roles: Sequence[Role], term: Term) -> Sequence[Role]:
        return roles

    def has_link(self, name: Term, subject: Term, value: Term) -> bool:
        return value in self.links(name, subject)

    def links(self, role: Role, term: Term, enough: float = math.inf) -> Collection[Term]:
        by_term = self._links.get(role)
        return (by_term.get(term, _NOBODY) if by_term else _NOBODY).keys()

    def scan(self, sources: Sources, window: float) -> Scan:
        members = {name: list(self.links(inverse(TYPE), name)) for name in sources.classes}
        members.update({role: list(self.subjects(role)) for role in sources.roles})
        if sources.everyone:
            ends = (term for role in self._links if role != inverse(TYPE) for term in self.subjects(role))
            members[THING] = [term for term in dict.fromkeys(ends) if not is_literal(term)]
        return Scan({source: found for source, found in members.items() if found}, is_whole=True)

    def vocabulary(self, classes: Sequence[Term], properties: Sequence[Term]) -> frozenset[Term]:
        return frozenset(
            [*(name for name in classes if self.has(inverse(TYPE), name)), *filter(self.subjects, properties)]
        )

    def as_stored(self, fact: Atom) -> Sequence[Atom]:
        return [fact]

    def expect(self, individuals: Iterable[Term]) -> None:
        """Does nothing, since all facts are at hand."""

    def fetch(self) -> None:
        """Does nothing, since all facts are at hand."""
