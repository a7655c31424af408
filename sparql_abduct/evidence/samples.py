"""Bounded samples of the store's triples, in the default graph and the named ones, many to one request."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

from sparql_abduct.evidence.names.name_matching import has_words, in_languages
from sparql_abduct.evidence.names.name_search import SCANNED_FOR_PART
from sparql_abduct.evidence.names.wikibase import is_entity, no_statement
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.logic.terms import RDF, Term, Triple
from sparql_abduct.reasoner.values.literals import STRING, literal_parts
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import union, values_clause
from sparql_abduct.store.base import Store
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.remote import RemoteStore
from sparql_abduct.store.summary import Census

# Oxigraph looks for a triple in the named graphs among all its matches in the default graph. Where there are no named
# graphs, this spares a pass over a hub's triples.
_ANY_GRAPH = "{ SELECT ?any { GRAPH ?any { } } LIMIT 1 }"
_BLANK_TRIPLES = 1000
_LIST_CELLS = 8
_WORDS_OF_A_LOOKUP, _BLANK_PATTERNS = 200, 10
# A property with more values is read only when it is followed.
_FEW_VALUES = 40
_SCANNED_A_TERM = 20_000
_VAST, _SCANNED_IN_VAST_DATA = 20 * SCANNED_FOR_PART, 2_000
# The triples that a sample of names looks at.
MOST_TRIPLES = 10_000

NameSort: TypeAlias = Literal["classes", "properties"]


class Lookup(NamedTuple):
    """A request for up to `limit` triples with one of the given terms in each place. A place without terms is open."""

    limit: int
    subjects: tuple[Term, ...] = ()
    predicates: tuple[Term, ...] = ()
    objects: tuple[Term, ...] = ()
    # Also in the named graphs. Some stores pass over all matches of the default graph to find those.
    everywhere: bool = True
    # Sets of words in lower case, of which the object's text must have one whole. Only the first triples of the
    # default graph are scanned.
    containing: tuple[tuple[str, ...], ...] = ()
    # Also the triples around its blank nodes, which no later request could name.
    opens_blanks: bool = False
    # For given subjects: all values of each property that has few, and one of each that has many.
    by_property: bool = False
    # Only the texts with one of these language tags.
    languages: tuple[str, ...] = ()

    @property
    def length(self) -> int:
        """Roughly the characters that it takes in a request."""
        text = sum(map(len, (*self.subjects, *self.predicates, *self.objects))) + _WORDS_OF_A_LOOKUP
        return text * ((1 + self.everywhere) * (3 if self.by_property else 1) + _BLANK_PATTERNS * self.opens_blanks)


class Sample(NamedTuple):
    """The store's reply to some look-ups. Its blank node labels mean nothing in another."""

    # By look-up, each triple with its graph. None is the default graph.
    triples: dict[Lookup, list[tuple[Triple, Term | None]]]
    around_blanks: list[Triple]
    existing_graphs: list[Term]
    # The subjects and properties of which a look-up by property gave only one value.
    crowded: set[tuple[Term, Term]]


class NameSample(NamedTuple):
    """Which names to sample: those of all triples, or of the triples that have one of `around` at an end."""

    sort: NameSort
    graphs: Sequence[str]
    with_named_graphs: bool
    around: tuple[Term, ...] = ()

    def read(self, store: Store, deadline: Deadline) -> tuple[set[Term], bool]:
        """The names in the first triples, and whether those were all."""
        link, ends = ("?s a ?x", ["?s"]) if self.sort == "classes" else ("?s ?x ?o", ["?s", "?o"])
        links = [f"VALUES {end} {{ {' '.join(self.around)} }} {link}" for end in ends] if self.around else [link]
        if self.with_named_graphs:
            links += [f"GRAPH ?g {{ {each} }}" for each in links]
        first = f"SELECT ?x WHERE {{ {union(links)} }} LIMIT {MOST_TRIPLES}"
        rows = store.select(f"SELECT ?x (COUNT(*) AS ?n) WHERE {{ {{ {first} }} }} GROUP BY ?x", deadline, self.graphs)
        counts = {row["x"]: int(literal_parts(row["n"]).lexical) for row in rows if "x" in row}
        return set(counts), sum(counts.values()) < MOST_TRIPLES


