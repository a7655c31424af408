"""Conditions on stored triples: what classes and properties become once the rules are unfolded."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from sparql_abduct.logic.rules import Concept
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.rewriting.property_paths import PropertyPath, either, steps_in


@dataclass(frozen=True)
class AssertedPairs:
    """The links of a role that the ontology's own files assert, and the store lacks."""

    rows: tuple[tuple[Term, Term], ...]


@dataclass(frozen=True)
class HasType:
    """The condition of having one of these classes in the store."""

    classes: tuple[Term, ...]


@dataclass(frozen=True)
class OneOf:
    """The condition of being one of these terms."""

    terms: tuple[Term, ...]


@dataclass(frozen=True)
class PassesTest:
    """The condition of being a value that passes the test."""

    test: str


@dataclass(frozen=True)
class SomeValuesFrom:
    """The condition ∃step.filler: the step leads to something that meets the filler."""

    step: PropertyPath | AssertedPairs
    filler: "ClassFormula"


@dataclass(frozen=True)
class GlobalCondition:
    """A condition that does not depend on its subject.

    It holds if the inner one holds of `term`, or with no term, of anything.
    """

    term: Term | None
    condition: "ClassFormula"


@dataclass(frozen=True)
class RecursiveUse:
    """A placeholder for a class inside its own unfolding."""

    concept: Concept


@dataclass(frozen=True)
class AllOf:
    """A conjunction. The empty one always holds."""

    parts: tuple["ClassFormula", ...]


@dataclass(frozen=True)
class AnyOf:
    """A disjunction. The empty one never holds."""

    parts: tuple["ClassFormula", ...]


ClassFormula: TypeAlias = HasType | OneOf | PassesTest | SomeValuesFrom | GlobalCondition | RecursiveUse | AllOf | AnyOf

ALWAYS = AllOf(())
NEVER = AnyOf(())


def cases(formula: ClassFormula) -> tuple[ClassFormula, ...]:
    return formula.parts if isinstance(formula, AnyOf) else (formula,)


def any_of(formulas: Iterable[ClassFormula]) -> ClassFormula:
    """The union, with one list of classes, one of terms, and one path to each filler."""
    parts = dict.fromkeys(case for formula in formulas for case in cases(formula))
    if ALWAYS in parts:
        return ALWAYS
    classes: set[Term] = set()
    terms: set[Term] = set()
    paths: dict[ClassFormula, list[PropertyPath]] = {}
    others: list[ClassFormula] = []
    for part in parts:
        if isinstance(part, HasType):
            classes.update(part.classes)
        elif isinstance(part, OneOf):
            terms.update(part.terms)
        elif isinstance(part, SomeValuesFrom) and not isinstance(part.step, AssertedPairs):
            paths.setdefault(part.filler, []).append(part.step)
        else:
            others.append(part)
    merged: list[ClassFormula] = [HasType(tuple(sorted(classes)))] if classes else []
    merged += [OneOf(tuple(sorted(terms)))] if terms else []
    merged += [*(SomeValuesFrom(either(steps), filler) for filler, steps in paths.items()), *others]
    return merged[0] if len(merged) == 1 else AnyOf(tuple(merged))


def all_of(formulas: Iterable[ClassFormula]) -> ClassFormula:
    parts: dict[ClassFormula, None] = {}
    for formula in formulas:
        if formula == NEVER:
            return NEVER
        parts.update(dict.fromkeys(formula.parts if isinstance(formula, AllOf) else (formula,)))
    return next(iter(parts)) if len(parts) == 1 else AllOf(tuple(parts))


def some(step: PropertyPath | AssertedPairs, filler: ClassFormula) -> ClassFormula:
    if isinstance(step, AssertedPairs) and filler == ALWAYS:
        return OneOf(tuple(dict.fromkeys(source for source, _ in step.rows)))
    return NEVER if filler == NEVER else SomeValuesFrom(step, filler)


def global_condition(term: Term | None, condition: ClassFormula) -> ClassFormula:
    if term is not None and isinstance(condition, OneOf):
        return ALWAYS if term in condition.terms else NEVER
    return condition if condition in (ALWAYS, NEVER) else GlobalCondition(term, condition)


def inside(formula: ClassFormula) -> tuple[ClassFormula, ...]:
    match formula:
        case AllOf() | AnyOf():
            return formula.parts
        case SomeValuesFrom():
            return (formula.filler,)
        case GlobalCondition():
            return (formula.condition,)
    return ()


def pending_in(formula: ClassFormula) -> set[Concept]:
    """The classes that `RecursiveUse` stands for."""
    if isinstance(formula, RecursiveUse):
        return {formula.concept}
    return {concept for part in inside(formula) for concept in pending_in(part)}


def size_of(formula: ClassFormula) -> int:
    own = (
        steps_in(formula.step)
        if isinstance(formula, SomeValuesFrom) and not isinstance(formula.step, AssertedPairs)
        else 1
    )
    return own + sum(map(size_of, inside(formula)))
