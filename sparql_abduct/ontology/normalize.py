"""The translation of axioms into rules.

Each axiom is split: its Horn part becomes rules, and the rest becomes omissions.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from sparql_abduct.logic.rules import (
    AtMostOne,
    Chain,
    DisjointRoles,
    Irreflexive,
    Origin,
    Reflexive,
    Role,
    Rule,
    SubRole,
    ValueLink,
    inverse,
    nominal,
)
from sparql_abduct.logic.terms import THING, TYPE
from sparql_abduct.ontology.axioms import Axiom, Expression, signature
from sparql_abduct.ontology.class_rules import RuleWriter
from sparql_abduct.ontology.horn import HornSplitter, NonHornPart
from sparql_abduct.ontology.ontology import Omission
from sparql_abduct.ontology.vocabulary import NOTHING

# Beyond this many disjoint classes, their pairs would outnumber the rest of the rules.
_MOST_PAIRED = 64


def normalize(axioms: Iterable[Axiom], scope: str = "") -> tuple[list[Rule], list[Omission]]:
    """Axioms that are normalized apart from the others need a `scope`, which keeps their helpers apart too."""
    writer, splitter = RuleWriter(scope), HornSplitter()
    omissions: list[Omission] = []
    for axiom in axioms:
        origin = (axiom,)
        gaps, used = list(_whole_gaps(axiom)), False
        for rule in _role_rules(axiom, origin):
            writer.add(rule)
        for sub, sup in inclusions(axiom):
            if loop := _self_rule(sub, sup, origin):
                writer.add(loop)
                used = True
                continue
            condition, conclusion, missed = splitter.inclusion(sub, sup)
            gaps += missed
            if condition != NOTHING and conclusion != THING:
                writer.include(condition, conclusion, origin)
                used = True
        if gaps:
            omissions += _omissions(axiom, gaps, used)
    return list(writer.rules.values()), omissions


def inclusions(axiom: Axiom) -> Iterator[tuple[str, str]]:
    """What the axiom says of classes, as pairs of a subclass and a superclass."""
    match axiom:
        case "SubClassOf", (sub, sup):
            yield sub, sup
        case "EquivalentTo", (first, second):
            yield first, second
            yield second, first
        case "DisjointClasses", classes:
            yield from _disjointness(classes)
        case "DisjointUnionOf", (whole, *parts):
            yield whole, Expression("or", *parts)
            yield from ((part, whole) for part in parts)
            yield from _disjointness(parts)
        case "Domain", (role, domain):
            yield Expression("some", role, THING), domain
        case "Range", (role, filler):
            yield THING, Expression("only", role, filler)
        case "Type", (individual, expression):
            yield Expression("one of", individual), expression
        case "NegativeFact", (source, role, target):
            yield Expression("and", Expression("one of", source), Expression("value", role, target)), NOTHING


def _disjointness(classes: Sequence[str]) -> Iterator[tuple[str, str]]:
    if len(classes) <= _MOST_PAIRED:
        yield from ((Expression("and", *pair), NOTHING) for pair in combinations(classes, 2))
        return
    halves = classes[: len(classes) // 2], classes[len(classes) // 2 :]
    yield Expression("and", *(Expression("or", *half) for half in halves)), NOTHING
    for half in halves:
        yield from _disjointness(half)


def _self_rule(sub: str, sup: str, origin: Origin) -> Rule | None:
    """The uses of ObjectHasSelf that a rule can say in full."""
    match sub, sup:
        case _, Expression(kind="self", operands=(role,)) if sub == THING:
            return Reflexive(role, origin)
        case Expression(kind="one of", operands=(individual,)), Expression(kind="self", operands=(role,)):
            return ValueLink(nominal(individual), role, individual, origin)
        case Expression(kind="self", operands=(role,)), _ if sup == NOTHING:
            return Irreflexive(role, origin)
        case _, Expression(kind="not", operands=(Expression(kind="self", operands=(role,)),)) if sub == THING:
            return Irreflexive(role, origin)
    return None


def _role_rules(axiom: Axiom, origin: Origin) -> Sequence[Rule]:
    match axiom:
        case ("SubPropertyOf", (sub, sup)) | ("SubPropertyChain", (sup, sub)):
            return [SubRole(sub, sup, origin)]
        case "SubPropertyChain", (sup, *steps):
            return [Chain(tuple(steps), sup, origin)]
        case "EquivalentProperties", (first, second):
            return [SubRole(first, second, origin), SubRole(second, first, origin)]
        case "InverseOf", (first, second):
            return [SubRole(first, inverse(second), origin), SubRole(second, inverse(first), origin)]
        case "DisjointProperties", roles:
            return [DisjointRoles(*pair, origin) for pair in combinations(sorted(roles), 2)]
        case "Characteristics", (role, characteristic):
            return [_characteristic_rule(role, characteristic, origin)]
    return ()


def _characteristic_rule(role: Role, characteristic: str, origin: Origin) -> Rule:
    rules: dict[str, Rule] = {
        "Functional": AtMostOne(THING, role, THING, origin),
        "InverseFunctional": AtMostOne(THING, inverse(role), THING, origin),
        "Transitive": Chain((role, role), role, origin),
        "Symmetric": SubRole(role, inverse(role), origin),
        "Asymmetric": DisjointRoles(role, inverse(role), origin),
        "Reflexive": Reflexive(role, origin),
        "Irreflexive": Irreflexive(role, origin),
    }
    return rules[characteristic]


def _whole_gaps(axiom: Axiom) -> Sequence[NonHornPart]:
    """For the kinds of axiom of which no part is used."""
    match axiom:
        case "SameAs", individuals if len(set(individuals)) > 1:
            return [NonHornPart("SameIndividual", frozenset(individuals), frozenset(individuals))]
        case "HasKey", operands:
            return [NonHornPart("HasKey", reads=signature(*operands), constrains=True)]
        case "Rule", (body, Expression() as head):
            return [NonHornPart("a SWRL rule", signature(head), signature(body), constrains=not head.operands)]
        case "ShaclRules", (_, *derived):
            return [NonHornPart("a SHACL rule", frozenset(derived))]
        case "Fact", (_, predicate, value):
            return [NonHornPart("an anonymous individual", signature(value if predicate == TYPE else predicate))]
        case "Unreadable", (Expression() as part,):
            return [NonHornPart(part.operands[0], signature(part), signature(part))]
    return ()


def _omissions(axiom: Axiom, gaps: Sequence[NonHornPart], used: bool) -> Iterator[Omission]:
    """One for each reason."""
    for reason in sorted({gap.reason for gap in gaps}):
        alike = [gap for gap in gaps if gap.reason == reason]
        yield Omission(
            axiom,
            reason,
            concludes=frozenset().union(*(gap.concludes for gap in alike)) - {NOTHING},
            reads=frozenset().union(*(gap.reads for gap in alike)) - {NOTHING},
            constrains=any(gap.constrains for gap in alike),
            open_world=any(gap.open_world for gap in alike),
            partly_used=used,
        )
