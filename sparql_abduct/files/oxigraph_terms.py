"""Terms and statements as pyoxigraph holds them. Its N-Triples is the one spelling of a term."""

from collections.abc import Iterator
from typing import Any

import pyoxigraph
import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import Term


def term_of(term: object) -> Term:
    # A triple term of RDF 1.2 is the one kind that str() leaves without its brackets.
    return f"<<( {term} )>>" if type(term) is pyoxigraph.Triple else str(term)


def quads_of(graph: rdflib.Graph) -> Iterator[pyoxigraph.Quad]:
    """The graph's statements as pyoxigraph's quads.

    A Dataset keeps its named graphs. A plain Graph is the default graph, whatever its identifier.
    """
    blanks: dict[rdflib.BNode, pyoxigraph.BlankNode] = {}

    def convert(node: object) -> Any:
        if isinstance(node, rdflib.URIRef):
            return pyoxigraph.NamedNode(node)
        if isinstance(node, rdflib.BNode):
            return blanks.setdefault(node, pyoxigraph.BlankNode())
        if isinstance(node, rdflib.Literal):
            datatype = convert(node.datatype) if node.datatype and not node.language else None
            return pyoxigraph.Literal(str(node), language=node.language, datatype=datatype)
        raise ValueError(f"{node!r} is no RDF term")

    for name, part in _parts(graph):
        # A graph's own order changes from run to run, and the store's order decides what a cut scan finds.
        for triple in sorted(part.triples((None, None, None)), key=lambda triple: [*map(str, triple)]):
            try:
                subject, predicate, value = map(convert, triple)
                yield pyoxigraph.Quad(subject, predicate, value, None if name is None else convert(name))
            except (ValueError, TypeError) as error:
                shown = " ".join(map(str, triple))
                raise InputError(f"The graph has a triple that is not valid RDF ({error}): {shown}") from None


def _parts(graph: rdflib.Graph) -> Iterator[tuple[object, rdflib.Graph]]:
    if not isinstance(graph, rdflib.ConjunctiveGraph):
        yield None, graph
        return
    for part in graph.store.contexts():
        is_named = isinstance(part.identifier, rdflib.URIRef) and part.identifier != DATASET_DEFAULT_GRAPH_ID
        yield part.identifier if is_named else None, part
