"""Conditions on stored triples: what classes and properties become once the rules are unfolded."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from sparql_abduct.logic.rules import Concept, Role
from sparql_abduct.logic.terms import Term


@dataclass(frozen=True)
class Compound:
    """A property path whose operator is one of `| / + *`."""

    operator: str
    parts: tuple["Walk", ...]


Walk: TypeAlias = Role | Compound


def either(walks: Iterable[Walk]) -> Walk:
    parts = tuple(dict.fromkeys(part for walk in walks for part in operands(walk, "|")))
    return parts[0] if len(parts) == 1 else Compound("|", parts)


def sequence(walks: Iterable[Walk]) -> Walk:
    parts = tuple(part for walk in walks for part in operands(walk, "/"))
    return parts[0] if len(parts) == 1 else Compound("/", parts)


def repeated(walk: Walk, operator: str = "+") -> Walk:
    """(a | b+)+ is (a | b)+, which is also what a store can follow quickly."""
    parts = [part for choice in operands(walk, "|") for part in operands(choice, "+")]
    parts = [part for part in parts if not _follows_from(part, parts)]
    return Compound(operator, (either(parts),))


def _follows_from(walk: Walk, steps: list[Walk]) -> bool:
    return isinstance(walk, Compound) and walk.operator == "/" and all(part in steps for part in walk.parts)


def steps_in(walk: Walk) -> int:
    return sum(map(steps_in, walk.parts)) if isinstance(walk, Compound) else 1


def operands(walk: Walk, operator: str) -> tuple[Walk, ...]:
    return walk.parts if isinstance(walk, Compound) and walk.operator == operator else (walk,)


@dataclass(frozen=True)
class Pairs:
    """Links that the ontology's own files assert."""

    rows: tuple[tuple[Term, Term], ...]


@dataclass(frozen=True)
class Typed:
    """Has one of these classes in the store."""

    classes: tuple[Term, ...]


@dataclass(frozen=True)
class OneOf:
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Passes:
    test: str


@dataclass(frozen=True)
class Some:
    step: Walk | Pairs
    filler: "Formula"


@dataclass(frozen=True)
class Elsewhere:
    """Holds of everything if the condition holds of `term`, or with no term, of anything."""

    term: Term | None
    condition: "Formula"


@dataclass(frozen=True)
class Again:
    """Stands for a class inside its own unfolding."""

    concept: Concept


@dataclass(frozen=True)
class AllOf:
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Formula", ...]


Formula: TypeAlias = Typed | OneOf | Passes | Some | Elsewhere | Again | AllOf | AnyOf

ALWAYS = AllOf(())
NEVER = AnyOf(())


def cases(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, AnyOf) else (formula,)


def any_of(formulas: Iterable[Formula]) -> Formula:
    """The union, with one list of classes, one of terms, and one path to each filler."""
    parts = dict.fromkeys(case for formula in formulas for case in cases(formula))
    if ALWAYS in parts:
        return ALWAYS
    classes: set[Term] = set()
    terms: set[Term] = set()
    walks: dict[Formula, list[Walk]] = {}
    others: list[Formula] = []
    for part in parts:
        if isinstance(part, Typed):
            classes.update(part.classes)
        elif isinstance(part, OneOf):
            terms.update(part.terms)
        elif isinstance(part, Some) and not isinstance(part.step, Pairs):
            walks.setdefault(part.filler, []).append(part.step)
        else:
            others.append(part)
    merged: list[Formula] = [Typed(tuple(sorted(classes)))] if classes else []
    merged += [OneOf(tuple(sorted(terms)))] if terms else []
    merged += [*(Some(either(steps), filler) for filler, steps in walks.items()), *others]
    return merged[0] if len(merged) == 1 else AnyOf(tuple(merged))


def all_of(formulas: Iterable[Formula]) -> Formula:
    parts: dict[Formula, None] = {}
    for formula in formulas:
        if formula == NEVER:
            return NEVER
        parts.update(dict.fromkeys(formula.parts if isinstance(formula, AllOf) else (formula,)))
    return next(iter(parts)) if len(parts) == 1 else AllOf(tuple(parts))


def some(step: Walk | Pairs, filler: Formula) -> Formula:
    if isinstance(step, Pairs) and filler == ALWAYS:
        return OneOf(tuple(dict.fromkeys(source for source, _ in step.rows)))
    return NEVER if filler == NEVER else Some(step, filler)


def elsewhere(term: Term | None, condition: Formula) -> Formula:
    if term is not None and isinstance(condition, OneOf):
        return ALWAYS if term in condition.terms else NEVER
    return condition if condition in (ALWAYS, NEVER) else Elsewhere(term, condition)


def inside(formula: Formula) -> tuple[Formula, ...]:
    match formula:
        case AllOf() | AnyOf():
            return formula.parts
        case Some():
            return (formula.filler,)
        case Elsewhere():
            return (formula.condition,)
    return ()


def pending_in(formula: Formula) -> set[Concept]:
    """The classes that `Again` stands for."""
    if isinstance(formula, Again):
        return {formula.concept}
    return {concept for part in inside(formula) for concept in pending_in(part)}


def size_of(formula: Formula) -> int:
    own = steps_in(formula.step) if isinstance(formula, Some) and not isinstance(formula.step, Pairs) else 1
    return own + sum(map(size_of, inside(formula)))
