"""The told hierarchy: which classes and properties lie above which, by the axioms alone and without saturation.

It is read from the normal form, so a subclass link counts however it was written:

    Vehicle ≡ Car ⊔ Bike            Car ⊑ Vehicle, Bike ⊑ Vehicle
    Taxi ≡ Car ⊓ ∃has.Licence       Taxi ⊑ Car

All that it says is entailed. What takes two conditions at once, such as that a car with a licence is a taxi, is left to
the reasoner.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from functools import cache

from sparql_abduct.logic.digraphs import reachable, strong_components
from sparql_abduct.logic.rules import Concept, Inclusion, Role, inverse, property_of
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.runtime.caches import kept_by_owner


class ToldHierarchy:
    """The hierarchy of an ontology's named classes and of its properties. It keeps each answer that it gives."""

    def __init__(self, tbox: CompiledTBox) -> None:
        self.roles = tbox.roles
        # The classes that some expression is enough to be in.
        self.defined = tbox.ontology.definitions.keys()
        self._told = tbox.told
        self._parents: dict[Concept, list[Concept]] = defaultdict(list)
        self._children: dict[Concept, list[Concept]] = defaultdict(list)
        for rule in tbox.rules:
            if isinstance(rule, Inclusion) and len(rule.body) == 1:
                self._parents[rule.body[0]].append(rule.head)
                self._children[rule.head].append(rule.body[0])
        self.superclasses = cache(self._superclasses)
        self.subclasses = cache(self._subclasses)
        self._equivalents: dict[Concept, tuple[Term, ...]] = {}
        self.equivalent_roles = cache(self._equivalent_roles)
        self.domains = cache(self._domains)
        self.orders = cache(self._orders)

    def _superclasses(self, name: Term) -> Set[Term]:
        """The class and those above it, nearest first. owl:Thing is not implied."""
        return dict.fromkeys(_named_classes_from(name, self._parents)).keys()

    def _subclasses(self, name: Term) -> tuple[Term, ...]:
        """The class and those below it, nearest first."""
        return _named_classes_from(name, self._children)

    def equivalent_classes(self, name: Term) -> tuple[Term, ...]:
        """The class and those on a cycle with it. Those above it are sorted out too, so a chain is walked once."""
        found = self._equivalents
        if name not in found:
            new: dict[Concept, tuple[Term, ...]] = {}
            for cycle in strong_components([name], lambda each: () if each in found else self._parents.get(each, ())):
                named = tuple(sorted(each for each in cycle if is_iri(each) or each == name))
                new |= {each: named for each in named if each not in found}
            found |= new
        return found[name]

    def _equivalent_roles(self, role: Role) -> tuple[Role, ...]:
        above = (other for other in self.roles.supers(role) if is_iri(property_of(other)))
        return tuple(sorted(other for other in above if self.roles.are_equivalent(role, other)))

    def _domains(self, role: Role) -> frozenset[Term]:
        """The classes of whatever has a link by the role."""
        return frozenset(
            name for domain in self._told.domains(role) for name in self.superclasses(domain) if is_iri(name)
        )

    def _orders(self, role: Role) -> tuple[Role, ...]:
        """The roles that run the same way as this one in an order, which is a transitive role with a direction."""
        roles = self.roles
        above = (each for each in roles.supers(role) if roles.is_transitive(each))
        directed = (each for each in above if inverse(each) not in roles.supers(each))
        return tuple(dict.fromkeys(below for each in directed for below in roles.subs(each)))

    def steps_of(self, name: Term) -> list[Term]:
        """The properties whose links make up a transitive property. Any other property has none."""
        return list(map(property_of, self.roles.subs(name))) if self.roles.is_transitive(name) else []


@kept_by_owner
def told_hierarchy(tbox: CompiledTBox) -> ToldHierarchy:
    return ToldHierarchy(tbox)


def _named_classes_from(start: Concept, links: Mapping[Concept, Sequence[Concept]]) -> tuple[Term, ...]:
    """The start, and the named classes that the links lead to. The way may pass through helper classes."""
    _, *reached = reachable([start], lambda concept: links.get(concept, ()))
    return start, *filter(is_iri, reached)
