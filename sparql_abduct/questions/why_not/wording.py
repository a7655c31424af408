"""Puts a result into plain words, once its labels are known. It asks the store nothing."""

from collections.abc import Callable
from dataclasses import replace

from sparql_abduct.logic.terms import Term, is_blank
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.labelling import namer
from sparql_abduct.results.english import axiom_in_english
from sparql_abduct.results.model import Explanation, TraceStep
from sparql_abduct.results.names import PlainNames, labels_in
from sparql_abduct.results.result import Result
from sparql_abduct.results.shown_terms import terms_shown


def in_words(result: Result, inquiry: Inquiry) -> Result:
    """Until now, the terms in the cause, the reasons and the conditions of definitions stood there in full."""
    names = PlainNames(result.labels, result.prefixes, terms_shown(result))
    cause = result.cause
    if cause:
        # A finding quotes the query's terms as they are, since their spelling may be the point.
        quoted = next((each.message for each in result.findings if cause.message.endswith(each.message)), "")
        cause = replace(cause, message=names.sentence(cause.message.removesuffix(quoted)) + quoted)
    return replace(
        result,
        cause=cause,
        trace=tuple(_step_in_words(step, names) for step in result.trace),
        explanations=tuple(_entry_in_words(entry, names, inquiry) for entry in result.explanations),
        axioms_in_words=_axioms_in_words(result, inquiry),
    )


def _step_in_words(step: TraceStep, names: PlainNames) -> TraceStep:
    inner = (replace(each, pattern=names.sentence(each.pattern)) for each in step.definition)
    return replace(step, definition=tuple(_step_in_words(each, names) for each in inner))


def _entry_in_words(entry: Explanation, names: PlainNames, inquiry: Inquiry) -> Explanation:
    last = [(entry.example.get(name, name), value) for _, name, value in entry.facts if is_blank(value)]
    if not last and not entry.reasons:
        return entry
    once = [term for fact in entry.facts for term in fact]
    values = tuple(value for name, value in last if once.count(value) == 1 and _takes_values(name, inquiry))
    return replace(entry, values=values, reasons=tuple(map(names.sentence, entry.reasons)))


def _takes_values(name: Term, inquiry: Inquiry) -> bool:
    """By the ontology, or else by what the peers have."""
    ontology = inquiry.reasoner.ontology
    if name in ontology.data_properties or name in ontology.object_properties:
        return name not in ontology.object_properties
    return inquiry.question.options.order == "likely" and inquiry.gatherer.evidence.takes_values(name)


def _axioms_in_words(result: Result, inquiry: Inquiry) -> dict[str, str]:
    proofs = filter(None, (result.proof, *(entry.proof for entry in result.explanations)))
    shown = {axiom for proof in proofs for axiom in proof.axioms}.union(*(each.axioms for each in result.findings))
    if not shown:
        return {}
    written, plain = namer(inquiry), _plain_namer(inquiry)
    omitted = (omission.axiom for omission in inquiry.rewriting.omissions) if inquiry.rewriting else ()
    axioms = {each.render(written): each for each in (*inquiry.axioms_cited, *omitted) if isinstance(each, Axiom)}
    return {text: words for text in sorted(shown & axioms.keys()) if (words := axiom_in_english(axioms[text], plain))}


def _plain_namer(inquiry: Inquiry) -> Callable[[Term], str]:
    question, ontology = inquiry.question, inquiry.reasoner.ontology

    def name(term: Term) -> str:
        labels = labels_in(question.options.language, {term: ontology.labels.get(term, {})})
        names = PlainNames(labels, question.prefixes, [term])
        return names.label(term) if term in ontology.classes else names.verb(term)

    return name
