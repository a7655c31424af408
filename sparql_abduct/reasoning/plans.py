"""What to ask the store in order to decide or to list a class. Plans depend on the program alone."""

from dataclasses import dataclass
from functools import cache

from sparql_abduct.datalog.program import Program
from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.rules import (
    Concept,
    Reflexive,
    Restriction,
    Role,
    is_nominal,
    member_of,
    property_of,
)
from sparql_abduct.logic.terms import THING, Term, is_iri


@dataclass(frozen=True)
class ScanPlan:
    """Every member of a class is in one of the sources, or is one of the individuals."""

    sources: Sources
    individuals: tuple[Term, ...]
    _program: Program

    def gives(self, source: str) -> frozenset[Concept]:
        """The classes that an individual has for being found in this source."""
        if source not in self.sources.roles:
            return frozenset([source])
        return self._program.implied_classes(property_of(source), 2)[source != property_of(source)]


class Planner:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.telling_roles = cache(self._telling_roles)
        self.plan = cache(self._plan)
        self.scan = cache(self._scan)

    def _telling_roles(self, concept: Concept) -> tuple[Role, ...]:
        """The stored roles whose presence could put an individual into the class."""
        starts = (self._program.first_steps(rule.role) or () for rule in self._program.restrictions_for((concept,)))
        return tuple(dict.fromkeys(role for roles in starts for role in roles))

    def _plan(
        self, concept: Concept, known: frozenset[Concept], presence: tuple[bool | None, ...]
    ) -> tuple[frozenset[Concept], list[Restriction]]:
        """The classes that the present roles give outright, and the restrictions that need a look at neighbours."""
        program = self._program
        present = {role for role, is_there in zip(self.telling_roles(concept), presence, strict=True) if is_there}
        possible = [
            rule
            for rule in self._program.restrictions_for((concept,))
            if (starts := program.first_steps(rule.role)) is None or not present.isdisjoint(starts)
        ]
        unqualified = (rule for rule in possible if rule.filler == THING)
        given = frozenset(rule.head for rule in unqualified if not present.isdisjoint(program.stored_subs(rule.role)))
        at_least = program.close(known, given)
        at_most = program.close(at_least, frozenset(rule.head for rule in possible))
        if concept in at_least or concept not in at_most:
            return given, []
        helpful = set(map(id, program.restrictions_for((concept,), at_least)))
        return given, [rule for rule in possible if id(rule) in helpful]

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
                stored.update(dict.fromkeys(program.stored_subs(role)))
                roles += (chain.steps[0] for chain in program.roles.chains(role))
                for link, is_forward in program.links(role):
                    if isinstance(link, Reflexive):
                        concepts.append(THING)
                    elif is_forward:
                        concepts.append(link.trigger)
                    else:
                        individuals[link.value] = None
            elif (concept := concepts.pop()) not in seen:
                seen[concept] = None
                for rule in program.concluding.get(concept, ()):
                    if isinstance(rule, Restriction):
                        roles.append(rule.role)
                    elif seen.keys().isdisjoint(rule.body):
                        # A helper stands for a restriction, which tends to have fewer members than a named class.
                        concepts.append(min(rule.body, key=is_iri))
        individuals.update(dict.fromkeys(map(member_of, filter(is_nominal, seen))))
        sources = Sources(tuple(sorted(filter(is_iri, seen))), tuple(sorted(stored)))
        return ScanPlan(Sources(everyone=True) if THING in seen else sources, tuple(individuals), program)
