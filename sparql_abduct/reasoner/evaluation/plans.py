"""What to ask the store in order to decide or to list a class."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.rules import (
    Chain,
    Concept,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    is_nominal,
    member_of,
    property_of,
)
from sparql_abduct.logic.terms import THING, Term, is_iri
from sparql_abduct.reasoner.datalog.abstraction import names_in_body
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.relevance import HelpfulRestrictions
from sparql_abduct.reasoner.datalog.roles import is_path
from sparql_abduct.runtime.caches import Recent, kept_by_owner

_PLANS_KEPT = 4096
_PLANNERS_KEPT = 2


@dataclass(frozen=True)
class ScanPlan:
    """Where to look for the members of a class: each is in one of the sources, or is one of the individuals."""

    sources: Sources
    individuals: tuple[Term, ...]
    _program: Program

    def gives(self, source: str) -> frozenset[Concept]:
        """The classes that an individual has for being found in this source."""
        if source not in self.sources.roles:
            return frozenset([source])
        return self._program.implied_classes(property_of(source), 2)[source != property_of(source)]


class Bounds(NamedTuple):
    """The landmarks that an individual has for certain, and those that a look at its neighbours could still give."""

    certain: frozenset[Concept]
    uncertain: frozenset[Concept]


class Planner:
    """The maker of plans for one program.

    With the data's vocabulary, it leaves out the rules that no stored fact can set off.
    """

    def __init__(self, program: Program, vocabulary: frozenset[Term] | None) -> None:
        self._program = program
        self._vocabulary = vocabulary
        # The classes and properties that can have a member, or None if any can.
        self.possible = None if vocabulary is None else program.abstraction.consequences(vocabulary)
        self.is_possible = cache(self._is_possible)
        self.stored_subs = cache(self._stored_subs)
        self.chains = cache(self._chains)
        self.first_steps = cache(self._first_steps)
        self.telling_roles = cache(self._telling_roles)
        self.plan = lru_cache(_PLANS_KEPT)(self._plan)
        self.bounds = lru_cache(_PLANS_KEPT)(self._bounds)
        self.scan = cache(self._scan)
        self._applicable = lru_cache(_PLANS_KEPT)(self._applicable_rules)
        self._concluding = cache(self._possible_rules)
        self._restrictions_for = lru_cache(_PLANS_KEPT)(HelpfulRestrictions(self._concluding))

    def _is_possible(self, name: Concept | Role) -> bool:
        return self.possible is None or property_of(name) in self.possible or is_nominal(name) or is_path(name)

    def _stored_subs(self, role: Role) -> tuple[Role, ...]:
        subs, used = self._program.stored_subs(role), self._vocabulary
        return subs if used is None else tuple(sub for sub in subs if property_of(sub) in used)

    def _chains(self, role: Role) -> list[Chain]:
        return [chain for chain in self._program.roles.needed_chains(role) if all(map(self.is_possible, chain.steps))]

    def _possible_rules(self, concept: Concept) -> Sequence[Inclusion | Restriction]:
        rules, possible = self._program.concluding.get(concept, ()), self.possible
        return rules if possible is None else [rule for rule in rules if possible.issuperset(names_in_body(rule))]

    def _first_steps(self, role: Role) -> tuple[Role, ...] | None:
        """The stored roles of which an individual needs one to have this role, or None if it needs none."""
        starts = reachable([role], lambda whole: (chain.steps[0] for chain in self.chains(whole)))
        if any(map(self._program.links, starts)):
            return None
        return tuple(dict.fromkeys(sub for start in starts for sub in self.stored_subs(start)))

    @cached_property
    def _restrictions(self) -> list[Restriction]:
        return [rule for rule in self._program.restrictions if all(map(self.is_possible, (rule.role, rule.filler)))]

    def _restrictions_toward(self, concept: Concept | None) -> list[Restriction]:
        return self._restrictions if concept is None else self._restrictions_for((concept,))

    def _telling_roles(self, concept: Concept | None) -> tuple[Role, ...]:
        """The stored roles whose presence could put an individual into the class, or with None into any."""
        starts = (self.first_steps(rule.role) or () for rule in self._restrictions_toward(concept))
        return tuple(dict.fromkeys(role for roles in starts for role in roles))

    def _applicable_rules(self, concept: Concept | None, present: frozenset[Role]) -> list[Restriction]:
        def can_start(rule: Restriction) -> bool:
            return (starts := self.first_steps(rule.role)) is None or not present.isdisjoint(starts)

        return list(filter(can_start, self._restrictions_toward(concept)))

    def _given(self, rules: Sequence[Restriction], present: frozenset[Role]) -> frozenset[Concept]:
        """The classes that the present roles give outright."""
        domains = (rule for rule in rules if rule.filler == THING)
        return frozenset(rule.head for rule in domains if not present.isdisjoint(self.stored_subs(rule.role)))

    def _plan(
        self, concept: Concept, known: frozenset[Concept], present: frozenset[Role]
    ) -> tuple[frozenset[Concept], list[Restriction]]:
        """The classes that the present roles give outright, and the restrictions that need a look at neighbours."""
        applicable = self._applicable(concept, present)
        given = self._given(applicable, present)
        at_least = self._program.close(known, given)
        at_most = self._program.close(at_least, frozenset(rule.head for rule in applicable))
        if concept in at_least or concept not in at_most:
            return given, []
        helpful = set(map(id, self._restrictions_for((concept,), at_least)))
        return given, [rule for rule in applicable if id(rule) in helpful]

    def _bounds(self, known: frozenset[Concept], present: frozenset[Role]) -> Bounds:
        program, applicable = self._program, self._applicable(None, present)
        at_least = program.close(known, self._given(applicable, present))
        at_most = program.close(at_least, frozenset(rule.head for rule in applicable))
        return Bounds(at_least & program.landmarks, (at_most - at_least) & program.landmarks)

    def _scan(self, name: Concept | Role, is_role: bool) -> ScanPlan:
        """Walks the rules backward from a class or a role, following one conjunct of each, to what is stored."""
        concepts, roles = ([], [name]) if is_role else ([name], [])
        program = self._program
        seen: dict[Concept, None] = {}
        stored: dict[Role, None] = {}
        walked: set[Role] = set()
        individuals: dict[Term, None] = {}
        while concepts or roles:
            if roles:
                if (role := roles.pop()) in walked:
                    continue
                walked.add(role)
                stored.update(dict.fromkeys(self.stored_subs(role)))
                roles += (chain.steps[0] for chain in self.chains(role))
                for link, is_forward in program.links(role):
                    if isinstance(link, Reflexive):
                        concepts.append(THING)
                    elif is_forward:
                        concepts.append(link.trigger)
                    else:
                        individuals[link.value] = None
            elif (concept := concepts.pop()) not in seen and self.is_possible(concept):
                seen[concept] = None
                for rule in self._concluding(concept):
                    if isinstance(rule, Restriction):
                        roles.append(rule.role)
                    elif seen.keys().isdisjoint(rule.body):
                        # A helper stands for a restriction, which tends to have fewer members than a named class.
                        concepts.append(min(rule.body, key=is_iri))
        individuals.update(dict.fromkeys(map(member_of, filter(is_nominal, seen))))
        classes = filter(is_iri, seen if self._vocabulary is None else self._vocabulary.intersection(seen))
        sources = Sources(tuple(sorted(classes)), tuple(sorted(stored)))
        return ScanPlan(Sources(everyone=True) if THING in seen else sources, tuple(individuals), program)


def planner_for(program: Program, vocabulary: frozenset[Term] | None) -> Planner:
    """The planner for data with this vocabulary, or for any. It reads no data, so questions share it."""
    return _planners_of(program).get(vocabulary, lambda: Planner(program, vocabulary))


@kept_by_owner
def _planners_of(_program: Program) -> Recent[Planner]:
    return Recent(_PLANNERS_KEPT)