def read_sample(
    surveyor: Surveyor, graphs: Sequence[str], lookups: Sequence[Lookup], graph_names: Sequence[Term]
) -> Sample:
    """What the look-ups find, and which of `graph_names` hold a triple, in one request."""
    numbered = [(lookup, f" BIND({number} AS ?n)") for number, lookup in enumerate(lookups)]
    pattern_of = partial(_pattern, census=surveyor.census)
    patterns = [pattern_of(lookup, in_named_graphs=False) + mark for lookup, mark in numbered]
    if named := [pattern_of(lookup, in_named_graphs=True) + mark for lookup, mark in numbered if lookup.everywhere]:
        guard = _ANY_GRAPH if _is_oxigraph(surveyor.store) else ""
        patterns.append(f"{guard} {{ {union(named)} }}")
    patterns += (pattern for lookup in lookups if lookup.opens_blanks for pattern in _blank_patterns(lookup))
    patterns += map(_existence_pattern, graph_names)
    sample = Sample({lookup: [] for lookup in lookups}, [], [], set())
    # Filled in here, since Virtuoso can turn an IRI that BIND gives into a string.
    inlined = [_only_terms(lookup, "spo") for lookup in lookups]
    found = [sample.triples[lookup] for lookup in lookups]
    for row in surveyor.select(union(patterns), graphs):
        if "n" in row:
            number = int(row["n"].split('"')[1])
            whole = row | inlined[number]
            found[number].append(((whole["s"], whole["p"], whole["o"]), row.get("g")))
            if "values" in row:
                sample.crowded.add((whole["s"], whole["p"]))
        elif "p" in row:
            sample.around_blanks.append((row["s"], row["p"], row["o"]))
        elif "s" in row:
            sample.existing_graphs.append(row["g"])
    return sample


def _is_oxigraph(store: Store) -> bool:
    return isinstance(store, EmbeddedStore) or (isinstance(store, RemoteStore) and store.dialect.name == "oxigraph")


def _pattern(lookup: Lookup, *, census: Census | None, in_named_graphs: bool) -> str:
    """The subquery for a look-up.

    It binds those of ?s, ?p and ?o that the look-up leaves a choice for, and in the named graphs ?g.
    """
    if lookup.by_property:
        return _by_property(lookup, in_named_graphs=in_named_graphs)
    body, variables = _match(lookup, ("?s", "?p", "?o"))
    if lookup.languages:
        body += f" FILTER({in_languages('?o', lookup.languages)})"
    if lookup.containing:
        tests = " || ".join(has_words("?o", words) for words in lookup.containing)
        body = f"{{ SELECT {variables} {{ {body} }} LIMIT {_scanned(lookup, census)} }} FILTER({tests})"
    where = f"?g {{ GRAPH ?g {{ {body} }} }}" if in_named_graphs else f"{{ {body} }}"
    return f"{{ SELECT {variables} {where} LIMIT {lookup.limit} }}"


def _by_property(lookup: Lookup, *, in_named_graphs: bool) -> str:
    """The subquery for a look-up by property. The row that stands for many values binds ?values.

    A Wikibase entity's statements and strings are left out. It has one of each for hundreds of identifiers.
    """

    def triples(value: str) -> str:
        body = _match(lookup, ("?s", "?p", value))[0]
        return f"GRAPH ?g {{ {body} }}" if in_named_graphs else body

    keys = "?g " * in_named_graphs + ("?s ?p" if lookup.subjects[1:] else "?p")
    scanned = f"{{ SELECT {keys} ?value {{ {triples('?value')} }} LIMIT {_SCANNED_A_TERM * len(lookup.subjects)} }}"
    if is_entity(lookup.subjects[0]):
        # Virtuoso gives no DATATYPE for a text with a language tag, and fails on the LANG of a SAMPLE.
        no_string = f'(!isLiteral(?value) || LANG(?value) != "" || DATATYPE(?value) != <{STRING}>)'
        scanned += f" FILTER({no_statement('?value')} && {no_string})"
    counts = f"{{ SELECT {keys} (SAMPLE(?value) AS ?one) (COUNT(*) AS ?all) {{ {scanned} }} GROUP BY {keys} }}"
    # The OPTIONAL always matches, and fixes the order. Of two joined subqueries, Virtuoso runs one again for each row
    # of the other.
    few = f"{{ {counts} FILTER(?all <= {_FEW_VALUES}) }} OPTIONAL {{ {triples('?o')} }}"
    many = f"SELECT {keys} (?one AS ?o) (?all AS ?values) {{ {counts} FILTER(?all > {_FEW_VALUES}) }}"
    return f"{{ SELECT {keys} ?o ?values {{ {union([many, few])} }} LIMIT {lookup.limit} }}"


