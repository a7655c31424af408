"""The split of a class expression into its Horn part, which rules can express, and the gaps that are left.

What rules cannot say becomes owl:Nothing in a condition (the subclass side) and owl:Thing in a conclusion
(the superclass side). Either way the axiom only gets weaker. What remains is built from

    in a condition:   and, or, one of, some, test
    in a conclusion:  and, some, only, value, one of, at most (role, number, condition), if (condition, conclusion)

where "test" holds the value test of a data range. A union in a conclusion and a minimum in a condition become
helper classes, which their gaps describe.
"""

from collections.abc import Container, Generator, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.rules import MOST_OFFERED
from sparql_abduct.logic.terms import THING, Term, value_test
from sparql_abduct.owl.axioms import Expression, cardinality, conjuncts, is_data_range, parts_of, signature
from sparql_abduct.owl.data_ranges import ANY_LITERAL, membership_test, outside
from sparql_abduct.owl.nesting import Trampoline
from sparql_abduct.owl.vocabulary import NOTHING


class NonHornPart(NamedTuple):
    """A gap: a part of an axiom that was left out. The fields are those of an Omission."""

    reason: str
    concludes: frozenset[Term] = frozenset()
    reads: frozenset[Term] = frozenset()
    constrains: bool = False
    open_world: bool = False
    # It sits in a condition, so it also stands for whatever that condition would have concluded.
    in_condition: bool = False
    union: str = ""
    cases: tuple[tuple[str, ...], ...] = ()
    counted: str = ""
    least: int = 0
    # For a minimum in a condition: its helper class and its filler.
    minimum: tuple[str, str] | None = None


class HornPart(NamedTuple):
    """What rules can express of a class expression, with the parts that were left out."""

    expression: str
    gaps: frozenset[NonHornPart] = frozenset()


# An expression, and whether it is a condition.
_Place: TypeAlias = tuple[str, bool]
_Splitting: TypeAlias = Generator[_Place, HornPart, HornPart]

_NAMES = {
    "not": "ObjectComplementOf",
    "only": "AllValuesFrom",
    "self": "ObjectHasSelf",
    "min": "MinCardinality above 1",
    "max": "MaxCardinality",
}
ONE_OF = "ObjectOneOf in a superclass expression"
# A match of a larger minimum has too many orders of its values to try.
_MOST_COUNTED = 6
_UNTESTABLE = "a data range that cannot be tested"


class HornSplitter:
    """A splitter of class inclusions into their Horn part and the rest. It splits each shared expression once."""

    def __init__(self, chained: Container[Term]) -> None:
        """Prepares to split one ontology's axioms. `chained` are the properties that property chains imply."""
        self._split = Trampoline(partial(_split, chained), HornPart(THING))

    def condition(self, expression: str) -> HornPart:
        return self._split((expression, True))

    def inclusion(self, sub: str, sup: str) -> tuple[str, str, frozenset[NonHornPart]]:
        """The usable condition and conclusion of `sub` SubClassOf `sup`, and the gaps."""
        condition, conclusion = (
            self._split((side, is_condition)) if isinstance(side, Expression) else HornPart(side)
            for side, is_condition in ((sub, True), (sup, False))
        )
        gaps = condition.gaps | conclusion.gaps
        if gaps and sup == NOTHING and not (denial := self._split((Expression("not", sub), False))).gaps:
            return THING, denial.expression, frozenset()
        if not gaps or sub == NOTHING or sup == THING:
            return condition.expression, conclusion.expression, frozenset()
        reads = signature(sub) | _restricted_roles(sup)
        gaps = _leading_to(sup, condition.gaps) | conclusion.gaps
        return condition.expression, conclusion.expression, frozenset(g._replace(reads=g.reads | reads) for g in gaps)


def _split(chained: Container[Term], place: _Place) -> _Splitting:
    expression, is_condition = place
    if not isinstance(expression, Expression):
        return HornPart(expression)
    if expression.kind == "unreadable" or expression.is_data:
        reason = "a data range in the place of a class" if expression.is_data else expression.operands[0]
        terms = signature(expression)
        if is_condition:
            return HornPart(NOTHING, frozenset([NonHornPart(reason, reads=terms, in_condition=True)]))
        return HornPart(THING, frozenset([NonHornPart(reason, concludes=terms)]))
    if (plainer := _plainer(expression)) is not None:
        return (yield plainer, is_condition)
    if is_condition:
        return (yield from _condition(expression))
    if expression.kind == "not":
        return (yield from _denial(expression.operands[0], chained))
    return (yield from _conclusion(expression))


def _plainer(expression: Expression) -> str | None:
    """The same class with fewer kinds of constructor."""
    match expression.kind, expression.operands:
        case "min", (_, "0", _):
            return THING
        case "min", (role, "1", filler):
            return Expression("some", role, filler)
        case "max", (role, "0", filler):
            return Expression("not", Expression("some", role, filler))
        case "exactly", operands:
            return Expression("and", Expression("min", *operands), Expression("max", *operands))
        case "not", (Expression(kind="not", operands=(operand,)),):
            return operand
        case "only", (_, filler) if filler == THING or (
            is_data_range(filler) and membership_test(filler) == ANY_LITERAL
        ):
            return THING
        case "one of", ():
            return NOTHING
    return None


