"""The parts of the SPARQL Protocol that a server would add to pyoxigraph: formats and datasets."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pyoxigraph
from pyoxigraph import QueryResultsFormat, RdfFormat

from sparql_abduct.errors import InputError
from sparql_abduct.store.protocol import Parameters
from sparql_abduct.store.tokens import outer_tokens, replaced

# The first of each is the default.
TABLE_FORMATS = {
    "application/sparql-results+json": QueryResultsFormat.JSON,
    "application/sparql-results+xml": QueryResultsFormat.XML,
    "text/csv": QueryResultsFormat.CSV,
    "text/tab-separated-values": QueryResultsFormat.TSV,
    "application/json": QueryResultsFormat.JSON,
    "application/xml": QueryResultsFormat.XML,
}
GRAPH_FORMATS = {
    "text/turtle": RdfFormat.TURTLE,
    "application/n-triples": RdfFormat.N_TRIPLES,
    "application/rdf+xml": RdfFormat.RDF_XML,
    "application/ld+json": RdfFormat.JSON_LD,
    "application/n-quads": RdfFormat.N_QUADS,
    "application/trig": RdfFormat.TRIG,
    "application/json": RdfFormat.JSON_LD,
    "application/xml": RdfFormat.RDF_XML,
    "text/plain": RdfFormat.N_TRIPLES,
}


def negotiate(accept: str, offers: Sequence[str]) -> str | None:
    """The offer that an Accept header likes best. The most specific range that fits an offer gives its quality."""
    qualities = {}
    for entry in (accept.strip() or "*/*").lower().split(","):
        media_range, *parameters = (part.strip() for part in entry.split(";"))
        try:
            qualities[media_range] = next((float(part[2:]) for part in parameters if part.startswith("q=")), 1.0)
        except ValueError:
            continue

    def preference(offer: str) -> tuple[float, int]:
        ranges = enumerate([offer, offer.partition("/")[0] + "/*", "*/*"])
        return next(((qualities[name], -vagueness) for vagueness, name in ranges if name in qualities), (0.0, 0))

    best = max(offers, key=preference)
    return best if preference(best)[0] > 0 else None


def graph_nodes(iris: Sequence[str]) -> list[Any]:
    try:
        return [pyoxigraph.NamedNode(iri) for iri in iris]
    except ValueError as error:
        raise InputError(f"A graph is named by an absolute IRI, and one of {list(iris)} is not: {error}.") from None


def query_dataset(parameters: Parameters) -> dict[str, Any]:
    """The arguments of Store.query for the dataset of a request, which overrides the query's own."""
    default, named = _graphs(parameters, "default-graph-uri"), _graphs(parameters, "named-graph-uri")
    return {"default_graph": default, "named_graphs": named} if default or named else {}


def with_dataset(update: str, parameters: Parameters) -> str:
    """The update with the dataset of its request written as USING clauses."""
    clauses = [f"USING {graph} " for graph in _graphs(parameters, "using-graph-uri")]
    clauses += [f"USING NAMED {graph} " for graph in _graphs(parameters, "using-named-graph-uri")]
    if not clauses:
        return update
    outer = list(outer_tokens(update))
    if any(token[0].upper() in ("USING", "WITH") for token in outer):
        raise InputError("The update has USING or WITH, and the request names graphs too. Keep one of the two.")
    places = [token.start() for before, token in pairwise(outer) if before[0] == "}" and token[0].upper() == "WHERE"]
    return replaced(update, [(place, place, "".join(clauses)) for place in places])


def _graphs(parameters: Parameters, name: str) -> list[Any]:
    return graph_nodes([value for key, value in parameters if key == name and value])