def _scanned(lookup: Lookup, census: Census | None) -> int:
    """How many triples are searched for words. In vast data a scan finds only common words, and those come soon."""
    counts = census.properties if census else {}
    is_vast = sum(counts.get(name, 0) for name in lookup.predicates or counts) > _VAST
    return _SCANNED_IN_VAST_DATA if is_vast else SCANNED_FOR_PART


def _match(lookup: Lookup, names: Sequence[str]) -> tuple[str, str]:
    """The look-up's pattern over these variables, and those of them that it binds."""
    places = dict(zip(names, (lookup.subjects, lookup.predicates, lookup.objects), strict=True))
    inlined = _only_terms(lookup, names)
    variables = [variable for variable in places if variable not in inlined]
    listed = [variable for variable in variables if places[variable]]
    # Of two lists, a store may start from the shorter, and pass over all triples of a property or a hub.
    tested = listed[1:] if lookup.subjects else []
    values = "".join(f"{values_clause(each, places[each])} " for each in listed if each not in tested)
    tests = "".join(f" FILTER({each} IN ({', '.join(places[each])}))" for each in tested)
    return values + " ".join(inlined.get(variable, variable) for variable in places) + tests, " ".join(variables)


def _only_terms(lookup: Lookup, names: Sequence[str]) -> dict[str, Term]:
    """By the name of its place, each term that is written into the triple pattern. A subquery must select one."""
    places = zip(names, (lookup.subjects, lookup.predicates, lookup.objects), strict=True)
    return dict([(name, terms[0]) for name, terms in places if len(terms) == 1][:2])


def _blank_patterns(lookup: Lookup) -> Iterator[str]:
    """The triples of the blank nodes that a look-up finds: three steps down, two steps up, and along lists."""
    body = _match(lookup, ("?a", "?b", "?c"))[0]

    def around(blank: str, *steps: str) -> str:
        start = f"{{ SELECT {blank} {{ {body} }} LIMIT {lookup.limit} }} FILTER(isBlank({blank}))"
        return f"SELECT ?s ?p ?o {{ {start} {' '.join(steps)} }} LIMIT {_BLANK_TRIPLES}"

    last = "?s ?p ?o FILTER(isBlank(?s))"
    if not lookup.objects:
        yield around("?c", "?c ?p ?o BIND(?c AS ?s)")
        yield around("?c", "?c ?q ?s .", last)
        yield around("?c", "?c ?q ?d . ?d ?r ?s FILTER(isBlank(?d))", last)
        for length in range(2, _LIST_CELLS):
            yield around("?c", f"?c ?q ?d . ?d {'/'.join([f'<{RDF}rest>'] * length)} ?s .", last)
    if not lookup.subjects:
        yield around("?a", "?a ?p ?o BIND(?a AS ?s)")
        yield around("?a", "?a ?q ?s .", last)
        yield around("?a", "?s ?p ?a BIND(?a AS ?o)")
        for length in (0, *range(2, _LIST_CELLS)):
            yield around("?a", f"?o {'/'.join([f'<{RDF}rest>'] * length) or '?q'} ?a . ?s ?p ?o FILTER(isBlank(?o))")


def _existence_pattern(graph: Term) -> str:
    """The pattern that asks whether a graph holds a triple. It binds ?s and ?g, but not ?p."""
    return f"{{ SELECT ?s {{ GRAPH {graph} {{ ?s ?p ?o }} }} LIMIT 1 }} BIND({graph} AS ?g)"
