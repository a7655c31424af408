"""Where a definition with `only`, `not`, `max` or `min` is met by what other axioms state.

No list of facts shows the first three, but an axiom can. With D for the condition that the definition needs:

    T ⊑ ∀r.C   C ⊑ D      T ⊑ ≤1 r              T ⊑ ≤m r   m ≤ n      B ⊑ ¬A      B ⊑ ∀r.C
    ────────────────      ─────────────────     ────────────────      ──────      ──────────
        T ⊑ ∀r.D          T ⊓ ∃r.D ⊑ ∀r.D           T ⊑ ≤n r.D        A ⊑ ¬B      ∃r.¬C ⊑ ¬B

So a Margherita, whose toppings are only mozzarella and tomato, is a vegetarian pizza. A minimum is met by as many
existentials with disjoint fillers. These rules are sound and not complete, and the definition stays an omission.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sparql_abduct.logic.rules import (
    AtMost,
    AtMostOne,
    Concept,
    Existential,
    Inclusion,
    Origin,
    Role,
    Rule,
    SourceAxiom,
)
from sparql_abduct.logic.terms import THING, is_iri
from sparql_abduct.owl.axioms import Expression, cardinality, conjuncts
from sparql_abduct.owl.choices import ToldRules
from sparql_abduct.owl.class_rules import RuleWriter
from sparql_abduct.owl.horn import HornSplitter
from sparql_abduct.owl.vocabulary import NOTHING

# Expressions and definitions are followed no deeper.
_DEEPEST = 4
# It starts the helper class of those that are known to meet a condition.
_MET = "#met"


class StatedInclusion(NamedTuple):
    """A subclass and a superclass, with the axiom that says so."""

    sub: str
    sup: str
    axiom: SourceAxiom


class _Way(NamedTuple):
    """A Horn condition that is enough for another, with the axioms by which it is."""

    condition: str
    origin: Origin = ()


def is_partial_definition(rule: Rule) -> bool:
    """Whether the rule recognizes members of a defined class by the rules above."""
    return isinstance(rule, Inclusion) and any(concept.startswith(_MET) for concept in rule.body)


class OpenWorldRules:
    """The writer of the rules above, for one ontology whose other rules have been written."""

    def __init__(self, stated: Iterable[StatedInclusion], writer: RuleWriter, splitter: HornSplitter) -> None:
        self._writer = writer
        self._splitter = splitter
        self._told = ToldRules(writer.rules.values())
        self._maximums = [rule for rule in writer.rules.values() if isinstance(rule, AtMostOne | AtMost)]
        self._restrictions: dict[str, list[StatedInclusion]] = defaultdict(list)
        self._universals: dict[Role, list[tuple[str, str, SourceAxiom]]] = defaultdict(list)
        self._definitions: dict[Concept, list[StatedInclusion]] = defaultdict(list)
        for inclusion in stated:
            if isinstance(inclusion.sub, Expression):
                self._definitions[inclusion.sup].append(inclusion)
            for part in conjuncts(inclusion.sup):
                if isinstance(part, Expression):
                    self._restrictions[inclusion.sub].append(inclusion._replace(sup=part))
                    if part.kind == "only":
                        self._universals[part.operands[0]].append((inclusion.sub, part.operands[1], inclusion.axiom))

    def add(self, definition: StatedInclusion) -> None:
        """Writes the rule by which other axioms meet the definition.

        There is none unless each condition can be met otherwise than by the definition's own converse.
        """
        parts = conjuncts(definition.sub)
        ways = [[way for way in self._ways(part, 0) if definition.axiom not in way.origin] for part in parts]
        if all(ways):
            condition = Expression("and", *sorted(map(self._class_for, parts, ways)))
            self._writer.include(condition, definition.sup, (definition.axiom,))

    def _class_for(self, part: str, ways: Sequence[_Way]) -> Concept:
        if len(ways) == 1 and not ways[0].origin:
            return self._writer.concept_for(ways[0].condition)
        helper = _MET + part
        for condition, origin in ways:
            self._writer.include(condition, helper, origin)
        return helper

    def _horn(self, condition: str, origin: Origin = ()) -> list[_Way]:
        usable = self._splitter.condition(condition).expression
        return [] if usable == NOTHING else [_Way(usable, origin)]

    def _ways(self, condition: str, depth: int) -> Iterator[_Way]:
        match condition:
            case Expression(kind="only", operands=(role, filler)):
                yield from self._ways_to_only(role, filler)
            case Expression(kind="max", operands=(role, most, _)):
                limits = (rule for rule in self._maximums if rule.role == role and rule.filler == THING)
                yield from (_Way(rule.trigger, rule.origin) for rule in limits if rule.most <= cardinality(most))
            case Expression(kind="min", operands=(role, least, filler)):
                yield from self._ways_to_minimum(role, cardinality(least), filler)
            case Expression(kind="not", operands=(negated,)):
                yield from self._ways_against(negated, depth) if depth < _DEEPEST else ()
            case _:
                yield from self._horn(condition)

    def _ways_to_only(self, role: Role, filler: str) -> Iterator[_Way]:
        for sub, narrower, axiom in self._universals.get(role, ()):
            if (why := self._inclusion(narrower, filler, 0)) is not None:
                yield from self._horn(sub, (axiom, *why))
        for rule in self._maximums:
            if (rule.role, rule.filler, rule.most) == (role, THING, 1):
                for some, _ in self._horn(Expression("some", role, filler)):
                    yield _Way(Expression("and", rule.trigger, some), rule.origin)

    def _ways_to_minimum(self, role: Role, least: int, filler: str) -> Iterator[_Way]:
        """The classes that imply so many neighbours, of classes that are disjoint with each other."""
        for name in filter(is_iri, self._restrictions):
            apart: dict[Concept, Origin] = {}
            for (link, kind), rule in self._told.successors((name,)).items():
                if link == role and isinstance(rule, Existential):
                    differences = (self._inclusion(kind, Expression("not", other), 0) for other in apart)
                    if (why := _all([rule.origin, self._inclusion(kind, filler, 0), *differences])) is not None:
                        apart[kind] = why
            if len(apart) >= least > 1:
                yield _Way(name, tuple(axiom for why in islice(apart.values(), least) for axiom in why))

    def _ways_against(self, negated: str, depth: int) -> Iterator[_Way]:
        def against(part: str) -> Iterator[_Way]:
            return self._ways(Expression("not", part), depth + 1)

        match negated:
            case Expression(kind="not", operands=(affirmed,)):
                yield from self._ways(affirmed, depth + 1)
            case Expression(kind="some", operands=(role, filler)):
                yield from self._ways_to_only(role, Expression("not", filler))
            case Expression(kind="only", operands=(role, filler)):
                yield from (_Way(Expression("some", role, way), origin) for way, origin in against(filler))
            case Expression():
                return
            case _:
                yield from (_Way(*each) for each in self._told.excluders((negated,)).items())
                for name, path in self._told.above((negated,)).items():
                    for _, part, axiom in self._restrictions.get(name, ()):
                        yield from (_Way(way, (*path, axiom, *origin)) for way, origin in against(part))

    def _inclusion(self, sub: str, sup: str, depth: int) -> Origin | None:
        """The axioms by which one filler lies in another, where their shapes and the told classes show that."""
        if sup in (sub, THING):
            return ()
        if depth > _DEEPEST:
            return None
        match sub, sup:
            case Expression(kind="or", operands=cases), _:
                return _all(self._inclusion(case, sup, depth + 1) for case in cases)
            case _, Expression(kind="and", operands=parts):
                return _all(self._inclusion(sub, part, depth + 1) for part in parts)
            case Expression(kind="and", operands=parts), _:
                return _first(self._inclusion(part, sup, depth + 1) for part in parts)
            case _, Expression(kind="or", operands=cases):
                return _first(self._inclusion(sub, case, depth + 1) for case in cases)
            case Expression(kind="one of", operands=few), Expression(kind="one of", operands=more):
                return () if set(few) <= set(more) else None
            case _, Expression(kind="not", operands=(negated,)):
                excluders = self._told.excluders((sub,))
                above = self._told.above((negated,)).items()
                return _first(_all([path, excluders.get(name)]) for name, path in above)
        defined = (
            _all([(axiom,), self._inclusion(sub, condition, depth + 1)])
            for condition, _, axiom in self._definitions.get(sup, ())
        )
        told = self._told.above((sub,)).get(sup)
        return _first(defined) if told is None else told


def _all(origins: Iterable[Origin | None]) -> Origin | None:
    axioms: list[SourceAxiom] = []
    for origin in origins:
        if origin is None:
            return None
        axioms += origin
    return tuple(dict.fromkeys(axioms))


def _first(origins: Iterable[Origin | None]) -> Origin | None:
    return next((origin for origin in origins if origin is not None), None)
