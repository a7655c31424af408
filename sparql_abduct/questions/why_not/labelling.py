"""Finds the labels of the terms that a result shows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from itertools import chain

from sparql_abduct.evidence.names.labels import LABELS, labels_of, name_properties
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.results.conflicts import conflict_message
from sparql_abduct.results.model import Finding
from sparql_abduct.results.names import Names, PlainNames, labels_in
from sparql_abduct.results.result import Result
from sparql_abduct.results.shown_terms import terms_shown

_MOST_LABELS = 500


def namer(inquiry: Inquiry) -> Callable[[Term], str]:
    """Writes a term as it stands in an axiom, by the ontology's own labels."""
    question, declared = inquiry.question, inquiry.reasoner.ontology.labels

    @cache
    def name(term: Term) -> str:
        labels = labels_in(question.options.language, {term: declared.get(term, {})})
        return Names(labels, question.prefixes).in_axiom(term)

    return name


def with_labels(result: Result, inquiry: Inquiry) -> Result:
    """Adds labels to a result, and the triples that identify its stored blank nodes."""
    if not inquiry.module:
        return result
    reader, declared = inquiry.module.reader, inquiry.reasoner.ontology.labels
    terms = list(filter(is_iri, terms_shown(result)))
    summary = inquiry.summary_filter.summary if inquiry.summary_filter else None
    properties = [*LABELS]
    if inquiry.question.options.order == "likely":
        properties += name_properties(
            [*inquiry.reasoner.ontology.data_properties, *(summary.properties if summary else ())]
        )
    properties = [name for name in properties if summary is None or name in summary.properties]
    labels = labels_of(reader, declared, terms, most_read=_MOST_LABELS if properties else 0, properties=properties)
    chosen = labels_in(inquiry.question.options.language, labels)
    return replace(
        result,
        findings=tuple(_with_labelled_individuals(finding, inquiry, chosen) for finding in result.findings),
        labels=chosen,
        blank_nodes={term: reader.blank_nodes[term] for term in terms if term in reader.blank_nodes},
    )


def _with_labelled_individuals(finding: Finding, inquiry: Inquiry, labels: Mapping[Term, str]) -> Finding:
    """A conflict is found before the labels of its individuals are read. Other messages quote the query's terms."""
    if finding.kind != "conflict":
        return finding
    label = PlainNames(labels, inquiry.question.prefixes, chain(*finding.candidate)).label
    return replace(finding, message=conflict_message(finding.candidate, bool(finding.stored), namer(inquiry), label))
