"""Compiles existentials away, leaving rules that speak of named individuals only.

Each (role, filler) of an existential is one kind of implied successor. With inverses its classes
depend on its parent's, so each is derived with the parent's classes M that it needs (after Eiter,
Ortiz, Šimkus, Tran and Xiao):

    A ⊑ ∃R.B          ∃R⁻.P ⊑ C         M₁ ⊢ C₁   M₂ ⊢ C₂   C₁ ⊓ C₂ ⊑ C        M ⊢ C   ∃R.C ⊑ D
    ────────          ─────────         ───────────────────────────────        ────────────────
     ∅ ⊢ B             {P} ⊢ C                    M₁ ⊓ M₂ ⊢ C                     A ⊓ M ⊑ D
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import TypeAlias

from sparql_abduct.datalog.roles import RoleHierarchy
from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import (
    Concept,
    Existential,
    Folding,
    Inclusion,
    Origin,
    Reflexive,
    Restriction,
    Role,
    Rule,
    ValueLink,
    inverse,
    is_nominal,
    member_of,
    nominal,
    risen,
    rises,
)
from sparql_abduct.logic.terms import THING, is_literal, is_test
from sparql_abduct.values.evaluate import passes
from sparql_abduct.values.witness import implies

Premise: TypeAlias = frozenset[Concept]
NO_PREMISE: Premise = frozenset()


@dataclass(eq=False, slots=True)
class _Step:
    origin: Origin = ()
    supports: Sequence["_Step"] = ()

    def axioms(self) -> Origin:
        steps = reachable([self], lambda step: step.supports)
        return tuple(dict.fromkeys(axiom for step in steps for axiom in step.origin))


@dataclass(eq=False, slots=True)
class _Successor:
    role: Role
    # The class of the individuals that imply this successor.
    parent: Concept
    classes: dict[Concept, dict[Premise, _Step]] = field(default_factory=dict)


def saturate(rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline) -> list[Rule]:
    """Rules without Existential and Folding that entail the same about named individuals."""
    kept = [rule for rule in rules if not isinstance(rule, Existential | Folding)]
    existentials = [rule for rule in rules if isinstance(rule, Existential)]
    if not existentials:
        return [*kept]
    # A hasValue on an implied individual is followed to a stand-in for the value.
    existentials += [
        Existential(rule.trigger, rule.role, nominal(rule.value), rule.origin)
        for rule in rules
        if isinstance(rule, ValueLink)
    ]
    return [*kept, *_Saturation(rules, roles, deadline).run(existentials)]


class _Saturation:
    def __init__(self, rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline) -> None:
        self._roles = roles
        self._deadline = deadline
        self._inclusions: dict[Concept, list[Inclusion]] = defaultdict(list)
        self._by_filler: dict[Concept, list[Folding]] = defaultdict(list)
        self._by_role: dict[Role, list[Restriction]] = defaultdict(list)
        self._holders: dict[Concept, list[_Successor]] = defaultdict(list)
        self._derived: dict[Concept, dict[Premise, Inclusion]] = defaultdict(dict)
        self._agenda: deque[tuple[_Successor, Concept, Premise, _Step]] = deque()
        for rule in rules:
            if isinstance(rule, Inclusion):
                self._index(rule)
            elif isinstance(rule, Restriction):
                self._by_role[rule.role].append(rule)
                self._by_filler[rule.filler].append(Folding((rule.role,), rule.filler, rule.head, rule.origin))
            elif isinstance(rule, Folding):
                self._by_filler[rule.filler].append(rule)
        for rule in rules:
            if isinstance(rule, Reflexive):
                self._close_loops(rule)
        self._tests = sorted(filter(is_test, {*self._inclusions, *self._by_filler}))

    def run(self, existentials: Iterable[Existential]) -> list[Inclusion]:
        kinds: dict[tuple[Role, Concept], list[Existential]] = defaultdict(list)
        for rule in existentials:
            kinds[rule.role, rule.filler].append(rule)
        for (role, filler), sharing in kinds.items():
            successor = _Successor(role, f"#implies({role} {filler})")
            for rule in sharing:
                self._conclude(frozenset([rule.trigger]), successor.parent, _Step(rule.origin))
            self._start(successor, filler)
        while self._agenda:
            self._deadline.check()
            self._record(*self._agenda.popleft())
        return [rule for by_body in self._derived.values() for rule in by_body.values()]

    def _index(self, rule: Inclusion) -> None:
        for concept in rule.body:
            self._inclusions[concept].append(rule)

    def _close_loops(self, rule: Reflexive) -> None:
        for loop in rule.role, inverse(rule.role):
            for role in self._roles.supers(loop):
                for restriction in self._by_role.get(role, ()):
                    origin = rule.origin + self._roles.justify(loop, role) + restriction.origin
                    self._conclude(frozenset([restriction.filler]), restriction.head, _Step(origin))

    def _start(self, successor: _Successor, filler: Concept) -> None:
        for concept in THING, filler, *(test for test in self._tests if _entails_test(filler, test)):
            self._agenda.append((successor, concept, NO_PREMISE, _Step()))
        upward = inverse(successor.role)
        for role in self._roles.supers(upward):
            for rule in self._by_role.get(role, ()):
                step = _Step(self._roles.justify(upward, role) + rule.origin)
                self._agenda.append((successor, rule.head, frozenset([rule.filler]) - {THING}, step))

    def _record(self, successor: _Successor, concept: Concept, premise: Premise, step: _Step) -> None:
        if concept not in successor.classes:
            successor.classes[concept] = {}
            self._holders[concept].append(successor)
        premises = successor.classes[concept]
        if not _make_room(premises, premise):
            return
        premises[premise] = step
        for inclusion in self._inclusions.get(concept, ()):
            self._apply(successor, inclusion, concept, {premise: step})
        if rises(concept):
            self._conclude(premise | {successor.parent}, risen(concept), step)
        supers = self._roles.supers(successor.role)
        for rule in self._by_filler.get(concept, ()):
            if all(role in supers for role in rule.roles):
                origin = sum((self._roles.justify(successor.role, role) for role in rule.roles), rule.origin)
                self._conclude(premise | {successor.parent}, rule.head, _Step(origin, [step]))

    def _apply(self, successor: _Successor, rule: Inclusion, concept: Concept, news: dict[Premise, _Step]) -> None:
        if not all(part in successor.classes for part in rule.body):
            return
        ways = ((news if part == concept else successor.classes[part]).items() for part in rule.body)
        for way in product(*ways):
            premises, steps = zip(*way, strict=True)
            self._agenda.append((successor, rule.head, NO_PREMISE.union(*premises), _Step(rule.origin, steps)))

    def _conclude(self, body: Premise, head: Concept, step: _Step) -> None:
        if head in body or not _make_room(self._derived[head], body):
            return
        rule = self._derived[head][body] = Inclusion(tuple(sorted(body)), head, step.axioms())
        self._index(rule)
        rarest = min(rule.body, key=lambda concept: len(self._holders[concept]))
        for successor in self._holders[rarest]:
            self._apply(successor, rule, rarest, successor.classes[rarest])


def _make_room(antichain: dict[Premise, _Step] | dict[Premise, Inclusion], premise: Premise) -> bool:
    """Whether the premise is new to the antichain, from which the premises that it betters are then removed."""
    if premise in antichain:
        return False
    if len(premise) == 1 and len(antichain) > 64:
        # Thousands of existentials can conclude one class; a redundant rule costs less than comparing them all.
        return NO_PREMISE not in antichain
    if any(known < premise for known in antichain):
        return False
    for known in [known for known in antichain if premise < known]:
        del antichain[known]
    return True


def _entails_test(filler: Concept, test: Concept) -> bool:
    if is_nominal(filler):
        return is_literal(member_of(filler)) and passes(test, (member_of(filler),))
    return is_test(filler) and implies([(filler, "_:value")], (test, "_:value"))
