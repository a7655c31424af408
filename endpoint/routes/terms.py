"""/terms: the names that a query can use, for completion and search."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, jsonify, request

from endpoint.parameters import read_parameters
from endpoint.service import ServiceState
from sparql_abduct import KnowledgeBase
from sparql_abduct.evidence.names.labels import labels_of
from sparql_abduct.evidence.names.name_search import subjects_named
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.results.names import Names, labels_in
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.runtime.option_tables import LANGUAGE, matching, option, read_values, table, whole_number

_SEARCH_SECONDS = 3


@dataclass(frozen=True)
class TermsOptions:
    """The parameters of /terms."""

    search: str = option(
        matching(r"[^\x00-\x1f]{0,200}", "one line of at most 200 characters", "TEXT"),
        "",
        "Keep the terms that have this text in their label or local name, and look for such individuals too.",
    )
    limit: int = option(whole_number(1, 200), 20, "The most individuals returned.")
    language: str = option(LANGUAGE, "en", "The language of labels.")


TERMS_OPTIONS = table(TermsOptions)


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("terms", __name__)

    @routes.get("/terms")
    def terms() -> Response:
        options = TermsOptions(**read_values(read_parameters(request, ()), TERMS_OPTIONS, "parameter"))
        return jsonify(_terms(service.knowledge_base, options))

    return routes


def _terms(knowledge_base: KnowledgeBase, options: TermsOptions) -> dict[str, Any]:
    ontology, summary = knowledge_base.ontology, knowledge_base.reasoner.statistics()
    names = Names({}, knowledge_base.prefixes)
    text = options.search.strip()

    def entry(term: Term, labels: Mapping[Term, Mapping[str, str]] = ontology.labels) -> dict[str, Any]:
        label = labels_in(options.language, {term: labels.get(term, {})}).get(term)
        return {"term": term, "name": names.short(term), "label": label}

    def matches(term: Term) -> bool:
        local_name = term[max(map(term.rfind, "/#:")) + 1 : -1]
        spellings = (local_name, *ontology.labels.get(term, {}).values())
        return any(text.lower() in spelling.lower() for spelling in spellings) or names.short(term).startswith(text)

    # The data may use terms that the ontology does not declare.
    classes = ontology.classes.union(term for term in (summary.classes if summary else ()) if not is_reserved(term))
    kinds = dict.fromkeys((term for term in (summary.properties if summary else ()) if not is_reserved(term)), "other")
    kinds |= dict.fromkeys(ontology.object_properties, "object") | dict.fromkeys(ontology.data_properties, "data")
    listing: dict[str, Any] = {
        "classes": [entry(term) for term in sorted(filter(matches, classes))],
        "properties": [entry(term) | {"kind": kinds[term]} for term in sorted(filter(matches, kinds))],
    }
    if text:
        declared = sorted({subject for subject, _, _ in ontology.facts if is_iri(subject) and matches(subject)})
        found, timed_out = _individuals(knowledge_base, text, options.limit, declared, {*classes, *kinds})
        reader = Reader(knowledge_base.store, knowledge_base.reasoner.graphs, Deadline(_SEARCH_SECONDS))
        labels = labels_of(reader, ontology.labels, found)
        listing |= {"individuals": [entry(term, labels) for term in found], "timed_out": timed_out}
    return listing


def _individuals(
    knowledge_base: KnowledgeBase, text: str, limit: int, declared: list[Term], vocabulary: set[Term]
) -> tuple[list[Term], bool]:
    prefixes = knowledge_base.prefixes
    prefix, colon, local_name = text.partition(":")
    text, namespaces = (
        (local_name, [prefixes[prefix]]) if colon and prefix in prefixes else (text, [*prefixes.values()])
    )
    store, graphs = knowledge_base.store, knowledge_base.reasoner.graphs
    found: dict[Term, None] = {}
    try:
        # Twice the limit leaves room for the classes and properties among the matches.
        for term in subjects_named(store, graphs, text, namespaces, 2 * limit + 1, Deadline(_SEARCH_SECONDS)):
            if term not in vocabulary and not is_reserved(term):
                found[term] = None
            if len(found) == limit:
                break
    except OutOfTime:
        return [*found], True
    return [*(found | dict.fromkeys(declared))][:limit], False
