"""Triple patterns that a store evaluates by itself and does not look up: searches of an index, and hints.

?label bif:contains "harbour"        ?book text:query (rdfs:label "harbour")        hint:Prior hint:runFirst true
"""

from collections.abc import Iterable
from typing import NamedTuple

from sparql_abduct.logic.terms import TYPE
from sparql_abduct.sparql.text.edits import apply_edits, asking, replace_triples, spell
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Group,
    Node,
    Query,
    ServicePattern,
    TriplePattern,
    variables_of,
    walk,
)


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


class StoreBlock(NamedTuple):
    """The searches, or else the hints, of one basic graph pattern."""

    vocabulary: StoreVocabulary
    triples: tuple[TriplePattern, ...]
    # The ordinary patterns that bind the literals which are searched. Virtuoso runs no search without them.
    companions: tuple[TriplePattern, ...]

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(name for triple in self.triples for name in variables_of(triple)))

    def by_itself(self, query: Query) -> Query:
        """An ASK that the store can run for the block, without the rest of the query."""
        return parse_query(asking(query, self.vocabulary.harmless_hint or self.text(query)))

    def text(self, query: Query) -> str:
        return " . ".join(_written(query, triple) for triple in (*self.companions, *self.triples))

    def replaced(self, text: str) -> dict[TriplePattern, str]:
        """The argument for `replace_triples` that puts the text in the block's place."""
        return dict.fromkeys(self.triples, "") | {self.triples[0]: text}


def store_blocks(query: Query) -> list[StoreBlock]:
    """The query's searches and hints, as the store is to be asked for them."""
    own, blocks = store_triples(query), []
    for pattern in (part for part in walk(query.body) if own and isinstance(part, BasicPattern)):
        found = {triple: vocabulary_of(triple) for triple in pattern.triples if triple in own}
        hints = [triple for triple, vocabulary in found.items() if vocabulary and vocabulary.harmless_hint]
        for triples in hints, [triple for triple in found if triple not in hints]:
            if vocabulary := next(filter(None, map(found.get, triples)), None):
                searched = {each.subject.value for each in triples if vocabulary.searches_literals}
                others = (each for each in _nearest_first(query, pattern) if each not in own)
                binding = {each.object.value: each for each in reversed([*others]) if each.object.value in searched}
                blocks.append(StoreBlock(vocabulary, tuple(triples), tuple(binding.values())))
    return blocks


def with_searches_apart(query: Query) -> Query:
    """The query with each search in a group of its own, so that the other patterns can be rewritten without it.

    Hints are left out, since they are about joins that a rewriting changes.
    """
    replacements: dict[TriplePattern, str] = {}
    for block in store_blocks(query):
        group = "" if block.vocabulary.harmless_hint else f"{{ {block.text(query)} }}"
        replacements |= dict.fromkeys(block.companions, "") | block.replaced(group)
    return parse_query(apply_edits(query.text, replace_triples(query, replacements))) if replacements else query


def _nearest_first(query: Query, pattern: BasicPattern) -> list[TriplePattern]:
    """The triple patterns that are joined with the pattern in its group, its own first."""
    group = next(part for part in walk(query.body) if isinstance(part, Group) and pattern in part.elements)
    patterns = [pattern, *(each for each in group.elements if isinstance(each, BasicPattern))]
    return [triple for each in patterns for triple in each.triples]


def _written(query: Query, triple: TriplePattern) -> str:
    """The pattern by itself. The cells of a list stay blank nodes, which is how a store knows them for arguments."""
    parts = triple.subject, triple.predicate, triple.object
    return " ".join(part.value if isinstance(part, Node) and part.implicit else spell(query, part) for part in parts)
