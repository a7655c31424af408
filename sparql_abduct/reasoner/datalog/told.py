"""What the body of a rule implies at a glance, by subclass, domain and existential axioms alone.

A rule that leads to nothing wanted but such told consequences is needless. Given

    Father ≡ Man ⊓ ∃hasChild.Person

whoever meets the right side is a Man and has a child already. So recognizing fathers adds nothing, unless the
question or another axiom reads Father itself.

This is the engine's own, over helper classes and successors. `reasoner.hierarchy` has the told hierarchy of named
classes.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Concept, Inclusion, Restriction, Role, inverse, is_helper
from sparql_abduct.logic.terms import THING
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.rule_index import ClassRule, RuleIndex, Successor

# Expressions that nest deeper are not compared, and their rules are kept.
_DEEPEST = 12
_DESCRIPTIONS_KEPT = 8192


class _Description(NamedTuple):
    """What is told of an individual: its classes and successors, and the neighbours that its helpers stand for."""

    told: frozenset[Concept | Successor]
    neighbours: list[Successor]


class ToldConsequences:
    """The test, for one ontology, of whether a consequence is told by a rule's body."""

    def __init__(self, index: RuleIndex, roles: RoleHierarchy) -> None:
        self._index = index
        self._roles = roles
        self._description = lru_cache(_DESCRIPTIONS_KEPT)(self._describe)

    def follows(self, rule: Inclusion | Restriction, consequence: Concept | Successor) -> bool:
        if isinstance(rule, Inclusion):
            return self._has(self._description(rule.body), consequence, _DEEPEST)
        # Domains are what the other rules are measured against, so they all stay.
        if rule.filler == THING and rule.head in self._index.domains.get(rule.role, ()):
            return False
        told = self._description(self.domains(rule.role)).told
        return self._has(_Description(told, [(rule.role, rule.filler)]), consequence, _DEEPEST)

    def _has(self, description: _Description, consequence: Concept | Successor, depth: int) -> bool:
        if consequence in description.told:
            return True
        if isinstance(consequence, str) or not depth:
            return False
        wanted_role, wanted_filler = consequence
        return any(
            self._is_in(self._description((filler, *self.domains(inverse(role)))), wanted_filler, depth - 1)
            for role, filler in description.neighbours
            if wanted_role in self._roles.supers(role)
        )

    def _is_in(self, description: _Description, filler: Concept, depth: int) -> bool:
        if filler == THING or filler in description.told:
            return True
        # A helper for a nested superclass expression means no more than its parts.
        is_abbreviation = is_helper(filler) and filler not in self._index.conditions
        return is_abbreviation and all(self._has(description, part, depth) for part in self._index.told.get(filler, ()))

    def _describe(self, concepts: Iterable[Concept]) -> _Description:
        neighbours: list[Successor] = []

        def implied(concept: Concept | Successor) -> Iterator[Concept | Successor]:
            if not isinstance(concept, str):
                return
            yield from self._index.told.get(concept, ())
            match self.definition(concept):
                case Inclusion(body=body):
                    yield from body
                case Restriction(role=role, filler=filler):
                    neighbours.append((role, filler))
                    yield from self.domains(role)

        starts: list[Concept | Successor] = [*concepts]
        return _Description(frozenset(reachable(starts, implied)), neighbours)

    def definition(self, concept: Concept) -> ClassRule | None:
        """The one rule by which a helper can hold, whose body it therefore implies."""
        rules = self._index.by_head.get(concept, [])
        is_defined = is_helper(concept) and len(rules) == 1 and concept not in self._index.existentials_by_filler
        return rules[0] if is_defined else None

    def domains(self, role: Role) -> tuple[Concept, ...]:
        """The classes that one rule gives to whatever has a link by the role."""
        return tuple(head for sup in self._roles.supers(role) for head in self._index.domains.get(sup, ()))
