"""Saturation: compiles existentials away, leaving rules that speak of named individuals only.

Each (role, filler) of an existential is one kind of implied successor. With inverses its classes
depend on its parent's, so each is derived with the parent's classes M that it needs (after Eiter,
Ortiz, Šimkus, Tran and Xiao, "Query Rewriting for Horn-SHIQ Plus Rules"):

    A ⊑ ∃R.B          ∃R⁻.P ⊑ C         M₁ ⊢ C₁   M₂ ⊢ C₂   C₁ ⊓ C₂ ⊑ C        M ⊢ C   ∃R.C ⊑ D
    ────────          ─────────         ───────────────────────────────        ────────────────
     ∅ ⊢ B             {P} ⊢ C                    M₁ ⊓ M₂ ⊢ C                     A ⊓ M ⊑ D

What follows from the role alone is derived once, for (R, owl:Thing), and every (R, B) starts from there.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import product
from operator import getitem, or_
from typing import TypeAlias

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
    SourceAxiom,
    ValueLink,
    inverse,
    is_nominal,
    member_of,
    risen,
    rises,
)
from sparql_abduct.logic.terms import THING, is_literal, is_test
from sparql_abduct.reasoner.datalog.premises import NO_PREMISE, Premise, Premises
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.rule_index import Successor, successor_of
from sparql_abduct.reasoner.values.equality import denotation
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.values.witness import implies
from sparql_abduct.runtime.deadline import Deadline

_BETWEEN_CHECKS = 16


@dataclass(eq=False, slots=True)
class _Inference:
    """One step of a derivation. As an `Origin` it lists the axioms of all steps, which few rules are ever asked for."""

    axioms: Origin = ()
    supports: Sequence["_Inference"] = ()

    def __iter__(self) -> Iterator[SourceAxiom]:
        steps = reachable([self], lambda step: step.supports)
        return iter(dict.fromkeys(axiom for step in steps for axiom in step.axioms))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, axiom: object) -> bool:
        return axiom in list(self)


# The least premises under which something holds, each with its derivation. It is replaced, and never changed.
_Antichain: TypeAlias = dict[Premise, _Inference]


@dataclass(eq=False, slots=True)
class _Context:
    """The implied successors for one role and filler."""

    role: Role
    # The class of the individuals that imply this successor.
    parent: Concept
    classes: dict[Concept, _Antichain] = field(default_factory=dict)
    # What the parent gets, and what it gets from the role alone.
    conclusions: dict[Concept, _Antichain] = field(default_factory=dict)
    inherited: dict[Concept, _Antichain] = field(default_factory=dict)
    # The successors that this one implies in turn, and those that imply it.
    children: dict["_Context", None] = field(default_factory=dict)
    parents: list["_Context"] = field(default_factory=list)
    # The conclusions that have a premise, by each class of it.
    conditional: dict[Concept, list[tuple[Premise, Concept]]] = field(default_factory=dict)


def saturate(rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline) -> list[Rule]:
    """Rules without Existential and Folding that entail the same about named individuals."""
    kept: list[Rule] = [rule for rule in rules if not isinstance(rule, Existential | Folding)]
    if not any(isinstance(rule, Existential) for rule in rules):
        return kept
    # A hasValue on an implied individual is followed to a stand-in for the value.
    sources = [rule for rule in rules if isinstance(rule, Existential | ValueLink)]
    return [*kept, *_Saturation(rules, roles, deadline).run(sources)]


class _Saturation:
    """One run of the calculus above: the indexed rules, and the contexts of the implied individuals."""

    def __init__(self, rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline) -> None:
        self._roles = roles
        self._deadline = deadline
        self._inclusions: dict[Concept, list[Inclusion]] = defaultdict(list)
        self._by_filler: dict[Concept, list[Folding]] = defaultdict(list)
        self._by_role: dict[Role, list[Restriction]] = defaultdict(list)
        self._contexts: dict[Concept, _Context] = {}
        # The classes that any conclusion needs of a parent.
        self._needed: set[Concept] = set()
        self._new_rules: list[Inclusion] = []
        # By the size of the premise. The weakest go first, since they make others needless.
        self._agenda: dict[int, deque[tuple[_Context, Concept, Premise, _Inference]]] = defaultdict(deque)
        self._upward = cache(self._upward_rules)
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
        self._value_classes = sorted(filter(_is_of_values, {*self._inclusions, *self._by_filler}))
        self._premises = Premises(self._by_filler, self._parents)

    def run(self, sources: Iterable[Existential | ValueLink]) -> list[Inclusion]:
        successors: dict[Successor, _Context] = {}
        for rule in sources:
            role, filler = successor = successor_of(rule)
            if successor not in successors:
                general = successors[role, THING] = self._context(role, THING)
                successors[successor] = self._context(role, filler)
                if filler != THING:
                    self._add_rule(successors[successor].parent, general.parent, ())
            self._add_rule(rule.trigger, successors[successor].parent, rule.origin)
        for (_, filler), context in successors.items():
            if filler == THING:
                self._start_from_role(context)
        self._run_to_fixpoint()
        for (role, filler), context in successors.items():
            if filler != THING:
                self._start_from_filler(context, successors[role, THING], filler)
        self._run_to_fixpoint()
        rules = [*self._new_rules, *(rule for context in successors.values() for rule in self._rules_of(context))]
        # Contexts refer to each other, and would stay in memory until the cycle collector had scanned them all.
        for context in successors.values():
            context.parents.clear()
            context.children.clear()
            context.classes.clear()
        return rules

    def _parents(self, concept: Concept) -> list[Concept]:
        return [rule.head for rule in self._inclusions.get(concept, ()) if len(rule.body) == 1]

    def _context(self, role: Role, filler: Concept) -> _Context:
        parent = f"#implies({role} {filler})"
        return self._contexts.setdefault(parent, _Context(role, parent))

    def _index(self, rule: Inclusion) -> None:
        for concept in rule.body:
            self._inclusions[concept].append(rule)

    def _add_rule(self, sub: Concept, sup: Concept, origin: Origin) -> None:
        if sub != sup:
            self._new_rules.append(Inclusion((sub,), sup, origin))
            self._index(self._new_rules[-1])

    def _close_loops(self, rule: Reflexive) -> None:
        for loop in rule.role, inverse(rule.role):
            for role in self._roles.supers(loop):
                for restriction in self._by_role.get(role, ()):
                    origin = (*rule.origin, *self._roles.justify(loop, role), *restriction.origin)
                    self._add_rule(restriction.filler, restriction.head, origin)

    def _start_from_role(self, context: _Context) -> None:
        self._derive(context, THING, NO_PREMISE, _Inference())
        upward = inverse(context.role)
        for role in self._roles.supers(upward):
            for rule in self._by_role.get(role, ()):
                inference = _Inference((*self._roles.justify(upward, role), *rule.origin))
                self._derive(context, rule.head, self._premises.of(rule.filler), inference)

    def _start_from_filler(self, context: _Context, general: _Context, filler: Concept) -> None:
        context.classes, context.inherited = dict(general.classes), general.conclusions
        for child in general.children:
            context.children[child] = None
            child.parents.append(context)
        wider = (each for each in self._value_classes if _lies_in(filler, each)) if _is_of_values(filler) else ()
        for concept in filler, *wider:
            self._derive(context, concept, NO_PREMISE, _Inference())

    def _derive(self, context: _Context, concept: Concept, premise: Premise, inference: _Inference) -> None:
        self._agenda[premise.bit_count()].append((context, concept, premise, inference))

    def _run_to_fixpoint(self) -> None:
        while self._agenda:
            queue = self._agenda[size := min(self._agenda)]
            while queue:
                self._deadline.check()
                for _ in range(min(len(queue), _BETWEEN_CHECKS)):
                    self._record(*queue.popleft())
            del self._agenda[size]

    def _record(self, context: _Context, concept: Concept, premise: Premise, inference: _Inference) -> None:
        classes = context.classes
        if not _add(classes, concept, premise, inference):
            return
        for body, head, origin in self._inclusions.get(concept, ()):
            if len(body) == 1:
                if not _covers(classes.get(head), premise):
                    self._derive(context, head, premise, _Inference(origin, (inference,)))
            elif body[0] in classes and body[-1] in classes and all(map(classes.__contains__, body)):
                ways = [{premise: inference} if part == concept else classes[part] for part in body]
                self._combine(context, ways, head, _Inference(origin))
        if child := self._contexts.get(concept):
            self._adopt(context, child)
        for child in context.children if concept in self._needed else ():
            for needed, head in child.conditional.get(concept, ()):
                if not _covers(classes.get(head), premise):
                    self._hand_up(context, child, needed, head)
        for head, origin in self._upward(context.role, concept):
            self._conclude(context, head, premise, _Inference(origin, (inference,)))

    def _upward_rules(self, role: Role, concept: Concept) -> list[tuple[Concept, Origin]]:
        """The classes that a parent gets from a successor by this role in this class, each with its axioms."""
        supers = self._roles.supers(role)
        found: list[tuple[Concept, Origin]] = [(risen(concept), ())] if rises(concept) else []
        for rule in self._by_filler.get(concept, ()):
            if all(wanted in supers for wanted in rule.roles):
                steps = (axiom for wanted in rule.roles for axiom in self._roles.justify(role, wanted))
                found.append((rule.head, (*rule.origin, *steps)))
        return found

    def _adopt(self, context: _Context, child: _Context) -> None:
        """Records that the context implies the child, and hands it all that the child concludes."""
        if child not in context.children:
            context.children[child] = None
            child.parents.append(context)
        for head, antichain in child.conclusions.items():
            for needed in antichain:
                self._hand_up(context, child, needed, head)

    def _conclude(self, context: _Context, head: Concept, premise: Premise, inference: _Inference) -> None:
        if head in self._premises.implied(premise) or _covers(context.inherited.get(head), premise):
            return
        if _add(context.conclusions, head, premise, inference):
            for concept in self._premises.classes(premise):
                self._needed.add(concept)
                context.conditional.setdefault(concept, []).append((premise, head))
            for parent in context.parents:
                self._hand_up(parent, context, premise, head)

    def _hand_up(self, parent: _Context, child: _Context, premise: Premise, head: Concept) -> None:
        """Applies a conclusion of the child to the parent, unless a weaker premise has replaced it."""
        classes, needed = parent.classes, self._premises.classes(premise)
        if NO_PREMISE in classes.get(head, ()) or not all(map(classes.__contains__, needed)):
            return
        if (conclusion := child.conclusions[head].get(premise)) is None:
            return
        implying = classes[child.parent]
        if not needed and NO_PREMISE in implying:
            self._derive(parent, head, NO_PREMISE, _Inference((), (conclusion, implying[NO_PREMISE])))
        else:
            self._combine(parent, [implying, *map(classes.__getitem__, needed)], head, conclusion)

    def _combine(self, context: _Context, ways: Sequence[_Antichain], head: Concept, step: _Inference) -> None:
        """Derives the head under each choice of one premise from each of the ways."""
        known = context.classes.get(head)
        for premises in product(*ways):
            if not _covers(known, premise := reduce(or_, premises)):
                self._deadline.check()
                self._derive(context, head, premise, _Inference((), (step, *map(getitem, ways, premises))))

    def _rules_of(self, context: _Context) -> Iterator[Inclusion]:
        for head, antichain in context.conclusions.items():
            for premise, inference in antichain.items():
                if head != context.parent and not _covers(context.inherited.get(head), premise):
                    yield Inclusion(tuple(sorted({context.parent, *self._premises.classes(premise)})), head, inference)


def _covers(antichain: _Antichain | None, premise: Premise) -> bool:
    """Whether one of the antichain's premises is the same as this one, or weaker."""
    return antichain is not None and premise in map(premise.__or__, antichain)


def _add(antichains: dict[Concept, _Antichain], concept: Concept, premise: Premise, inference: _Inference) -> bool:
    """Adds the premise unless it is needless, and drops those that it makes so. Says whether it was added."""
    known = antichains.get(concept)
    if known is None:
        antichains[concept] = {premise: inference}
    elif _covers(known, premise):
        return False
    else:
        antichains[concept] = {other: way for other, way in known.items() if premise & ~other} | {premise: inference}
    return True


def _is_of_values(concept: Concept) -> bool:
    return is_test(concept) or (is_nominal(concept) and is_literal(member_of(concept)))


def _lies_in(values: Concept, others: Concept) -> bool:
    """Whether all of the values are among the others.

    Each is a value test, or the nominal of a literal. Two literals may spell one value.
    """
    if is_test(values):
        return is_test(others) and implies([(values, "_:value")], (others, "_:value"))
    if is_test(others):
        return passes(others, (member_of(values),))
    return denotation(member_of(values)) == denotation(member_of(others))
