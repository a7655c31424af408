"""Adds to a result what a question about classes needs: the axioms in its proofs, and the parts that are not met."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sparql_abduct.logic.terms import ABD, Term, Triple
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom, Expression, in_words
from sparql_abduct.owl.compile import with_axioms
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.classification import Classifier
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.model import Finding, Proof
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import Deadline


def with_axioms_shown(result: Result, view: SchemaView, name: Callable[[Term], str]) -> Result:
    """An entailed axiom was matched like a stored fact. It gives way to the axioms that it follows from."""

    def split(axioms: Sequence[str], stored: Sequence[Triple]) -> tuple[tuple[str, ...], tuple[Triple, ...]]:
        origins = {triple: view.axioms_behind(triple) for triple in stored}
        behind = (axiom.render(name) for origin in origins.values() for axiom in origin or ())
        shown = (axiom for axiom in dict.fromkeys([*behind, *axioms]) if axiom not in definitions)
        return tuple(shown), tuple(triple for triple in stored if origins[triple] is None)

    def proof(old: Proof | None) -> Proof | None:
        if old is None:
            return None
        axioms, stored = split(old.axioms, old.stored)
        implied = (*(triple for triple in old.stored if triple not in stored), *old.implied)
        return Proof(axioms, stored, old.assumed, tuple(t for t in implied if view.definitions.keys().isdisjoint(t)))

    def finding(old: Finding) -> Finding:
        axioms, stored = split(old.axioms, old.stored)
        return replace(old, axioms=axioms, stored=stored)

    def quotes_definition(old: Finding) -> bool:
        """The name of a class expression would mean nothing to the user, or to the store."""
        return any(term in f"{old.message} {old.query}" for term in view.definitions)

    definitions = {axiom.render(name) for axiom in view.defining_axioms}
    return replace(
        result,
        proof=proof(result.proof),
        explanations=tuple(replace(entry, proof=proof(entry.proof)) for entry in result.explanations),
        findings=tuple(finding(each) for each in result.findings if not quotes_definition(each)),
    )


def missing_axioms(view: SchemaView, name: Callable[[Term], str], deadline: Deadline) -> Iterator[Finding]:
    """A finding for each pattern between two given names that does not follow."""
    for pattern in view.classifiers:
        if pattern.start and pattern.end and pattern.is_refuted:
            start, end = (in_words(view.expression_of(term), name) for term in (pattern.start, pattern.end))
            subject = "axioms that are used do" if pattern.omissions() else "ontology does"
            message = f"The {subject} not entail {start} {name(pattern.predicate)} {end}."
            pairs = {owl.SUBCLASS_OF: [(pattern.start, pattern.end)]}
            pairs[owl.EQUIVALENT_CLASS] = [(pattern.start, pattern.end), (pattern.end, pattern.start)]
            axioms = []
            for sub, sup in pairs.get(pattern.predicate, ()):
                for axiom, met, unmet in _definitions_tried(pattern.reasoner, sub, sup, deadline):
                    member, *parts = (in_words(view.expression_of(each), name) for each in (sub, *unmet))
                    known = f" is known to be {' and '.join(in_words(part, name) for part in met)}, but" if met else ""
                    message += f" A member of {member}{known} is not known to be {' and '.join(parts)}."
                    axioms += [axiom.render(name)] if axiom not in view.defining_axioms else []
            yield Finding("missing-axiom", f"{message} If it should hold, add an axiom.", axioms=tuple(axioms))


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
