"""Saturation by shared contexts: the cheap way, for when the exact one would try too many combinations of classes.

The exact way asks what each successor would be under every set of classes that its parent could have. This one builds
the model of each single class, and so meets only the sets that occur there (after Kazakov, "Consequence-Driven
Reasoning for Horn SHIQ Ontologies"). A context stands for all individuals that start from the same classes, its core:

    M ⊢ ∃R.B     M ⊢ P₁ … Pₙ     ∃R⁻.Pᵢ ⊑ Cᵢ             M ─R→ N     N ⊢ C     ∃R.C ⊑ D
    ────────────────────────────────────────             ──────────────────────────────
             M ─R→ {B, C₁, …, Cₙ}                                    M ⊢ D

Each use of the right rule gives ∃R.B ⊓ Pᵢ ⊓ … ⊑ D, with just the Pᵢ that it needed. These rules are sound. They are
complete for an individual that is given one class, and for any individual whose successors get nothing from it.

The model is kept. A query's own rules only add helper classes to it, so they are run on a copy of the few contexts that
they read.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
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


class _Chaining:
    """The forward chaining of some rules over contexts: within each, and up along the edges."""

    def __init__(self, rules: SuccessorRules) -> None:
        self.rules = rules
        self._agenda: deque[tuple[_SharedContext, Concept, _Reason]] = deque()
        self._conditional_rises: list[_Rise] = []

    def _empty_agenda(self) -> None:
        while self._agenda:
            context, concept, reason = self._agenda.popleft()
            if concept not in context.classes:
                self._add(context, concept, reason)

    def _add(self, context: _SharedContext, concept: Concept, reason: _Reason) -> None:
        classes = context.classes
        classes[concept] = reason
        if isinstance(reason, _Rise) and reason.edge.is_conditional:
            reason.conditions = tuple(each.source for each in reason.handed_down() if each.source != THING)
            self._conditional_rises.append(reason)
        for rule in self.rules.inclusions.get(concept, ()):
            body = rule.body
            # Most conjunctions fail on their first or last class.
            if body[0] in classes and body[-1] in classes and all(map(classes.__contains__, body)):
                self._agenda.append((context, rule.head, rule))
        for role, parents in context.parents.items() if context.parents else ():
            for transfer in self.rules.upward(role).get(concept, ()):
                self._agenda += ((parent, transfer.head, _Rise(edge, transfer)) for parent, edge in parents)

    def _attach(self, context: _SharedContext, edge: _Edge) -> None:
        context.edges.setdefault(edge.role, {})[edge.implying] = edge
        if edge.child.parents is not None:
            edge.child.parents.setdefault(edge.role, []).append((context, edge))
        news = (transfer for transfer in self._given_by(edge) if transfer.head not in context.classes)
        self._agenda += ((context, transfer.head, _Rise(edge, transfer)) for transfer in news)

    def _given_by(self, edge: _Edge) -> Iterator[Transfer]:
        """What the successor gives its parent so far."""
        upward = self.rules.upward(edge.role)
        return (each for concept in sorted(upward.keys() & edge.child.classes.keys()) for each in upward[concept])

    def _as_rules(self, plain_edges: Iterable[_Edge]) -> list[Inclusion]:
        """What these successors give their parents in any case, and what any gave under conditions."""
        rises = (_Rise(edge, transfer) for edge in plain_edges for transfer in self._given_by(edge))
        found: dict[tuple[tuple[Concept, ...], Concept], Origin] = {}
        for rise in *rises, *self._conditional_rises:
            body = tuple(sorted({rise.edge.implying, *rise.conditions}))
            if rise.transfer.head not in body:
                found.setdefault((body, rise.transfer.head), rise)
        return [Inclusion(body, head, origin) for (body, head), origin in found.items()]


class SharedModel(_Chaining):
    """The model of each single class. Once it is made it never changes, and threads share it."""

    def __init__(self, rules: SuccessorRules, deadline: Deadline) -> None:
        super().__init__(rules)
        self._deadline = deadline
        self._contexts: dict[frozenset[Concept], _SharedContext] = {}
        self._unfinished: list[_SharedContext] = []
        # The successors that may get more from their parent. They wait for the agenda, so that few contexts are made.
        self._to_refine: dict[tuple[_SharedContext, Role], None] = {}
        # By role, the contexts that were found to hand something down.
        self._refined: dict[Role, dict[_SharedContext, None]] = defaultdict(dict)
        self._plain_edge = cache(self._edge_from_role_alone)
        # For each class, the roles by which it hands something down.
        self._hands_down: dict[Concept, list[Role]] = defaultdict(list)
        for role in rules.roles:
            for concept in rules.downward(role):
                self._hands_down[concept].append(role)
        # Superclasses come first, since a context starts as a copy of theirs.
        for equivalents in reversed(strong_components(list(rules.inclusions), rules.parents)):
            self._context(frozenset(equivalents[:1]))
            self._run_to_fixpoint()
        self._plain_edges = {implying: self._plain_edge(implying) for implying in rules.successors}
        self._run_to_fixpoint()
        # The rules that stand for the existentials.
        self.derived = self._as_rules(self._plain_edges.values())
        self._contexts.clear()

    def derived_with(self, further: SuccessorRules, deadline: Deadline) -> list[Inclusion]:
        """The rules that stand for the existentials under further ones, which must pass `is_extended_by`."""
        roles = dict.fromkeys(role for role in self.rules.roles if further.upward(role))
        refined = (context for role in roles for context in self._refined.get(role, ()))
        return _ModelCopy(further, self._plain_edges, roles, deadline).derived(refined)

    def is_extended_by(self, further: SuccessorRules) -> bool:
        """Whether rules for new helper classes leave each core as it is: they hand nothing down, and read no value."""
        return not (further.reads_values or any(map(further.downward, self.rules.roles)))

    def _run_to_fixpoint(self) -> None:
        while self._agenda or self._to_refine:
            self._deadline.check()
            self._empty_agenda()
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
        rules = (rule for concept in sorted(core) for rule in self.rules.inclusions.get(concept, ()))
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
        super()._add(context, concept, reason)
        if concept in self.rules.successors:
            edge = self._plain_edge(concept)
            self._attach(context, edge)
            self._to_refine[context, edge.role] = None
        for role in self._hands_down.get(concept, ()):
            if role in context.edges:
                self._to_refine[context, role] = None

    def _refine(self, context: _SharedContext, role: Role) -> None:
        """Gives the context's successors by the role all that its classes hand down."""
        downward = self.rules.downward(role)
        sources = sorted(downward.keys() & context.classes.keys(), key=lambda source: (source != THING, source))
        handed_down: dict[Concept, Transfer] = {}
        for transfer in (transfer for source in sources for transfer in downward[source]):
            handed_down.setdefault(transfer.head, transfer)
        for implying, edge in list(context.edges[role].items()):
            if not edge.child.classes.keys() >= handed_down.keys():
                self._refined[role][context] = None
                self._attach(context, self._edge(implying, handed_down, is_conditional=True))

    def _edge_from_role_alone(self, implying: Concept) -> _Edge:
        role, _ = self.rules.successors[implying]
        given = {transfer.head: transfer for transfer in self.rules.downward(role).get(THING, ())}
        return self._edge(implying, given, is_conditional=False)

    def _edge(self, implying: Concept, handed_down: dict[Concept, Transfer], *, is_conditional: bool) -> _Edge:
        role, filler = self.rules.successors[implying]
        own = set(self.rules.classes_of(filler))
        needed = {head: transfer for head, transfer in handed_down.items() if head not in own}
        return _Edge(implying, role, needed, self._context(frozenset(own.union(needed))), is_conditional)


