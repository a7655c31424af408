"""Saturation by shared contexts: the cheap way, for when the exact one would try too many combinations of classes.

The exact way asks what each successor would be under every set of classes that its parent could have. This one builds
the model of each single class, and so meets only the sets that occur there (after Kazakov, "Consequence-Driven
Reasoning for Horn SHIQ Ontologies"). A context stands for all individuals that start from the same classes, its core:

    M ⊢ ∃R.B     M ⊢ P₁ … Pₙ     ∃R⁻.Pᵢ ⊑ Cᵢ             M ─R→ N     N ⊢ C     ∃R.C ⊑ D
    ────────────────────────────────────────             ──────────────────────────────
             M ─R→ {B, C₁, …, Cₙ}                                    M ⊢ D

Each use of the right rule gives ∃R.B ⊓ Pᵢ ⊓ … ⊑ D, with just the Pᵢ that it needed. These rules are sound. They are
complete for an individual that is given one class, and for any individual whose successors get nothing from it.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias

from sparql_abduct.logic.digraphs import reachable, strong_components
from sparql_abduct.logic.rules import Concept, Inclusion, Origin, Role, SourceAxiom
from sparql_abduct.logic.terms import THING
from sparql_abduct.reasoner.datalog.successor_rules import SuccessorRules, Transfer
from sparql_abduct.runtime.deadline import Deadline


@dataclass(eq=False, slots=True)
class _SharedContext:
    """All individuals that start from the classes of one core."""

    # Each class with the step that gave it first, or None for one of the core.
    classes: dict[Concept, "_Reason"] = field(default_factory=dict)
    # By role, the classes that say which successors it implies, each with the latest edge to such a one.
    edges: dict[Role, dict[Concept, "_Edge"]] = field(default_factory=dict)
    # By role, those that wait for its further classes. None once it is finished.
    parents: dict[Role, list[tuple["_SharedContext", "_Edge"]]] | None = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class _Edge:
    """The way to a successor: from the class that implies it and those that hand something down, to its context."""

    implying: Concept
    role: Role
    # By the class that the successor gets.
    handed_down: dict[Concept, Transfer]
    child: _SharedContext
    # False if what it hands down is given by the role alone.
    is_conditional: bool


@dataclass(eq=False, slots=True)
class _Rise:
    """A step that gives a class for one of the successor's. As an `Origin` it lists the axioms of its derivation."""

    edge: _Edge
    transfer: Transfer
    # The parent's classes that the derivation needs. They are set once the step is taken.
    conditions: tuple[Concept, ...] = ()

    def steps_below(self) -> dict[Concept, "_Reason"]:
        """The part of the successor's derivation that leads to this step."""
        classes = self.edge.child.classes

        def premises(concept: Concept) -> tuple[Concept, ...]:
            reason = classes[concept]
            if isinstance(reason, _Rise):
                return reason.edge.implying, *reason.conditions
            return () if reason is None else reason.body

        return {concept: classes[concept] for concept in reachable([self.transfer.source], premises)}

    def handed_down(self) -> list[Transfer]:
        """The transfers from the parent that the derivation starts from."""
        given = self.edge.handed_down
        core = (concept for concept, reason in self.steps_below().items() if reason is None)
        return [given[concept] for concept in core if concept in given]

    def __iter__(self) -> Iterator[SourceAxiom]:
        steps: list[Inclusion | Transfer] = []
        for rise in reachable([self], lambda rise: (r for r in rise.steps_below().values() if isinstance(r, _Rise))):
            inclusions = (reason for reason in rise.steps_below().values() if isinstance(reason, Inclusion))
            steps += rise.transfer, *inclusions, *rise.handed_down()
        return iter(dict.fromkeys(axiom for step in steps for axiom in step.origin))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, axiom: object) -> bool:
        return axiom in list(self)


_Reason: TypeAlias = Inclusion | _Rise | None


def by_shared_contexts(rules: SuccessorRules, deadline: Deadline) -> list[Inclusion]:
    """The rules that stand for the existentials, as the model of each class uses them."""
    model = _Model(rules, deadline)
    # Superclasses come first, since a context starts as a copy of theirs.
    for equivalents in reversed(strong_components(list(rules.inclusions), rules.parents)):
        model.finish(frozenset(equivalents[:1]))
    return model.rules()