def _condition(expression: Expression) -> _Splitting:
    match expression.kind, expression.operands:
        case "and" | "or" as connective, operands:
            return (yield from _connected(connective, operands, is_condition=True))
        case "one of", _:
            return HornPart(expression)
        case "value", (role, value):
            return HornPart(Expression("some", role, Expression("one of", value)))
        case "some", (role, filler):
            inner, gaps = yield from _filler(filler, is_condition=True)
            return HornPart(NOTHING if inner == NOTHING else Expression("some", role, inner), gaps)
        case "min", (role, least, filler) if int(least[:3]) <= _MOST_COUNTED:
            inner, gaps = yield from _filler(filler, is_condition=True)
            if inner == NOTHING:
                return HornPart(NOTHING, gaps)
            helper = f"#count{expression}"
            reason = "MinCardinality above 1 in a subclass expression"
            gap = NonHornPart(
                reason, frozenset([helper]), in_condition=True, counted=role, least=int(least), minimum=(helper, inner)
            )
            return HornPart(helper, gaps | {gap})
    reason = f"{_NAMES[expression.kind]} in a subclass expression"
    found = [NonHornPart(reason, open_world=expression.kind in ("not", "only", "max"), in_condition=True)]
    if expression.kind == "not" and (negated := _concluded(expression.operands[0])):
        # "not A SubClassOf B" also says that what is no B is an A.
        found.append(NonHornPart("a choice between a class and its ObjectComplementOf", concludes=negated))
    return HornPart(NOTHING, frozenset(found))


def _conclusion(expression: Expression) -> _Splitting:
    match expression.kind, expression.operands:
        case "and", operands:
            return (yield from _connected("and", operands, is_condition=False))
        case "or", operands:
            return (yield from _union(expression, operands))
        case "value", _:
            return HornPart(expression)
        case "some", (role, Expression(kind="one of", operands=(value,))):
            return HornPart(Expression("value", role, value))
        case "some", (role, filler):
            inner, gaps = yield from _filler(filler, is_condition=False)
            # An implied individual that must be one of some named ones links to that named one.
            gaps = frozenset(
                g._replace(concludes=g.concludes | signature(role)) if ONE_OF in g.reason else g for g in gaps
            )
            return HornPart(NOTHING if inner == NOTHING else Expression("some", role, inner), gaps)
        case "only", (role, filler) if is_data_range(filler):
            if test := membership_test(filler):
                misfit = Expression("some", role, Expression("test", value_test(outside(test))))
                return HornPart(Expression("if", misfit, NOTHING))
            return HornPart(THING, frozenset([NonHornPart(_UNTESTABLE, reads=signature(role), constrains=True)]))
        case "only", (role, filler):
            inner, gaps = yield filler, False
            return HornPart(THING if inner == THING else Expression("only", role, inner), gaps)
        case "min", (role, least, filler):
            first, gaps = yield Expression("some", role, filler), False
            further = NonHornPart("MinCardinality above 1", signature(role), counted=role, least=cardinality(least))
            return HornPart(first, gaps | {further})
        case "max", (role, most, filler):
            inner, gaps = yield from _filler(filler, is_condition=True)
            usable = THING if inner == NOTHING else Expression("at most", role, most, inner)
            return HornPart(usable, _leading_to(NOTHING, gaps, signature(expression)))
        case "self", (role,):
            gap = NonHornPart("ObjectHasSelf in a superclass expression", concludes=signature(role))
            return HornPart(Expression("some", role, THING), frozenset([gap]))
    # As a constraint, it says all of named individuals, and nothing of one that may be any of those listed.
    reason = ONE_OF if len(expression.operands) <= MOST_OFFERED else f"{ONE_OF}, of over {MOST_OFFERED} individuals"
    return HornPart(expression, frozenset([NonHornPart(reason, constrains=True)]))


def _denial(denied: str, chained: Container[Term]) -> _Splitting:
    """Splits the constraint that nothing is in `denied`.

    Where that is no Horn condition, its opposite may still be a Horn conclusion: to have no r outside of C is to have
    r only in C. That is not used where chains imply r: following them for each such axiom, as for OBO's taxon
    constraints, takes longer than a question may.
    """
    constraint = yield from _implication(denied, NOTHING)
    if not constraint.gaps or any(name in chained for name in signature(denied)):
        return constraint
    parts = []
    for part in conjuncts(denied):
        parts.append(_opposite(part) if (yield part, True).gaps else Expression("not", part))
    if parts == [Expression("not", denied)]:
        return constraint
    conclusion = yield Expression("or", *parts) if parts[1:] else parts[0], False
    return constraint if conclusion.gaps else conclusion


def _opposite(expression: str) -> str:
    """The complement, with the negation moved one step inward where that can be done."""
    match expression:
        case Expression(kind="not", operands=(affirmed,)):
            return affirmed
        case Expression(kind="or", operands=cases):
            return Expression("and", *(Expression("not", case) for case in cases))
        case Expression(kind="some" | "only" as kind, operands=(role, filler)) if not is_data_range(filler):
            return Expression("only" if kind == "some" else "some", role, Expression("not", filler))
    return Expression("not", expression)


