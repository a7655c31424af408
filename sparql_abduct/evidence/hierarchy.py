"""What an ontology's subclass and subproperty axioms say of its names."""

from collections import defaultdict
from functools import cache

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Inclusion, Role, inverse, property_of
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.runtime.caches import kept_by_owner


class NameHierarchy:
    """The superclasses of a class, the classes that a link gives, and the other spellings of a class or a role."""

    def __init__(self, tbox: CompiledTBox) -> None:
        self._roles = tbox.roles
        self._told = tbox.told
        self._above: dict[str, list[str]] = defaultdict(list)
        for rule in tbox.rules:
            if isinstance(rule, Inclusion) and len(rule.body) == 1:
                self._above[rule.body[0]].append(rule.head)
        self.defined = tbox.ontology.definitions.keys()
        self.domains = cache(self._domains_of)
        self.orders = cache(self._orders)
        self.superclasses = cache(self._superclasses)
        self.equivalent_classes = cache(self._equivalent_classes)
        self.equivalent_roles = cache(self._equivalent_roles)

    def _superclasses(self, name: Term) -> frozenset[Term]:
        return frozenset(filter(is_iri, reachable([name], lambda below: self._above.get(below, ()))))

    def _domains_of(self, role: Role) -> frozenset[Term]:
        """The classes of whatever has a link by the role."""
        return frozenset[Term]().union(*map(self.superclasses, self._told.domains(role)))

    def _orders(self, role: Role) -> tuple[Role, ...]:
        """The roles that run the same way as this one in a hierarchy, which is a transitive role with a direction."""
        roles = self._roles
        above = (each for each in roles.supers(role) if roles.is_transitive(each))
        directed = (each for each in above if inverse(each) not in roles.supers(each))
        return tuple(dict.fromkeys(below for each in directed for below in roles.subs(each)))

    def steps_of(self, name: Term) -> list[Term]:
        """For a transitive property, those below it."""
        return list(map(property_of, self._roles.subs(name))) if self._roles.is_transitive(name) else []

    def _equivalent_classes(self, name: Term) -> tuple[Term, ...]:
        return tuple(sorted(other for other in self.superclasses(name) if name in self.superclasses(other)))

    def _equivalent_roles(self, role: Role) -> tuple[Role, ...]:
        above = (other for other in self._roles.supers(role) if is_iri(property_of(other)))
        return tuple(sorted(other for other in above if self._roles.are_equivalent(role, other)))


@kept_by_owner
def hierarchy_of(tbox: CompiledTBox) -> NameHierarchy:
    return NameHierarchy(tbox)
