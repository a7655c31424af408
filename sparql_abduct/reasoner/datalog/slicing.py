"""Slicing: the part of an ontology that bears on given goals, found by a walk backward from them."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from sparql_abduct.logic.clauses import is_plain
from sparql_abduct.logic.rules import (
    Concept,
    Existential,
    Folding,
    Inclusion,
    Restriction,
    Role,
    Rule,
    ValueLink,
    inverse,
    is_nominal,
    member_of,
    property_of,
    rises,
)
from sparql_abduct.logic.terms import THING, Term, is_test
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.role_automata import RoleAutomata
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.rule_index import ClassRule, RuleIndex, Successor, successor_of
from sparql_abduct.reasoner.datalog.told import ToldConsequences
from sparql_abduct.runtime.deadline import Deadline

# What a class is wanted for: a class at or above it that a goal or a rule reads, or a successor that it implies.
Purpose: TypeAlias = Concept | Successor


@dataclass
class Slice:
    """Every rule that can help to derive some classes, and some properties between named individuals."""

    goal_concepts: Collection[Concept]
    goal_properties: Collection[str]
    roles: RoleHierarchy
    rules: list[Rule] = field(default_factory=list)
    concepts: dict[Concept, None] = field(default_factory=dict)
    properties: dict[str, None] = field(default_factory=dict)
    existentials: int = 0
    # The omitted axioms that could derive more of the goals.
    omissions: list[Omission] = field(default_factory=list)
    # False when slicing gave up because it met too many existentials.
    is_whole: bool = True

    @cached_property
    def individuals(self) -> set[Term]:
        """The individuals and values that the rules name."""
        values = (rule.value for rule in self.rules if isinstance(rule, ValueLink))
        return {*map(member_of, filter(is_nominal, self.concepts)), *values}


class Slicer:
    """The builder of one slice. A rule is taken once its head has a use that its body does not give anyway."""

    def __init__(
        self,
        indexes: Iterable[RuleIndex],
        roles: RoleHierarchy,
        told: ToldConsequences,
        automata: RoleAutomata,
        deadline: Deadline,
    ) -> None:
        self._indexes = list(indexes)
        self._roles = roles
        self._told = told
        self._automata = automata
        self._deadline = deadline
        self._pending: list[tuple[Concept, Purpose]] = []
        self._uses: dict[Concept, dict[Purpose, None]] = {}
        self._subclasses: dict[Concept, list[Concept]] = defaultdict(list)
        # By head, the rules that no use has called for yet.
        self._untaken: dict[Concept, list[Inclusion | Restriction]] = defaultdict(list)
        self._automaton_rules: dict[Concept, dict[Inclusion | Restriction, None]] = defaultdict(dict)
        self._saturated: set[int] = set()
        self._existentials: set[int] = set()
        # Roles that a rule reads, those that it follows to implied individuals, and those where any of these will do.
        self._read_roles: set[Role] = set()
        self._followed: set[Role] = set()
        self._unqualified: set[Role] = set()
        self._looks_anywhere = False
        self._has_universal_rule = False

    def run(
        self, concepts: Collection[Concept], properties: Collection[str], most_existentials: float = math.inf
    ) -> Slice:
        self._slice = Slice(concepts, properties, self._roles)
        self._looks_anywhere = any(map(rises, concepts))
        self._read_classes(concepts)
        for name in properties:
            self._want_links(name)
        while self._pending and len(self._existentials) <= most_existentials:
            self._deadline.check()
            self._add_use(*self._pending.pop())
        self._slice.is_whole, self._slice.existentials = not self._pending, len(self._existentials)
        return self._slice

    def _read_classes(self, concepts: Iterable[Concept]) -> None:
        self._pending += ((concept, concept) for concept in concepts if concept != THING)

    def _want_condition(self, concept: Concept, use: Purpose) -> None:
        if concept != THING:
            self._pending.append((concept, use))
        elif not self._has_universal_rule:
            self._has_universal_rule = True
            self._consider_roles(sorted(self._followed))

    def _add_use(self, concept: Concept, use: Purpose) -> None:
        if concept not in self._uses:
            self._meet(concept)
        if use in self._uses[concept]:
            return
        self._uses[concept][use] = None
        self._pending += ((sub, use) for sub in self._subclasses.get(concept, ()) if use not in self._uses.get(sub, ()))
        for rule in self._untaken.pop(concept, ()):
            self._offer(rule, [use])

    def _meet(self, concept: Concept) -> None:
        self._uses[concept] = {}
        self._slice.concepts[concept] = None
        for index in self._indexes:
            rules = index.by_head.get(concept, ())
            if index.is_saturated:
                self._saturated.update(map(id, rules))
            for rule in rules:
                self._offer(rule, ())
            self._consider(index.existentials_by_filler.get(concept, ()))
        for rule in self._automaton_rules.get(concept, ()):
            self._offer(rule, ())

    def _offer(self, rule: ClassRule, uses: Collection[Purpose]) -> None:
        """Takes a rule whose head has these uses, or keeps it for later ones."""
        if isinstance(rule, Inclusion) and is_plain(rule):
            self._slice.rules.append(rule)
            self._subclasses[rule.head].append(rule.body[0])
            self._pending += ((rule.body[0], use) for use in uses)
        elif isinstance(rule, Folding):
            self._take_link_rule(rule, rule.roles)
        elif all(self._told.follows(rule, use) for use in uses):
            self._untaken[rule.head].append(rule)
        elif isinstance(rule, Inclusion):
            self._slice.rules.append(rule)
            for part in rule.body:
                self._want_condition(part, part)
        elif id(rule) in self._saturated or (expansion := self._automata.expansion(rule)) is None:
            self._take_link_rule(rule, [rule.role])
        else:
            self._add_automaton(expansion)

    def _add_automaton(self, rules: Iterable[Inclusion | Restriction]) -> None:
        for rule in rules:
            if rule not in self._automaton_rules[rule.head]:
                self._automaton_rules[rule.head][rule] = None
                if rule.head in self._uses:
                    self._offer(rule, self._uses[rule.head])

    def _take_link_rule(self, rule: Restriction | Folding, roles: Iterable[Role]) -> None:
        self._slice.rules.append(rule)
        self._read_classes([rule.filler])
        for role in roles:
            self._read(role)
            if id(rule) not in self._saturated:
                self._follow(role, unqualified=rule.filler == THING)

    def _read(self, role: Role) -> None:
        if not self._read_roles.issuperset(letters := self._roles.letters(role)):
            self._read_roles.update(letters)
            self._want_links(role)
            self._consider_roles(map(inverse, letters))

    def _follow(self, role: Role, *, unqualified: bool) -> None:
        letters = self._roles.letters(role)
        if (self._unqualified if unqualified else self._followed).issuperset(letters):
            return
        self._followed.update(letters)
        if unqualified:
            self._unqualified.update(letters)
        self._consider_roles(letters)

    def _want_links(self, role: Role) -> None:
        for name in map(property_of, self._roles.letters(role)):
            if name not in self._slice.properties:
                self._slice.properties[name] = None
                for rule in (rule for index in self._indexes for rule in index.by_property.get(name, ())):
                    self._slice.rules.append(rule)
                    if isinstance(rule, ValueLink):
                        self._want_condition(rule.trigger, successor_of(rule))
                    else:
                        self._want_condition(THING, THING)

    def _consider_roles(self, roles: Iterable[Role]) -> None:
        for role in roles:
            for index in self._indexes:
                self._consider(index.existentials_by_role.get(role, ()))

    def _consider(self, existentials: Iterable[Existential]) -> None:
        for rule in existentials:
            if id(rule) not in self._existentials and self._matters(rule):
                self._existentials.add(id(rule))
                self._slice.rules.append(rule)
                self._want_condition(rule.trigger, successor_of(rule))

    def _matters(self, rule: Existential) -> bool:
        """Whether the implied individual can have a wanted class, and a rule can see it."""
        return (self._looks_anywhere or rule.role in self._followed) and (
            rule.filler in self._slice.concepts
            or rule.role in self._unqualified
            or inverse(rule.role) in self._read_roles
            or self._has_universal_rule
            or is_test(rule.filler)
        )
