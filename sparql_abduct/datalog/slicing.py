"""The part of an ontology that bears on given goals."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from sparql_abduct.datalog.roles import RoleHierarchy
from sparql_abduct.logic.rules import (
    Concept,
    Existential,
    Folding,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    Rule,
    ValueLink,
    inverse,
    property_of,
    rises,
)
from sparql_abduct.logic.terms import THING, is_test


class RuleIndex:
    """Rules by what they conclude. Rules that are saturated need no existentials, though others may."""

    def __init__(self, rules: Iterable[Rule], *, is_saturated: bool = False) -> None:
        self.is_saturated = is_saturated
        self.by_head: dict[Concept, list[Inclusion | Restriction | Folding]] = defaultdict(list)
        self.by_property: dict[str, list[ValueLink | Reflexive]] = defaultdict(list)
        self.existentials_by_role: dict[Role, list[Existential]] = defaultdict(list)
        self.existentials_by_filler: dict[Concept, list[Existential]] = defaultdict(list)
        for rule in rules:
            if isinstance(rule, Inclusion | Restriction | Folding):
                self.by_head[rule.head].append(rule)
            elif isinstance(rule, Existential):
                self.existentials_by_role[rule.role].append(rule)
                self.existentials_by_filler[rule.filler].append(rule)
            elif isinstance(rule, ValueLink | Reflexive):
                self.by_property[property_of(rule.role)].append(rule)


@dataclass
class Slice:
    rules: list[Rule] = field(default_factory=list)
    concepts: set[Concept] = field(default_factory=set)
    properties: set[str] = field(default_factory=set)
    # False when slicing gave up because it met too many existentials.
    is_whole: bool = True


def slice_for(
    indexes: Iterable[RuleIndex],
    roles: RoleHierarchy,
    concepts: Iterable[Concept],
    properties: Iterable[str],
    most_existentials: float = math.inf,
) -> Slice:
    """Every rule that can help to derive one of the classes, or one of the properties between named individuals."""
    return _Slicer(list(indexes), roles).run(list(concepts), properties, most_existentials)


class _Slicer:
    def __init__(self, indexes: list[RuleIndex], roles: RoleHierarchy) -> None:
        self._indexes = indexes
        self._roles = roles
        self._slice = Slice()
        self._pending: list[Concept] = []
        # For each class, the superclasses through which it is wanted, and None if a goal or another rule reads it.
        self._uses: dict[Concept, set[Concept | None]] = defaultdict(set)
        self._circular: dict[Concept, list[Inclusion]] = defaultdict(list)
        self._reconsidered: list[Inclusion] = []
        self._existentials: set[int] = set()
        # Roles that a rule reads, those that it follows to implied individuals, and those where any of these will do.
        self._read_roles: set[Role] = set()
        self._followed: set[Role] = set()
        self._unqualified: set[Role] = set()
        self._looks_anywhere = False
        self._has_universal_rule = False

    def run(self, concepts: list[Concept], properties: Iterable[str], most_existentials: float) -> Slice:
        self._looks_anywhere = any(map(rises, concepts))
        self._want(*concepts)
        for name in properties:
            self._want_links(name)
        while self._pending and len(self._existentials) <= most_existentials:
            concept = self._pending.pop()
            for index in self._indexes:
                for rule in index.by_head.get(concept, ()):
                    self._take(rule, index.is_saturated)
                self._consider(index.existentials_by_filler.get(concept, ()))
            while self._reconsidered:
                self._take_inclusion(self._reconsidered.pop())
        self._slice.is_whole = not self._pending
        return self._slice

    def _want(self, *concepts: Concept, as_subclass_of: Concept | None = None) -> None:
        for concept in concepts:
            uses = self._uses[concept]
            if as_subclass_of not in uses:
                uses.add(as_subclass_of)
                self._reconsidered += self._circular.pop(concept, ())
            if concept not in self._slice.concepts and concept != THING:
                self._slice.concepts.add(concept)
                self._pending.append(concept)

    def _want_condition(self, *concepts: Concept) -> None:
        self._want(*concepts)
        if THING in concepts and not self._has_universal_rule:
            self._has_universal_rule = True
            self._consider_roles(sorted(self._followed))

    def _take(self, rule: Inclusion | Restriction | Folding, is_saturated: bool) -> None:
        if isinstance(rule, Inclusion):
            self._take_inclusion(rule)
            return
        self._slice.rules.append(rule)
        self._want(rule.filler)
        for role in rule.roles if isinstance(rule, Folding) else (rule.role,):
            self._read(role)
            if not is_saturated:
                self._follow(role, unqualified=rule.filler == THING)

    def _take_inclusion(self, rule: Inclusion) -> None:
        """A definition such as Chair ≡ Person ⊓ … can wait while Chair is wanted only as a kind of Person."""
        if self._uses[rule.head].issubset(rule.body):
            self._circular[rule.head].append(rule)
            return
        self._slice.rules.append(rule)
        if len(rule.body) == 1 and rule.body != (THING,):
            self._want(*rule.body, as_subclass_of=rule.head)
        else:
            self._want_condition(*rule.body)

    def _read(self, role: Role) -> None:
        if role not in self._read_roles:
            self._read_roles.update(letters := self._roles.letters(role))
            self._want_links(role)
            self._consider_roles(map(inverse, letters))

    def _follow(self, role: Role, *, unqualified: bool) -> None:
        if role in (self._unqualified if unqualified else self._followed):
            return
        letters = self._roles.letters(role)
        self._followed.update(letters)
        if unqualified:
            self._unqualified.update(letters)
        self._consider_roles(letters)

    def _want_links(self, role: Role) -> None:
        for name in map(property_of, self._roles.letters(role)):
            if name not in self._slice.properties:
                self._slice.properties.add(name)
                for index in self._indexes:
                    for rule in index.by_property.get(name, ()):
                        self._slice.rules.append(rule)
                        self._want_condition(rule.trigger if isinstance(rule, ValueLink) else THING)

    def _consider_roles(self, roles: Iterable[Role]) -> None:
        for role in roles:
            for index in self._indexes:
                self._consider(index.existentials_by_role.get(role, ()))

    def _consider(self, existentials: Iterable[Existential]) -> None:
        for rule in existentials:
            if id(rule) not in self._existentials and self._matters(rule):
                self._existentials.add(id(rule))
                self._slice.rules.append(rule)
                self._want_condition(rule.trigger)

    def _matters(self, rule: Existential) -> bool:
        """Whether the implied individual can have a wanted class, and a rule can see it."""
        return (self._looks_anywhere or rule.role in self._followed) and (
            rule.filler in self._slice.concepts
            or rule.role in self._unqualified
            or inverse(rule.role) in self._read_roles
            or self._has_universal_rule
            or is_test(rule.filler)
        )
