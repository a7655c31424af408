"""The candidates that blame a class's definition: it runs one way only, or asks for what no facts can show.

    Parent SubClassOf (hasChild some Person)            add  Parent EquivalentTo (hasChild some Person)
    Past EquivalentTo (Event and endedAt exactly 1)     add  (Event and endedAt some Literal) SubClassOf Past

Any other axiom that the reasoner cannot use is a candidate without a fix.
"""

from collections.abc import Collection, Iterator

from sparql_abduct.fixes.candidates import Candidate, Measure, Signal
from sparql_abduct.fixes.ontology.one_way_axioms import both_ways, stated_conditions
from sparql_abduct.fixes.query.schema import class_descriptions
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.terms import THING, TYPE, Term
from sparql_abduct.owl.axiom_triples import triples_of
from sparql_abduct.owl.axioms import Axiom, Expression
from sparql_abduct.owl.vocabulary import LITERAL
from sparql_abduct.reasoner.change_check import Change, ChangeCheck
from sparql_abduct.results.english import axiom_in_english
from sparql_abduct.results.model import Finding, Fix, TraceStep

# 1 where the individual meets all the necessary conditions of a class that has no members.
ONE_WAY = Signal("one-way-axiom", 5)
# 1 for an axiom that the reasoner cannot use. Such an axiom bears on many questions, and is seldom the cause.
UNUSED_AXIOM = Signal("unused-axiom", -2)
# 1 where nothing else is amiss: all that can be checked of the definition holds, or no missing fact would help.
ALL_ELSE_HOLDS = Signal("all-else-holds", 6)

_MOST_TRIED = 2


def definition_candidates(situation: Situation, check: ChangeCheck) -> Iterator[Candidate]:
    """A candidate for each class whose axiom runs one way, and one for the axioms that are not used."""
    findings = situation.report.findings
    for finding in findings:
        if finding.kind == "one-way-axiom":
            yield _one_way(finding, situation, check)
    if unused := tuple(each for each in findings if each.kind in ("open-world", "ignored-axiom")):
        fix = next(_with_some_for_exactly(unused, situation, check), None)
        yield Candidate("ontology", unused[0].message, tuple(_of_unused(unused[0], situation, fix)), fix, unused)


def _one_way(finding: Finding, situation: Situation, check: ChangeCheck) -> Candidate:
    classes = class_descriptions(situation.decision.reasoner.ontology)
    names = sorted(situation.decision.observation.predicates.intersection(classes.conditions))
    meant = (name for name in names if stated_conditions(name, classes, situation.name) == finding.axioms)
    fix = next((_added(both_ways(name, classes), situation, check) for name in meant), None)
    return Candidate("ontology", finding.message, (ONE_WAY.of(),), fix, (finding,))


def _with_some_for_exactly(findings: tuple[Finding, ...], situation: Situation, check: ChangeCheck) -> Iterator[Fix]:
    """The fixes that recognize a class's members by `some`, where its definition says `exactly 1`."""
    shown = {axiom for finding in findings for axiom in finding.axioms}
    ontology = situation.decision.reasoner.ontology
    omitted = (each for each in ontology.omissions if each.open_world and each.axiom.render(situation.name) in shown)
    for name in sorted({name for omission in omitted for name in omission.concludes})[:_MOST_TRIED]:
        for definition in ontology.definitions.get(name, ()):
            if (weaker := _with_some(definition, ontology.data_properties)) != definition:
                yield from filter(None, [_added(Axiom("SubClassOf", (weaker, name)), situation, check)])


def _with_some(expression: str, data_properties: Collection[Term]) -> str:
    if not isinstance(expression, Expression) or expression.is_data:
        return expression
    operands = [_with_some(each, data_properties) for each in expression.operands]
    match expression.kind, operands:
        case "exactly", (role, "1", filler):
            is_any_value = filler == THING and role in data_properties
            return Expression("some", role, Expression("datatype", LITERAL) if is_any_value else filler)
    return Expression(expression.kind, *operands)


def _added(axiom: Axiom, situation: Situation, check: ChangeCheck) -> Fix | None:
    """The fix that adds the axiom, if that gives the tuple."""
    if not (triples := triples_of(axiom)) or not check.mends(Change((), tuple(triples))):
        return None
    words = axiom_in_english(axiom, str) or f"`{axiom.render(situation.name)}`."
    return Fix("ontology", f"Add this axiom: {words}", insert=tuple(triples))


def _of_unused(finding: Finding, situation: Situation, fix: Fix | None) -> Iterator[Measure]:
    report, known = situation.report, situation.known
    failed = [step for step in known.trace if not step.matches]
    lacks_only_class = known.lack and known.lack.role == TYPE and not (known.lack.peers and known.lack.peers.have)
    is_closed_class = finding.kind == "open-world" and lacks_only_class and not any(step.definition for step in failed)
    is_met = (failed and all(map(_meets_definition, failed))) or is_closed_class or report.status == "unexplained"
    is_contradicted = any(other.kind == "conflict" for other in report.findings)
    yield UNUSED_AXIOM.of()
    yield ALL_ELSE_HOLDS.of(bool(fix or (is_met and not is_contradicted)))


def _meets_definition(step: TraceStep) -> bool:
    """Whether each condition that can be checked holds."""
    return bool(step.definition) and all(each.matches or _meets_definition(each) for each in step.definition)