def _union(expression: Expression, operands: tuple[str, ...]) -> _Splitting:
    """Splits a union on the superclass side. It is Horn when all its operands but one are complements."""
    negated = [o.operands[0] for o in operands if isinstance(o, Expression) and o.kind == "not"]
    others = [o for o in operands if o != NOTHING and not (isinstance(o, Expression) and o.kind == "not")]
    if THING in others:
        return HornPart(THING)
    if len(others) <= 1:
        return (yield from _implication(Expression("and", *negated), others[0] if others else NOTHING))
    if negated:
        return (yield from _implication(Expression("and", *negated), Expression("or", *others)))
    reason, union = "ObjectUnionOf in a superclass expression", f"#union{expression}"
    cases = tuple(tuple(map(str, conjuncts(case))) for case in others)
    constrains = all(map(_can_contradict, others))
    gap = NonHornPart(reason, _concluded(expression), constrains=constrains, union=union, cases=cases)
    shared, gaps = yield from _connected("and", _shared_parts(others), is_condition=False)
    return HornPart(union if shared == THING else Expression("and", union, shared), gaps | {gap})


def _shared_parts(cases: Sequence[str]) -> Iterator[str]:
    """The expressions that every case has, and for ∃r.A ⊔ ∃r.B, ∃r.(A ⊔ B)."""
    first, *others = parts = [[part for part in conjuncts(case) if isinstance(part, Expression)] for case in cases]
    yield from (part for part in first if all(part in other for other in others))
    fillers = [{part.operands[0]: part.operands[1] for part in some if part.kind == "some"} for some in parts]
    for role in fillers[0]:
        if all(role in each for each in fillers) and len(distinct := sorted({each[role] for each in fillers})) > 1:
            yield Expression("some", role, THING if THING in distinct else Expression("or", *distinct))


def _implication(sub: str, sup: str) -> _Splitting:
    condition, missed = yield sub, True
    conclusion, gaps = yield sup, False
    usable = THING if condition == NOTHING or conclusion == THING else Expression("if", condition, conclusion)
    return HornPart(usable, gaps | _leading_to(sup, missed, signature(sub)) if missed else gaps)


def _connected(connective: str, operands: Iterable[str], *, is_condition: bool) -> _Splitting:
    neutral, absorbing = (THING, NOTHING) if connective == "and" else (NOTHING, THING)
    kept: set[str] = set()
    gaps: frozenset[NonHornPart] = frozenset()
    for operand in operands:
        part, missed = yield operand, is_condition
        kept.add(part)
        gaps |= missed
    kept.discard(neutral)
    if absorbing in kept:
        return HornPart(absorbing, gaps)
    return HornPart(Expression(connective, *sorted(kept)) if len(kept) > 1 else min(kept, default=neutral), gaps)


def _filler(filler: str, *, is_condition: bool) -> _Splitting:
    if not is_data_range(filler):
        return (yield filler, is_condition)
    if test := membership_test(filler):
        return HornPart(THING if test == ANY_LITERAL else Expression("test", value_test(test)))
    gap = NonHornPart(_UNTESTABLE, in_condition=is_condition, constrains=not is_condition)
    return HornPart(NOTHING if is_condition else THING, frozenset([gap]))


def _leading_to(
    conclusion: str, gaps: frozenset[NonHornPart], reads: frozenset[Term] = frozenset()
) -> frozenset[NonHornPart]:
    """The gaps of a condition, now that its conclusion is known."""
    if not gaps:
        return gaps
    concludes, constrains = _concluded(conclusion), _can_contradict(conclusion)
    return frozenset(
        gap._replace(
            concludes=gap.concludes | concludes,
            reads=gap.reads | reads,
            constrains=gap.constrains or constrains,
            in_condition=False,
        )
        if gap.in_condition
        else gap
        for gap in gaps
    )


def _concluded(conclusion: str) -> frozenset[Term]:
    """The classes and properties that a conclusion could give new members."""
    seen: set[str] = set()
    found: set[Term] = set()
    pending = [conclusion]
    while pending:
        if (part := pending.pop()) in seen or is_data_range(part):
            continue
        seen.add(part)
        if not isinstance(part, Expression):
            found |= signature(part)
        elif part.kind == "only":
            pending.append(part.operands[1])
        elif part.kind == "value":
            pending.append(part.operands[0])
        elif part.kind not in ("not", "max", "one of"):
            pending += part.operands
    return frozenset(found - {NOTHING})


def _can_contradict(conclusion: str) -> bool:
    return conclusion == NOTHING or any(
        part.kind in ("not", "max", "exactly", "one of")
        or NOTHING in part.operands
        or (part.kind == "only" and is_data_range(part.operands[1]))
        for part in parts_of([conclusion])
    )


def _restricted_roles(conclusion: str) -> frozenset[Term]:
    return signature(*(part.operands[0] for part in parts_of([conclusion]) if part.kind == "only"))
