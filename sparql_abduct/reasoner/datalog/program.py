"""A datalog program over named individuals, indexed for reasoning in both directions."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from functools import cache, cached_property, lru_cache

from sparql_abduct.logic.clauses import Clause, as_clause, is_plain
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import (
    Chain,
    Concept,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    ValueLink,
    inverse,
    is_helper,
    is_nominal,
    member_of,
    property_of,
)
from sparql_abduct.logic.terms import THING, Term, is_iri, is_test
from sparql_abduct.reasoner.datalog.abstraction import Abstraction
from sparql_abduct.reasoner.datalog.recursion import recursive_names
from sparql_abduct.reasoner.datalog.relevance import HelpfulRestrictions, RelevantRules
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.datalog.roundabout import RoundaboutRules
from sparql_abduct.reasoner.datalog.told import ToldConsequences
from sparql_abduct.reasoner.values.equality import denotation
from sparql_abduct.runtime.caches import CacheOwner

_CLOSURES_KEPT = 4096
# How far helpers are looked into for what they imply.
_DEEPEST = 4
_CLASSES_OF_A_SMALL_PROGRAM = 600
# So that a cache still holds the few programs of one question, however large they are.
_MOST_ROOM = 16


class Program(CacheOwner):
    """The rules that can help to derive the goals. Threads share it: what it caches depends on the rules alone."""

    def __init__(self, kept: RelevantRules, told: ToldConsequences) -> None:
        self.roles = kept.roles
        self.told = told
        self.concluding, self.properties = kept.concluding, kept.properties
        self.landmarks, self.rank = kept.landmarks, kept.rank
        self._links = kept.value_links
        self._chained, self._children, self._closure = kept.chained, kept.children, kept.closure
        self._goal_concepts, self.goal_properties = kept.goal_concepts, kept.goal_properties
        self.tests = [concept for concept in self.concluding if is_test(concept)]
        # By what their members denote.
        self.nominals: dict[object, list[Concept]] = defaultdict(list)
        for concept in filter(is_nominal, self.concluding):
            self.nominals[denotation(member_of(concept))].append(concept)
        self.signature = kept.signature
        self.roundabout = RoundaboutRules(kept.concluding, kept.parents, kept.roles, self._goal_concepts)
        self.subs = cache(self._subs)
        self.stored_subs = cache(self._stored_subs)
        self.roles_above = cache(self._roles_above)
        self.links = cache(self._links_below)
        self.close = lru_cache(_CLOSURES_KEPT)(self._close)
        self.restrictions_for = lru_cache(_CLOSURES_KEPT)(HelpfulRestrictions(self._rules_concluding))
        self.effect = cache(self._effect)
        self.implied_classes = cache(self._implied_classes)
        self.necessary_classes = cache(self._necessary_classes)

    @property
    def names(self) -> list[str]:
        """The classes and properties that it reads or derives."""
        return [*self.concluding, *self.properties]

    @property
    def room_taken(self) -> int:
        """For how many small programs it counts in a cache. A class takes some 2 kB with all that is kept of it."""
        return min(1 + len(self.concluding) // _CLASSES_OF_A_SMALL_PROGRAM, _MOST_ROOM)

    def _rules_concluding(self, concept: Concept) -> Sequence[Inclusion | Restriction]:
        return self.concluding.get(concept, ())

    def _subs(self, concept: Concept) -> tuple[Concept, ...]:
        """The class and those below it by plain subclass rules."""
        return tuple(reachable([concept], lambda sup: self._children.get(sup, ())))

    def _close(self, known: frozenset[Concept], added: frozenset[Concept]) -> frozenset[Concept]:
        """The classes of one individual that follow by inclusions, from a closed set and additions to it."""
        return self._closure.close(known, filter(self.concluding.__contains__, added))

    def decides(self, name: Concept | Role) -> bool:
        """Whether it derives all members of the class, or all links of the property, among named individuals.

        A class that is read only for its hasValue lacks the rules whose bodies give that link anyway.
        """
        is_read_in_full = name in self.landmarks and name not in self.value_links_by_trigger
        return is_read_in_full or name in self._goal_concepts or name in self.goal_properties

    def _effect(self, name: Concept | Role, arity: int) -> Hashable:
        """All that a fact with this class or role means to the program. Names with one effect are alike."""
        if arity == 1:
            return self.signature(name)
        followed = frozenset(role for role in self.roles.supers(name) if property_of(role) in self._followed)
        return followed, *(classes & self.landmarks for classes in self.implied_classes(name, 2))

    @cached_property
    def _followed(self) -> set[str]:
        """The properties whose links matter for more than a domain or a range."""
        qualified = (rule.role for rule in self.restrictions if rule.filler != THING)
        steps = (step for chain in self.chains for step in chain.steps)
        return {*self.goal_properties, *map(property_of, qualified), *map(property_of, steps)}

    @cached_property
    def _read(self) -> set[str]:
        return self._followed.union(map(property_of, self.restriction_heads))

    @cached_property
    def unread_closures(self) -> set[str]:
        """The transitive properties whose paths tell no rule, and no other property, more than their steps do."""
        qualified = (property_of(rule.role) for rule in self.restrictions if rule.filler != THING)
        steps = (property_of(step) for chain in self.chains if not is_transitivity(chain) for step in chain.steps)
        transitive = {chain.sup for chain in self.chains if is_transitivity(chain)}.difference(qualified, steps)
        return {name for name in transitive if len(self.roles_above(name)) == 1}

    def _roles_above(self, role: Role) -> list[tuple[Role, bool]]:
        """The role and those above it in the program, each with whether a goal or a rule reads it."""
        supers = (sup for sup in self.roles.supers(role) if property_of(sup) in self.properties)
        return [(sup, property_of(sup) in self._read) for sup in supers]

    def _stored_subs(self, role: Role) -> tuple[Role, ...]:
        """The roles that the data can hold, and that imply this one directly."""
        return tuple(sub for sub in self.roles.subs(role) if is_iri(property_of(sub)))

    def _links_below(self, role: Role) -> tuple[tuple[ValueLink | Reflexive, bool], ...]:
        """The hasValue and reflexivity rules that imply the role, each with whether it runs the same way."""
        subs = self.roles.subs(role)
        return tuple((link, link.role == sub) for sub in subs for link in self._links.get(property_of(sub), ()))

    def is_stored(self, role: Role) -> bool:
        """Whether the role holds only where the data has one of its subroles."""
        return not (self.roles.chains(role) or self.links(role))

    @cached_property
    def restrictions(self) -> list[Restriction]:
        return [rule for rules in self.concluding.values() for rule in rules if isinstance(rule, Restriction)]

    @cached_property
    def restriction_heads(self) -> dict[Role, dict[Concept, list[Concept]]]:
        """What the restrictions conclude, by role and then by filler."""
        heads: dict[Role, dict[Concept, list[Concept]]] = {}
        for rule in self.restrictions:
            heads.setdefault(rule.role, {}).setdefault(rule.filler, []).append(rule.head)
        return heads

    @cached_property
    def restrictions_by_filler(self) -> dict[Concept, dict[Role, list[Concept]]]:
        """What the restrictions conclude, by filler and then by the role that leads from its member to theirs."""
        heads: dict[Concept, dict[Role, list[Concept]]] = {}
        for rule in self.restrictions:
            heads.setdefault(rule.filler, {}).setdefault(inverse(rule.role), []).append(rule.head)
        return heads

    @cached_property
    def value_links_by_trigger(self) -> dict[Concept, list[ValueLink]]:
        links: dict[Concept, list[ValueLink]] = {}
        for link in self.value_links:
            if isinstance(link, ValueLink):
                links.setdefault(link.trigger, []).append(link)
        return links

    def _heads(self, role: Role, fillers: Collection[Concept]) -> frozenset[Concept]:
        """The classes that a link by the role gives its source, where its target has these."""
        by_filler = filter(None, map(self.restriction_heads.get, self.roles.supers(role)))
        return frozenset(head for heads in by_filler for filler in heads.keys() & fillers for head in heads[filler])

    @cached_property
    def partners(self) -> dict[Concept, set[Concept]]:
        """For each class, those that some conjunction reads together with it."""
        partners: dict[Concept, set[Concept]] = defaultdict(set)
        for rules in self.concluding.values():
            for body in (rule.body for rule in rules if isinstance(rule, Inclusion) and len(rule.body) > 1):
                for concept in body:
                    partners[concept].update(body)
        return dict(partners)

    def _implied_classes(self, predicate: str, arity: int) -> tuple[frozenset[Concept], ...]:
        """For each argument of an atom, the classes that the atom alone gives it."""
        if arity == 1:
            return (self.close(frozenset(), frozenset([predicate])),)
        roles = predicate, inverse(predicate)
        domains = [self.close(frozenset(), self._heads(role, [THING])) for role in roles]
        # A restriction whose filler is the role's range is as good as a domain.
        ends = zip(roles, domains, reversed(domains), strict=True)
        return tuple(self.close(domain, self._heads(role, other_end)) for role, domain, other_end in ends)

    def _necessary_classes(self, predicate: str, arity: int, depth: int = _DEEPEST) -> tuple[frozenset[Concept], ...]:
        """For each argument of an atom, the classes that it must have.

        Beyond `implied_classes`, a helper gives what all of its rules' bodies give, since it is never stored.
        """
        implied = self.implied_classes(predicate, arity)
        rules = self.concluding.get(predicate) if arity == 1 and is_helper(predicate) and depth else None
        if not rules:
            return implied

        def given_by(rule: Inclusion | Restriction) -> frozenset[Concept]:
            if isinstance(rule, Restriction):
                return self.close(frozenset(), self._heads(rule.role, [THING]))
            return frozenset[Concept]().union(*(self.necessary_classes(part, 1, depth - 1)[0] for part in rule.body))

        shared = given_by(rules[0])
        for rule in rules[1:]:
            if not (shared := shared - implied[0]):
                break
            shared &= given_by(rule)
        return (self.close(implied[0], shared),)

    @cached_property
    def chains(self) -> list[Chain]:
        """Each chain once, with a property at its head."""
        return [chain for name in sorted(self._chained) for chain in self.roles.chains(name) if chain.sup == name]

    @cached_property
    def value_links(self) -> list[ValueLink | Reflexive]:
        return [link for name in sorted(self.properties) for link in self._links.get(name, ())]

    @cached_property
    def clauses(self) -> list[Clause]:
        """Every rule but the plain subclass and subproperty ones."""
        concept_rules = (rule for rules in self.concluding.values() for rule in rules if not is_plain(rule))
        return [as_clause(rule) for rules in (concept_rules, self.chains, self.value_links) for rule in rules]

    @cached_property
    def chain_steps(self) -> dict[str, list[tuple[Chain, int]]]:
        """For each property, the chains that it is a step of, with its position there."""
        steps: dict[str, list[tuple[Chain, int]]] = {}
        for chain in self.chains:
            for position, step in enumerate(chain.steps):
                steps.setdefault(property_of(step), []).append((chain, position))
        return steps

    @cached_property
    def abstraction(self) -> Abstraction:
        class_rules = (rule for rules in self.concluding.values() for rule in rules)
        return Abstraction([*class_rules, *self.chains, *self.value_links], self.properties, self.roles)

    @cached_property
    def individuals(self) -> set[Term]:
        """The individuals and values that the rules name."""
        values = (link.value for link in self.value_links if isinstance(link, ValueLink))
        return {*map(member_of, filter(is_nominal, self.landmarks)), *values}

    @cached_property
    def recursive(self) -> set[str]:
        """The classes and properties that can depend on themselves at another individual, transitivity aside."""
        return recursive_names(self.concluding, self.properties, self._chained, self.roles, self.links)
