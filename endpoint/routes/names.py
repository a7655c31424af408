"""/names: what given terms are called, by the same rules as in the sentences of a result."""

from contextlib import suppress
from dataclasses import dataclass

from flask import Blueprint, Response, jsonify, request

from endpoint.parameters import read_parameters
from endpoint.service import ServiceState
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.evidence.names.labels import labels_of
from sparql_abduct.evidence.names.name_search import NameSearch
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.results.names import PlainNames, labels_in
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.runtime.option_tables import LANGUAGE, TERMS, list_of, matching, option, read_values, table
from sparql_abduct.sparql.text.term_syntax import read_term
from sparql_abduct.sparql.text.well_known import WELL_KNOWN_PREFIXES

_SECONDS = 5
_MOST_TERMS = 1000


@dataclass(frozen=True)
class NamesOptions:
    """The parameters of /names."""

    term: tuple[str, ...] = option(
        TERMS, (), f"A term to name, up to {_MOST_TERMS:,} of them. One that is not valid is left out."
    )
    prefix: tuple[str, ...] = option(
        list_of(matching(r"[^\s=:]*=\S+", "a prefix and its namespace, as ex=http://example.org/", "PREFIX=IRI")),
        (),
        "A prefix beside the ontology's, such as a query declares.",
    )
    language: str = option(LANGUAGE, "en", "The language of labels.")


NAMES_OPTIONS = table(NamesOptions)


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("names", __name__)

    @routes.route("/names", methods=["GET", "POST"])
    def names() -> Response:
        given = read_values(read_parameters(request, ("term", "prefix")), NAMES_OPTIONS, "parameter")
        return jsonify(_names(service.knowledge_base, NamesOptions(**given)))

    return routes


def _names(knowledge_base: KnowledgeBase, options: NamesOptions) -> dict[str, dict[str, str]]:
    """The name of each term, and the prefixes by which they can be written short."""
    if len(options.term) > _MOST_TERMS:
        raise InputError(f"The request has {len(options.term):,} terms. Send at most {_MOST_TERMS:,} at a time.")
    prefixes = {**WELL_KNOWN_PREFIXES, **knowledge_base.prefixes, **dict(each.split("=", 1) for each in options.prefix)}
    terms: dict[str, Term] = {}
    for written in options.term:
        # A store may hold an IRI that is not valid, which must not cost the others their names.
        with suppress(InputError):
            terms[written] = read_term(written, prefixes)
    reasoner, deadline = knowledge_base.reasoner, Deadline(_SECONDS)
    labels = labels_of(
        Reader(reasoner.store, reasoner.graphs, deadline),
        reasoner.ontology.labels,
        list(filter(is_iri, terms.values())),
        properties=NameSearch(reasoner, reasoner.graphs, prefixes, options.language, deadline).label_properties,
    )
    names = PlainNames(labels_in(options.language, labels), prefixes, terms.values())
    ontology = reasoner.ontology

    def name(term: Term) -> str:
        is_property = term in ontology.object_properties or term in ontology.data_properties
        return names.verb(term) if is_property else names.label(term)

    used = {prefix: iri for prefix, iri in prefixes.items() if any(term.startswith(iri, 1) for term in terms.values())}
    return {"names": {written: name(term) for written, term in terms.items()}, "prefixes": used}