class _Model:
    """The contexts that some cores reach, with all their classes."""

    def __init__(self, rules: SuccessorRules, deadline: Deadline) -> None:
        self._rules = rules
        self._deadline = deadline
        self._contexts: dict[frozenset[Concept], _SharedContext] = {}
        self._unfinished: list[_SharedContext] = []
        self._agenda: deque[tuple[_SharedContext, Concept, _Reason]] = deque()
        # The successors that may get more from their parent. They wait for the agenda, so that few contexts are made.
        self._to_refine: dict[tuple[_SharedContext, Role], None] = {}
        self._conditional_rises: list[_Rise] = []
        self._plain_edge = cache(self._edge_from_role_alone)
        # For each class, the roles by which it hands something down.
        self._hands_down: dict[Concept, list[Role]] = defaultdict(list)
        for role in rules.roles:
            for concept in rules.downward(role):
                self._hands_down[concept].append(role)

    def finish(self, core: frozenset[Concept]) -> None:
        """Derives all classes of the core's context, and of those that it reaches."""
        self._context(core)
        self._run_to_fixpoint()

    def rules(self) -> list[Inclusion]:
        """What each successor gives its parent in any case, and what it gave under conditions."""
        plain = list(map(self._plain_edge, self._rules.successors))
        self._run_to_fixpoint()
        rises = (_Rise(edge, transfer) for edge in plain for transfer in self._given_by(edge))
        found: dict[tuple[tuple[Concept, ...], Concept], Origin] = {}
        for rise in self._deadline.watch([*rises, *self._conditional_rises]):
            body = tuple(sorted({rise.edge.implying, *rise.conditions}))
            if rise.transfer.head not in body:
                found.setdefault((body, rise.transfer.head), rise)
        return [Inclusion(body, head, origin) for (body, head), origin in found.items()]

    def _run_to_fixpoint(self) -> None:
        while self._agenda or self._to_refine:
            self._deadline.check()
            while self._agenda:
                context, concept, reason = self._agenda.popleft()
                if concept not in context.classes:
                    self._add(context, concept, reason)
            if self._to_refine:
                self._refine(*self._to_refine.popitem()[0])
        for context in self._unfinished:
            context.parents = None
        self._unfinished.clear()

    def _context(self, core: frozenset[Concept]) -> _SharedContext:
        if (context := self._contexts.get(core)) is None:
            self._deadline.check()
            context = self._contexts[core] = self._started(core)
            self._unfinished.append(context)
            self._agenda += ((context, concept, None) for concept in (THING, *sorted(core)))
        return context

    def _started(self, core: frozenset[Concept]) -> _SharedContext:
        """A new context, as a copy of the largest finished one for a class of the core or a superclass of that."""
        starts: list[tuple[Concept, _Reason]] = [(concept, None) for concept in sorted(core)]
        rules = (rule for concept in sorted(core) for rule in self._rules.inclusions.get(concept, ()))
        starts += ((rule.head, rule) for rule in rules if len(rule.body) == 1)
        known = ((self._contexts.get(frozenset([concept])), concept, reason) for concept, reason in starts)
        finished = [(seed, concept, reason) for seed, concept, reason in known if seed and seed.parents is None]
        if not finished:
            return _SharedContext()
        seed, concept, reason = max(finished, key=lambda start: len(start[0].classes))
        context = _SharedContext(dict(seed.classes), {role: dict(edges) for role, edges in seed.edges.items()})
        context.classes[concept] = reason
        context.classes.update((given, None) for given in core if given in seed.classes)
        return context

    def _add(self, context: _SharedContext, concept: Concept, reason: _Reason) -> None:
        classes = context.classes
        classes[concept] = reason
        if isinstance(reason, _Rise) and reason.edge.is_conditional:
            reason.conditions = tuple(each.source for each in reason.handed_down() if each.source != THING)
            self._conditional_rises.append(reason)
        for rule in self._rules.inclusions.get(concept, ()):
            body = rule.body
            # Most conjunctions fail on their first or last class.
            if body[0] in classes and body[-1] in classes and all(map(classes.__contains__, body)):
                self._agenda.append((context, rule.head, rule))
        if concept in self._rules.successors:
            edge = self._plain_edge(concept)
            self._attach(context, edge)
            self._to_refine[context, edge.role] = None
        for role in self._hands_down.get(concept, ()):
            if role in context.edges:
                self._to_refine[context, role] = None
        for role, parents in context.parents.items() if context.parents else ():
            for transfer in self._rules.upward(role).get(concept, ()):
                self._agenda += ((parent, transfer.head, _Rise(edge, transfer)) for parent, edge in parents)

    def _refine(self, context: _SharedContext, role: Role) -> None:
        """Gives the context's successors by the role all that its classes hand down."""
        downward = self._rules.downward(role)
        sources = sorted(downward.keys() & context.classes.keys(), key=lambda source: (source != THING, source))
        handed_down: dict[Concept, Transfer] = {}
        for transfer in (transfer for source in sources for transfer in downward[source]):
            handed_down.setdefault(transfer.head, transfer)
        for implying, edge in list(context.edges[role].items()):
            if not edge.child.classes.keys() >= handed_down.keys():
                self._attach(context, self._edge(implying, handed_down, is_conditional=True))

    def _edge_from_role_alone(self, implying: Concept) -> _Edge:
        role, _ = self._rules.successors[implying]
        given = {transfer.head: transfer for transfer in self._rules.downward(role).get(THING, ())}
        return self._edge(implying, given, is_conditional=False)

    def _edge(self, implying: Concept, handed_down: dict[Concept, Transfer], *, is_conditional: bool) -> _Edge:
        role, filler = self._rules.successors[implying]
        own = set(self._rules.classes_of(filler))
        needed = {head: transfer for head, transfer in handed_down.items() if head not in own}
        return _Edge(implying, role, needed, self._context(frozenset(own.union(needed))), is_conditional)

    def _attach(self, context: _SharedContext, edge: _Edge) -> None:
        context.edges.setdefault(edge.role, {})[edge.implying] = edge
        if edge.child.parents is not None:
            edge.child.parents.setdefault(edge.role, []).append((context, edge))
        news = (transfer for transfer in self._given_by(edge) if transfer.head not in context.classes)
        self._agenda += ((context, transfer.head, _Rise(edge, transfer)) for transfer in news)

    def _given_by(self, edge: _Edge) -> Iterator[Transfer]:
        """What the successor gives its parent so far."""
        upward = self._rules.upward(edge.role)
        return (each for concept in sorted(upward.keys() & edge.child.classes.keys()) for each in upward[concept])
