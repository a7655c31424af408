"""The terminological reformulation axioms: what an ontology entails about basic concepts and roles.

A basic concept is a named class, or `some(role)` for whatever has the role.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from sparql_abduct.logic.rules import Concept, Existential, Restriction, Role, inverse, property_of
from sparql_abduct.logic.terms import THING, is_iri
from sparql_abduct.owl.vocabulary import NOTHING, is_reserved
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.runtime.deadline import Deadline

_SOME = "#some "


def some(role: Role) -> Concept:
    """The basic concept of whatever has the role."""
    return _SOME + role


def role_in(concept: Concept) -> Role | None:
    """The role of a concept that `some` made."""
    return concept.removeprefix(_SOME) if concept.startswith(_SOME) else None


class EntailedHierarchy:
    """The entailed hierarchy of basic concepts and of roles, which serves rules R1 to R5 of `reformulation`.

    It takes saturation, unlike the told hierarchy of `reasoner.hierarchy`. `above` and `below` go one step, or to an
    equivalent.
    """

    def __init__(self, tbox: CompiledTBox, deadline: Deadline) -> None:
        ontology = tbox.ontology
        self.roles = tbox.roles
        self.existentials = [rule for rule in tbox.rules if isinstance(rule, Existential)]
        properties = [name for name in ontology.object_properties | ontology.data_properties if not is_reserved(name)]
        roles = sorted([*properties, *(inverse(name) for name in properties if name not in ontology.data_properties)])
        self.concepts = frozenset([*(ontology.classes - {THING, NOTHING}), *map(some, roles)])
        helpers = [concept for rule in self.existentials for concept in (rule.trigger, rule.filler)]
        definitions = [Restriction(role, THING, some(role)) for role in roles]
        self.program = tbox.compile([*sorted(self.concepts), *helpers], (), definitions, deadline).program
        self.dimensions = cache(self._dimensions)

        supers: dict[str, frozenset[str]] = {role: frozenset(self.roles.supers(role)) & {*roles} for role in roles}
        # B ⊑ ∃S.A, as (B, S, A), for each S along which some chain rolls up.
        self.parts: list[tuple[Concept, Role, Concept]] = []
        steps = {step for role in roles for step in self.dimensions(role)}
        implying = [rule for rule in self.existentials if rule.role in steps]
        for concept in sorted(self.concepts):
            deadline.check()
            implied = self.implied_by([concept])
            supers[concept] = implied & self.concepts
            if is_iri(concept):
                for rule in (rule for rule in implying if rule.trigger in implied):
                    wholes = self.successor_of(rule) & self.concepts
                    self.parts += ((concept, rule.role, whole) for whole in sorted(filter(is_iri, wholes)))
        self._above = {name: _nearest(name, supers) for name in sorted(supers)}
        self._below: dict[str, list[str]] = defaultdict(list)
        for name, nearest in self._above.items():
            for sup in nearest:
                self._below[sup].append(name)
        classes = sorted(filter(is_iri, self.concepts))
        self._below[THING] = [name for name in classes if all(name in supers[s] for s in supers[name] if is_iri(s))]

    def above(self, name: Concept | Role) -> list[str]:
        return self._above.get(name, [])

    def below(self, name: Concept | Role) -> list[str]:
        return self._below.get(name, [])

    def implied_by(self, concepts: Iterable[Concept]) -> frozenset[Concept]:
        """The classes, helpers included, of whatever is in all of these."""
        given = {THING, *concepts}
        for role in filter(None, map(role_in, [*given])):
            given |= self.program.implied_classes(property_of(role), 2)[role != property_of(role)]
        return self.program.close(frozenset(), frozenset(given)) | given

    def successor_of(self, rule: Existential) -> frozenset[Concept]:
        """The classes of an implied individual, whichever individual implies it."""
        return self.implied_by([rule.filler, some(inverse(rule.role))])

    def _dimensions(self, role: Role) -> frozenset[Role]:
        """The roles along which a link by this role rolls up: each S with role · S ⊑ role."""
        chains = (chain.steps for chain in self.roles.chains(role) if len(chain.steps) == 2)
        seconds = (second for first, second in chains if first in self.roles.supers(role))
        return frozenset(sub for second in seconds for sub in self.roles.subs(second) if is_iri(property_of(sub)))


@kept_by_owner
def hierarchy_of(reasoner: Reasoner, deadline: Deadline) -> EntailedHierarchy:
    """The hierarchy that the reasoner's own ontology entails."""
    return EntailedHierarchy(reasoner.tbox, deadline)


def _nearest(name: str, supers: dict[str, frozenset[str]]) -> list[str]:
    strict = [sup for sup in supers[name] if name not in supers[sup]]
    further = {far for near in strict for far in supers[near] if near not in supers[far]}
    return sorted(supers[name] - further - {name})
