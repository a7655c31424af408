"""Triple patterns that a store evaluates by itself and does not look up: searches of an index, and hints.

?label bif:contains "harbour"        ?book text:query (rdfs:label "harbour")        hint:Prior hint:runFirst true
"""

from collections.abc import Iterable
from typing import NamedTuple

from sparql_abduct.logic.terms import TYPE
from sparql_abduct.sparql.text.syntax import Node, Query, ServicePattern, TriplePattern, walk


class StoreVocabulary(NamedTuple):
    """The predicates that one store gives a meaning of its own."""

    store: str
    # What their IRIs start with.
    start: str
    # Whether the subject of a search is a literal, which another pattern must then bind.
    searches_literals: bool = False
    # For hints: one that is valid in any query. Only a store that takes hints matches it.
    harmless_hint: str = ""


_BLAZEGRAPH_HINTS = "http://www.bigdata.com/queryHints#"
_NEPTUNE_HINTS = "http://aws.amazon.com/neptune/vocab/v01/QueryHints#"
_VOCABULARIES = (
    StoreVocabulary("AllegroGraph", "http://franz.com/ns/allegrograph/2.2/textindex/"),
    StoreVocabulary("Blazegraph", "http://www.bigdata.com/rdf/search#", searches_literals=True),
    StoreVocabulary("Blazegraph", "http://www.bigdata.com/rdf/fts#"),
    StoreVocabulary(
        "Blazegraph",
        _BLAZEGRAPH_HINTS,
        harmless_hint=f'<{_BLAZEGRAPH_HINTS}Query> <{_BLAZEGRAPH_HINTS}optimizer> "None"',
    ),
    StoreVocabulary("GraphDB", "http://www.ontotext.com/connectors/"),
    StoreVocabulary("GraphDB", "http://www.ontotext.com/fts", searches_literals=True),
    StoreVocabulary("GraphDB", "http://www.ontotext.com/owlim/geo#"),
    StoreVocabulary("GraphDB", "http://www.ontotext.com/owlim/lucene#"),
    StoreVocabulary("Jena", "http://jena.apache.org/spatial#"),
    StoreVocabulary("Jena", "http://jena.apache.org/text#query"),
    StoreVocabulary(
        "Neptune", _NEPTUNE_HINTS, harmless_hint=f'<{_NEPTUNE_HINTS}Query> <{_NEPTUNE_HINTS}joinOrder> "Ordered"'
    ),
    StoreVocabulary("QLever", "http://qlever.cs.uni-freiburg.de/builtin-functions/contains-"),
    StoreVocabulary("RDF4J", "http://www.openrdf.org/contrib/lucenesail#"),
    StoreVocabulary("Stardog", "tag:stardog:api:property:textMatch", searches_literals=True),
    StoreVocabulary("Virtuoso", "bif:", searches_literals=True),
    StoreVocabulary("Virtuoso", "http://www.openlinksw.com/schemas/bif#", searches_literals=True),
)
_STARTS = tuple(f"<{each.start}" for each in _VOCABULARIES)


def vocabulary_of(triple: TriplePattern) -> StoreVocabulary | None:
    """The vocabulary of the pattern's predicate or class, if that is a store's own."""
    if not isinstance(triple.predicate, Node):
        return None
    name = triple.object.value if triple.predicate.value == TYPE else triple.predicate.value
    if not name.startswith(_STARTS):
        return None
    return next(each for each in _VOCABULARIES if name.startswith(each.start, 1))


def store_triples(query: Query) -> set[TriplePattern]:
    """The patterns outside SERVICE that the store evaluates, with those that spell out their lists of arguments."""
    triples = query.triples
    found = set(filter(vocabulary_of, triples))
    if not found:
        return found
    found.difference_update(*(walk(part) for part in walk(query.body) if isinstance(part, ServicePattern)))
    cells = [each for each in triples if isinstance(each.predicate, Node) and each.predicate.implicit]
    while more := {cell for cell in cells if cell.subject.value in _implicit_ends(found)} - found:
        found |= more
    return found


def _implicit_ends(triples: Iterable[TriplePattern]) -> set[str]:
    return {node.value for triple in triples for node in (triple.subject, triple.object) if node.implicit}
