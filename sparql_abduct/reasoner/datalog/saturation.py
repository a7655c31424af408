"""Saturation: compiles existentials away, leaving rules that speak of named individuals only.

Each (role, filler) of an existential is one kind of implied successor. With inverses its classes
depend on its parent's, so each is derived with the parent's classes M that it needs (after Eiter,
Ortiz, Šimkus, Tran and Xiao, "Query Rewriting for Horn-SHIQ Plus Rules"):

    A ⊑ ∃R.B          ∃R⁻.P ⊑ C         M₁ ⊢ C₁   M₂ ⊢ C₂   C₁ ⊓ C₂ ⊑ C        M ⊢ C   ∃R.C ⊑ D
    ────────          ─────────         ───────────────────────────────        ────────────────
     ∅ ⊢ B             {P} ⊢ C                    M₁ ⊓ M₂ ⊢ C                     A ⊓ M ⊑ D

What follows from the role alone is derived once, for (R, owl:Thing), and every (R, B) starts from there.

The premises can be exponentially many. Past a fixed effort the calculus gives up, and `shared_contexts` takes over.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from itertools import chain, product
from operator import getitem, or_
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import (
    Concept,
    Existential,
    Folding,
    Inclusion,
    Origin,
    Role,
    Rule,
    SourceAxiom,
)
from sparql_abduct.logic.terms import THING
from sparql_abduct.reasoner.datalog.premises import NO_PREMISE, Premise, Premises
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.rule_index import Successor
from sparql_abduct.reasoner.datalog.shared_contexts import SharedModel
from sparql_abduct.reasoner.datalog.successor_rules import SuccessorRules, Transfers, implying
from sparql_abduct.runtime.deadline import Deadline

_BETWEEN_CHECKS = 16
# The effort is counted in comparisons of premises, and not in seconds, so that every run gives the same rules.
MOST_EFFORT = 1_000_000
_EFFORT_OF_A_CLASS = 10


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


class Saturated(NamedTuple):
    """Rules without Existential and Folding, for named individuals."""

    rules: list[Rule]
    # Where they may entail less than the given rules: by role, what passes down to a successor and up from it.
    unsettled: dict[Role, tuple[Transfers, Transfers]]
    # The model that they were read from, if they come from shared contexts.
    model: SharedModel | None = None


class _TooManyPremises(Exception):
    """The exact calculus has used up its effort."""


def saturate(rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline) -> Saturated:
    """Compiles the existentials away: exactly if that takes little enough effort, and otherwise by shared contexts."""
    if not any(isinstance(rule, Existential) for rule in rules):
        return Saturated(_kept(rules), {})
    with suppress(_TooManyPremises):
        return Saturated([*_kept(rules), *_Saturation(SuccessorRules(rules, roles), deadline).run()], {})
    return saturate_cheaply(rules, roles, deadline)


def saturate_cheaply(rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline) -> Saturated:
    """Compiles the existentials away by shared contexts."""
    if not any(isinstance(rule, Existential) for rule in rules):
        return Saturated(_kept(rules), {})
    model = SharedModel(indexed := SuccessorRules(rules, roles), deadline)
    return Saturated([*_kept(rules), *indexed.added, *model.derived], _two_way(indexed, indexed), model)


def saturate_further(
    model: SharedModel, rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline
) -> Saturated | None:
    """What a query's own rules add to those of a model. None if they would change more than its helper classes."""
    further = SuccessorRules(rules, roles)
    if not model.is_extended_by(further):
        return None
    derived = model.derived_with(further, deadline)
    return Saturated([*_kept(rules), *further.added, *derived], _two_way(model.rules, further))


def _two_way(down: SuccessorRules, up: SuccessorRules) -> dict[Role, tuple[Transfers, Transfers]]:
    """The roles by which a successor may get something for its parent's classes, and give something back."""
    transfers = {role: (down.downward(role), up.upward(role)) for role in down.roles}
    return {role: ways for role, ways in transfers.items() if ways[0].keys() - {THING} and ways[1]}


def _kept(rules: Sequence[Rule]) -> list[Rule]:
    return [rule for rule in rules if not isinstance(rule, Existential | Folding)]


class _Saturation:
    """One run of the calculus above, with the contexts of the implied individuals."""

    def __init__(self, rules: SuccessorRules, deadline: Deadline) -> None:
        self._rules = rules
        self._inclusions = rules.inclusions
        self._deadline = deadline
        self._contexts: dict[Concept, _Context] = {}
        # The classes that any conclusion needs of a parent.
        self._needed: set[Concept] = set()
        # By the size of the premise. The weakest go first, since they make others needless.
        self._agenda: dict[int, deque[tuple[_Context, Concept, Premise, _Inference]]] = defaultdict(deque)
        self._premises = Premises(rules.fillers, rules.parents)
        self._effort_left = MOST_EFFORT

    def run(self) -> list[Inclusion]:
        try:
            return self._saturated()
        finally:
            # Contexts refer to each other, and would stay in memory until the cycle collector had scanned them all.
            for context in self._contexts.values():
                context.parents.clear()
                context.children.clear()
                context.classes.clear()

    def _saturated(self) -> list[Inclusion]:
        successors: dict[Successor, _Context] = {}
        for role, filler in self._rules.successors.values():
            general = successors[role, THING] = self._context(role, THING)
            successors[role, filler] = self._context(role, filler)
            self._rules.add(successors[role, filler].parent, general.parent, ())
        for (_, filler), context in successors.items():
            if filler == THING:
                self._start_from_role(context)
        self._run_to_fixpoint()
        for (role, filler), context in successors.items():
            if filler != THING:
                self._start_from_filler(context, successors[role, THING], filler)
        self._run_to_fixpoint()
        return [*self._rules.added, *(rule for context in successors.values() for rule in self._rules_of(context))]

    def _context(self, role: Role, filler: Concept) -> _Context:
        parent = implying((role, filler))
        return self._contexts.setdefault(parent, _Context(role, parent))

    def _start_from_role(self, context: _Context) -> None:
        self._derive(context, THING, NO_PREMISE, _Inference())
        for source, head, origin in chain.from_iterable(self._rules.downward(context.role).values()):
            self._derive(context, head, self._premises.of(source), _Inference(origin))

    def _start_from_filler(self, context: _Context, general: _Context, filler: Concept) -> None:
        context.classes, context.inherited = dict(general.classes), general.conclusions
        for child in general.children:
            context.children[child] = None
            child.parents.append(context)
        for concept in self._rules.classes_of(filler):
            self._derive(context, concept, NO_PREMISE, _Inference())

    def _derive(self, context: _Context, concept: Concept, premise: Premise, inference: _Inference) -> None:
        self._agenda[premise.bit_count()].append((context, concept, premise, inference))

    def _spend(self, effort: int) -> None:
        self._effort_left -= effort
        if self._effort_left < 0:
            raise _TooManyPremises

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
        if premise:
            self._spend(_EFFORT_OF_A_CLASS + len(classes.get(concept, ())))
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
        for _, head, origin in self._rules.upward(context.role).get(concept, ()):
            self._conclude(context, head, premise, _Inference(origin, (inference,)))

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
        self._spend(math.prod(map(len, ways)) - 1)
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
