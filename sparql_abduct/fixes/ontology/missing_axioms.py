"""The finding `missing-axiom`: a question about two classes or properties asks for what does not follow."""

from collections.abc import Callable, Iterator

from sparql_abduct.logic.terms import ABD, Term
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom, Expression, in_words
from sparql_abduct.owl.compile import with_axioms
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.classification import Classifier
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.findings import of_question
from sparql_abduct.results.model import Finding
from sparql_abduct.runtime.deadline import Deadline


def missing_axioms(view: SchemaView, name: Callable[[Term], str], deadline: Deadline) -> Iterator[Finding]:
    """A finding for each pattern between two given names that does not follow."""
    for pattern in view.classifiers:
        if not (pattern.start and pattern.end and pattern.is_refuted):
            continue
        start, end = (in_words(view.expression_of(term), name) for term in (pattern.start, pattern.end))
        has_omissions = bool(pattern.omissions())
        shortfalls, axioms = [], []
        for sub, sup in _inclusions(pattern.start, pattern.predicate, pattern.end):
            for axiom, met, unmet in _definitions_tried(pattern.reasoner, sub, sup, deadline):
                member, *lacking = map(view.expression_of, (sub, *unmet))
                shortfalls.append(of_question.unmet_definition(member, met, lacking, name))
                if axiom not in view.defining_axioms:
                    axioms.append(axiom.render(name))
        asked = f"{start} {name(pattern.predicate)} {end}"
        message = of_question.missing_axiom(asked, shortfalls, has_omissions=has_omissions)
        yield Finding("missing-axiom", message, axioms=tuple(axioms))


def _inclusions(start: Term, relation: Term, end: Term) -> list[tuple[Term, Term]]:
    """The pairs of a subclass and a superclass that the relation asks for."""
    if relation == owl.EQUIVALENT_CLASS:
        return [(start, end), (end, start)]
    return [(start, end)] if relation == owl.SUBCLASS_OF else []


def _definitions_tried(
    reasoner: Reasoner, sub: Term, sup: Term, deadline: Deadline
) -> Iterator[tuple[Axiom, list[str], list[str]]]:
    """Each definition of the superclass that the subclass fails, with the conjuncts that it meets and the others."""
    for axiom in reasoner.ontology.axioms:
        match axiom:
            case Axiom("EquivalentTo" | "SubClassOf", (Expression() as condition, defined)) if defined == sup:
                pass
            case Axiom("EquivalentTo", (defined, Expression() as condition)) if defined == sup:
                pass
            case _:
                continue
        conjuncts = condition.operands if condition.kind == "and" else (condition,)
        names = {part: f"<{ABD}part:{number}>" for number, part in enumerate(conjuncts)}
        wider = reasoner.under(with_axioms(reasoner.ontology, [Axiom("SubClassOf", pair) for pair in names.items()]))
        met = [part for part in conjuncts if Classifier(wider, sub, owl.SUBCLASS_OF, names[part], deadline).triples]
        if unmet := [part for part in conjuncts if part not in met]:
            yield axiom, met, unmet
