"""Reads the labels of the terms that a result shows, and then puts the result into plain words."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import chain

from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.names.labels import LABELS, labels_of, name_properties
from sparql_abduct.fixes.cause import LESS_LIKELY
from sparql_abduct.logic.rules import SourceAxiom
from sparql_abduct.logic.terms import Term, is_blank, is_iri
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.questions.why_not.entries import blank_values
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.results.english import axiom_in_english
from sparql_abduct.results.findings import of_question
from sparql_abduct.results.glosses import glossed, opaque_terms
from sparql_abduct.results.model import Explanation, Finding, TraceStep, first_member
from sparql_abduct.results.names import PlainNames, labels_in
from sparql_abduct.results.result import Result
from sparql_abduct.results.shown_terms import terms_shown

_MOST_LABELS = 500


def with_labels(result: Result, inquiry: Inquiry) -> Result:
    """Adds labels to a result, and the triples that identify its stored blank nodes."""
    if not inquiry.module:
        return result
    reader, declared = inquiry.module.reader, inquiry.reasoner.ontology.labels
    quoted = (term for sentence in _sentences(result) for term in opaque_terms(sentence, result.prefixes))
    terms = list(filter(is_iri, dict.fromkeys([*terms_shown(result), *quoted])))
    summary = inquiry.summary
    properties = [*LABELS]
    if inquiry.question.options.order == "likely":
        properties += name_properties(
            [*inquiry.reasoner.ontology.data_properties, *(summary.properties if summary else ())]
        )
    properties = [name for name in properties if summary is None or name in summary.properties]
    language = inquiry.question.options.language
    labels = labels_of(reader, declared, terms, _MOST_LABELS if properties else 0, properties, language)
    chosen = labels_in(language, labels)
    return replace(
        result,
        findings=tuple(_with_labelled_individuals(finding, inquiry, chosen) for finding in result.findings),
        labels=chosen,
        blank_nodes={term: reader.blank_nodes[term] for term in terms if term in reader.blank_nodes},
    )


def _sentences(result: Result) -> list[str]:
    of_cause = [result.cause.message] if result.cause else []
    return [*of_cause, *(fix.message for fix in result.fixes), *(finding.message for finding in result.findings)]


def _with_labelled_individuals(finding: Finding, inquiry: Inquiry, labels: Mapping[Term, str]) -> Finding:
    """Words a conflict again, since it was found before the labels were read. Other findings quote the query."""
    if finding.kind != "conflict":
        return finding
    label = PlainNames(labels, inquiry.question.prefixes, chain(*finding.candidate)).label
    return replace(finding, message=of_question.conflict(finding.candidate, bool(finding.stored), inquiry.name, label))


def in_words(result: Result, inquiry: Inquiry, evidence: Evidence, cited: Iterable[SourceAxiom]) -> Result:
    """Replaces each IRI in a result's sentences by its label, and adds English for its axioms. It reads nothing."""
    names = PlainNames(result.labels, result.prefixes, terms_shown(result))
    messages = [finding.message.removeprefix(LESS_LIKELY) for finding in result.findings]
    with_glosses = partial(glossed, prefixes=result.prefixes, labels=result.labels)

    def worded(sentence: str) -> str:
        # A finding quotes the query's terms as they are, since their spelling may be the point.
        quoted = next(filter(sentence.endswith, messages), "")
        return with_glosses(names.sentence(sentence.removesuffix(quoted)) + quoted)

    # Most entries share their reasons.
    reason_in_words = cache(names.sentence)
    fixes = (replace(fix, message=worded(fix.message), reasons=tuple(map(worded, fix.reasons))) for fix in result.fixes)
    # A cause in the query is made of findings.
    cause = result.cause
    return replace(
        result,
        cause=cause and replace(cause, message=(with_glosses if cause.kind == "query" else worded)(cause.message)),
        fixes=tuple(fixes),
        findings=tuple(replace(each, message=with_glosses(each.message)) for each in result.findings),
        trace=tuple(_step_in_words(step, names) for step in result.trace),
        explanations=tuple(_entry_in_words(entry, reason_in_words, inquiry, evidence) for entry in result.explanations),
        axioms_in_words=_axioms_in_words(result, inquiry, cited),
    )


def _step_in_words(step: TraceStep, names: PlainNames) -> TraceStep:
    inner = (replace(each, pattern=names.sentence(each.pattern)) for each in step.definition)
    return replace(step, definition=tuple(_step_in_words(each, names) for each in inner))


def _entry_in_words(
    entry: Explanation, worded: Callable[[str], str], inquiry: Inquiry, evidence: Evidence
) -> Explanation:
    """Words the entry's reasons, and marks the blank nodes that stand for values."""
    if not entry.reasons and not any(is_blank(value) for *_, value in entry.facts):
        return entry

    def takes_values(name: Term) -> bool:
        return inquiry.question.options.order == "likely" and evidence.peers.takes_values(name)

    values = blank_values(first_member(entry), inquiry.reasoner.ontology, takes_values)
    return replace(entry, values=values, reasons=tuple(map(worded, entry.reasons)))


def _axioms_in_words(result: Result, inquiry: Inquiry, cited: Iterable[SourceAxiom]) -> dict[str, str]:
    """The English for each axiom that the result shows, by its text."""
    proofs = filter(None, (result.proof, *(entry.proof for entry in result.explanations)))
    shown = {axiom for proof in proofs for axiom in proof.axioms}.union(*(each.axioms for each in result.findings))
    if not shown:
        return {}
    written, plain = inquiry.name, _plain_namer(inquiry)
    omitted = (omission.axiom for omission in inquiry.rewriting.omissions) if inquiry.rewriting else ()
    axioms = {each.render(written): each for each in (*cited, *omitted) if isinstance(each, Axiom)}
    return {text: words for text in sorted(shown & axioms.keys()) if (words := axiom_in_english(axioms[text], plain))}


def _plain_namer(inquiry: Inquiry) -> Callable[[Term], str]:
    question, ontology = inquiry.question, inquiry.reasoner.ontology

    def name(term: Term) -> str:
        labels = labels_in(question.options.language, {term: ontology.labels.get(term, {})})
        names = PlainNames(labels, question.prefixes, [term])
        return names.label(term) if term in ontology.classes else names.verb(term)

    return name
