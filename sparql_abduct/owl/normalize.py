"""The translation of axioms into rules.

Each axiom is split: its Horn part becomes rules, and the rest becomes omissions.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from sparql_abduct.logic.atoms import predicate_of
from sparql_abduct.logic.digraphs import strong_components
from sparql_abduct.logic.rules import (
    AtMostOne,
    Chain,
    Concept,
    DisjointRoles,
    Irreflexive,
    Key,
    Origin,
    Reflexive,
    Role,
    Rule,
    SubRole,
    ValueLink,
    inverse,
    nominal,
    property_of,
)
from sparql_abduct.logic.terms import THING, TYPE, Term, is_iri
from sparql_abduct.owl.axioms import Axiom, Expression, signature
from sparql_abduct.owl.choices import ToldRules, rules_for_choice
from sparql_abduct.owl.class_rules import RuleWriter
from sparql_abduct.owl.horn import HornSplitter, NonHornPart
from sparql_abduct.owl.ontology import Needs, Omission
from sparql_abduct.owl.open_world import OpenWorldRules, StatedInclusion
from sparql_abduct.owl.swrl import UnusableRule, counting_clause, rule_clauses
from sparql_abduct.owl.vocabulary import EQUALITY_ATOMS, NOTHING

# Beyond this many disjoint classes, their pairs would outnumber the rest of the rules.
_MOST_PAIRED = 64


def normalize(axioms: Collection[Axiom], scope: str = "") -> tuple[list[Rule], list[Omission]]:
    """The axioms as rules of the normal form, and what those leave out.

    Axioms that are normalized apart from the others need a `scope`, which keeps their helpers apart too.
    """
    chained = {property_of(axiom.operands[0]) for axiom in axioms if axiom.kind == "SubPropertyChain"}
    normalizer = _Normalizer(RuleWriter(scope, _representatives(axioms)), HornSplitter(chained))
    omissions = [omission for axiom in axioms for omission in normalizer.add(axiom)]
    writer = normalizer.writer
    if unions := {omission.union: omission.cases for omission in omissions if omission.union}:
        told = ToldRules(writer.rules.values())
        for union, cases in unions.items():
            for rule in rules_for_choice(union, cases, told):
                writer.add(rule)
    if unmet := {each.axiom for each in omissions if each.open_world or (each.counted and each.clauses)}:
        stated = [StatedInclusion(*pair, axiom) for axiom in axioms for pair in inclusions(axiom)]
        open_world = OpenWorldRules(stated, writer, normalizer.splitter)
        for each in stated:
            if each.axiom in unmet and isinstance(each.sub, Expression) and _is_class_name(each.sup):
                open_world.add(each)
    return list(writer.rules.values()), omissions


def _is_class_name(expression: str) -> bool:
    return is_iri(expression) and expression not in (THING, NOTHING)


def _representatives(axioms: Iterable[Axiom]) -> dict[Term, Term]:
    """For each name that SameIndividual ties to others, the first of them."""
    ties: dict[Term, list[Term]] = defaultdict(list)
    for one, other in (axiom.operands for axiom in axioms if axiom.kind == "SameAs"):
        if is_iri(other):
            ties[one].append(other)
            ties[other].append(one)
    return {name: min(names) for names in strong_components(ties, ties.__getitem__) for name in names}


class _Normalizer:
    """The translator of axioms into rules, one axiom after another."""

    def __init__(self, writer: RuleWriter, splitter: HornSplitter) -> None:
        self.writer = writer
        self.splitter = splitter

    def add(self, axiom: Axiom) -> list[Omission]:
        """Writes the axiom's rules, and returns what they leave out."""
        origin, writer, used = (axiom,), self.writer, False
        omissions = list(self._of_whole(axiom))
        for rule in _role_rules(axiom, origin):
            writer.add(rule)
        for sub, sup in inclusions(axiom):
            if loop := _self_rule(sub, sup, origin):
                writer.add(loop)
                used = True
                continue
            condition, conclusion, gaps = self.splitter.inclusion(sub, sup)
            if gaps:
                is_definition = axiom.kind == "EquivalentTo" and is_iri(sup) and sup not in (*signature(sub), NOTHING)
                found = self._omissions(axiom, gaps)
                omissions += (replace(each, needs=_needs(sub, sup), defines=sup * is_definition) for each in found)
            if condition != NOTHING and conclusion != THING:
                writer.include(condition, conclusion, origin)
                used = True
        return [replace(omission, partly_used=True) for omission in omissions] if used else omissions

    def _of_whole(self, axiom: Axiom) -> Iterable[Omission]:
        """Handles the kinds of axiom that are no inclusions of classes or properties, and returns their omissions."""
        match axiom:
            case "Rule", (Expression() as body, Expression() as head):
                return [self._of_rule(axiom, body, head)]
            case "HasKey", (keyed, *roles) if roles and (concept := self._concept_of(keyed)):
                self.writer.add(Key(tuple(roles), concept, (axiom,)))
            case "HasKey", operands:
                return [Omission(axiom, "HasKey", frozenset(), signature(*operands), constrains=True)]
            case "Fact", (_, predicate, value):
                names = signature(value if predicate == TYPE else predicate)
                return [Omission(axiom, "an anonymous individual", names, frozenset())]
            case "Unreadable", (Expression() as part,):
                return [Omission(axiom, part.operands[0], signature(part) - {NOTHING}, signature(part) - {NOTHING})]
        return ()

    def _concept_of(self, expression: str) -> Concept | None:
        """A class with just the members of the expression, if rules can decide those."""
        condition, gaps = self.splitter.condition(expression)
        return None if gaps else self.writer.concept_for(condition)

    def _of_rule(self, axiom: Axiom, body: Expression, head: Expression) -> Omission:
        concludes, constrains = signature(head) - {NOTHING}, not head.operands or NOTHING in signature(head)
        try:
            clauses = rule_clauses(body, head, self._concept_of)
        except UnusableRule as problem:
            is_equating = not concludes.isdisjoint(EQUALITY_ATOMS)
            return Omission(axiom, f"a SWRL rule with {problem}", concludes, signature(body), constrains or is_equating)
        needs = tuple((name,) for name in map(predicate_of, clauses[0].body) if is_iri(name) and name != THING)
        reason = "a SWRL rule that is used to a bounded depth, and not to find contradictions"
        return Omission(
            axiom, reason, concludes, signature(body), constrains, partly_used=True, needs=needs, clauses=tuple(clauses)
        )

    def _omissions(self, axiom: Axiom, gaps: Iterable[NonHornPart]) -> Iterator[Omission]:
        """The axiom's omissions: one for each reason, and for each union and each minimum."""
        groups: dict[tuple[str, str, str, object], list[NonHornPart]] = defaultdict(list)
        for gap in gaps:
            groups[gap.reason, gap.union, gap.counted, gap.minimum].append(gap)
        for _, alike in sorted(groups.items(), key=lambda group: str(group[0])):
            first, clauses = alike[0], []
            if first.minimum:
                helper, filler = first.minimum
                clauses.append(counting_clause(helper, first.counted, first.least, self.writer.concept_for(filler)))
            yield Omission(
                axiom,
                first.reason,
                concludes=frozenset().union(*(gap.concludes for gap in alike)) - {NOTHING},
                reads=frozenset().union(*(gap.reads for gap in alike)) - {NOTHING},
                constrains=any(gap.constrains for gap in alike),
                open_world=any(gap.open_world for gap in alike),
                union=first.union,
                cases=first.cases,
                counted=first.counted,
                least=max(gap.least for gap in alike),
                clauses=tuple(clauses),
            )


def _needs(condition: str, conclusion: str) -> Needs:
    """The classes and properties without which an inclusion applies to nothing."""
    is_conjunction = isinstance(condition, Expression) and condition.kind == "and"
    is_about_links = isinstance(conclusion, Expression) and conclusion.kind == "only"
    names = [property_of(conclusion.operands[0])] if isinstance(conclusion, Expression) and is_about_links else []
    for part in condition.operands if isinstance(condition, Expression) and is_conjunction else (condition,):
        if not isinstance(part, Expression):
            names.append(part)
        elif part.kind in ("some", "value", "self") or (part.kind in ("min", "exactly") and part.operands[1] != "0"):
            names.append(property_of(part.operands[0]))
    return tuple((name,) for name in names if name != THING)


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