class _ModelCopy(_Chaining):
    """Copies of a model's contexts under further rules, made as far as those rules look along the edges."""

    def __init__(
        self, rules: SuccessorRules, plain_edges: Mapping[Concept, _Edge], roles: Collection[Role], deadline: Deadline
    ) -> None:
        super().__init__(rules)
        self._plain_edges = plain_edges
        self._roles = roles
        self._deadline = deadline
        self._copies: dict[_SharedContext, _SharedContext] = {}
        self._unconnected: list[_SharedContext] = []
        # They wait for all else, so that a class which needs no condition gets none.
        self._conditional: list[tuple[_SharedContext, _Edge]] = []
        self._copied_edge = cache(lambda edge: replace(edge, child=self._copy(edge.child)))

    def derived(self, refined: Iterable[_SharedContext]) -> list[Inclusion]:
        """What the successors give their parents, in any case or in the `refined` contexts."""
        plain = [self._copied_edge(edge) for edge in self._plain_edges.values() if edge.role in self._roles]
        for context in refined:
            self._copy(context)
        while self._unconnected or self._agenda or self._conditional:
            self._deadline.check()
            if self._unconnected:
                self._connect(self._unconnected.pop())
            elif self._agenda:
                self._empty_agenda()
            else:
                self._attach(*self._conditional.pop())
        for copy in self._copies.values():
            copy.parents = None
            copy.edges.clear()
        return self._as_rules(plain)

    def _copy(self, context: _SharedContext) -> _SharedContext:
        if context not in self._copies:
            self._copies[context] = _SharedContext(dict(context.classes))
            self._unconnected.append(context)
        return self._copies[context]

    def _connect(self, context: _SharedContext) -> None:
        """Starts the further rules in the context's copy, and gives it the edges that they read."""
        copy = self._copies[context]
        for concept in sorted(self.rules.inclusions.keys() & copy.classes.keys()):
            met = (rule for rule in self.rules.inclusions[concept] if all(map(copy.classes.__contains__, rule.body)))
            self._agenda += ((copy, rule.head, rule) for rule in met)
        for edge in (edge for role, edges in context.edges.items() if role in self._roles for edge in edges.values()):
            self._attach(copy, self._copied_edge(self._plain_edges[edge.implying]))
            if edge.is_conditional:
                self._conditional.append((copy, self._copied_edge(edge)))
