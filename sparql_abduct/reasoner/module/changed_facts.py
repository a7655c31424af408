"""A module as it would be after a change of the data. Nothing is written."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import product

from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.facts import Scan, Sources
from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import THING, TYPE, Atom, Term, Triple
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.values.equality import stored_form


class ChangedFacts:
    """The `Facts` of a module, less some triples and with some more. What it has to fetch stays in the module."""

    def __init__(self, module: MergedModule, deleted: Collection[Triple], inserted: Collection[Triple]) -> None:
        self._module = module
        ends = {end for subject, name, value in (*deleted, *inserted) for end in (subject, value)[: 1 + (name != TYPE)]}
        self._names = module.names(ends)
        self._deleted = FactSet(self._merged(each) for each in deleted if not self._is_restated(each, deleted))
        self._inserted = FactSet(map(self._merged, inserted))

    def _one_name(self, term: Term) -> Term:
        """The representative of an individual that the change is about, and one spelling of a value."""
        if self._module.merges:
            return next((names[0] for names in self._names.values() if term in names), stored_form(term))
        return stored_form(term)

    def _merged(self, triple: Triple) -> Triple:
        subject, name, value = triple
        return self._one_name(subject), name, self._one_name(value)

    def _is_restated(self, triple: Triple, deleted: Collection[Triple]) -> bool:
        """Whether a triple that stays says the same under names that owl:sameAs ties."""
        subject, name, value = triple
        pairs = product(self._names.get(subject, [subject]), self._names.get(value, [value]))
        others = [(start, end) for start, end in pairs if (start, name, end) not in deleted]
        while None in (stored := [Module.has_link(self._module, name, *pair) for pair in others]):
            self._module.fetch()
        return any(stored)

    def types(self, individual: Term) -> frozenset[Term] | None:
        found = self.links(TYPE, individual)
        return None if found is None else frozenset(found)

    def has(self, role: Role, term: Term) -> bool | None:
        if self._inserted.has(role, self._one_name(term)):
            return True
        if not self._deleted.has(role, self._one_name(term)):
            return self._module.has(role, term)
        left = self.links(role, term, 1)
        return None if left is None else bool(left)

    def narrowed(self, roles: Sequence[Role], term: Term) -> Sequence[Role] | None:
        found = self._module.narrowed(roles, term)
        if found is None or found is roles:
            return found
        return [*found, *filter(roles.__contains__, self._inserted.roles_of(self._one_name(term)))]

    def has_link(self, name: Term, subject: Term, value: Term) -> bool | None:
        ends = self._one_name(subject), self._one_name(value)
        if self._inserted.has_link(name, *ends):
            return True
        return not self._deleted.has_link(name, *ends) and self._module.has_link(name, subject, value)

    def links(self, role: Role, term: Term, enough: float = math.inf) -> Collection[Term] | None:
        lost, gained = (facts.links(role, self._one_name(term)) for facts in (self._deleted, self._inserted))
        found = self._module.links(role, term, enough + len(lost))
        if found is None or not (lost or gained):
            return found
        return dict.fromkeys([*(each for each in found if self._one_name(each) not in lost), *gained])

    def scan(self, sources: Sources, window: float) -> Scan | None:
        found = self._module.scan(sources, window)
        if found is None:
            return None
        members = {source: dict.fromkeys(terms) for source, terms in found.members.items()}
        for source, terms in self._deleted.scan(sources, window).members.items():
            for term in terms if source != THING else ():
                stays = self.has(source, term) if source in sources.roles else self.has_link(TYPE, term, source)
                if stays is None:
                    return None
                if not stays:
                    members.get(source, {}).pop(term, None)
        for source, terms in self._inserted.scan(sources, window).members.items():
            members.setdefault(source, {}).update(dict.fromkeys(terms))
        return Scan({source: list(terms) for source, terms in members.items() if terms}, found.is_whole)

    def vocabulary(self, classes: Sequence[Term], properties: Sequence[Term]) -> frozenset[Term] | None:
        used = self._module.vocabulary(classes, properties)
        return None if used is None else used | self._inserted.vocabulary(classes, properties)

    def as_stored(self, fact: Atom) -> Sequence[Atom]:
        return self._module.as_stored(fact)

    def expect(self, individuals: Iterable[Term]) -> None:
        self._module.expect(individuals)

    def fetch(self) -> None:
        self._module.fetch()
