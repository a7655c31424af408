"""An estimate of the summary, for a store that cannot count all of its data: its VoID figures and bounded samples."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from time import time

from sparql_abduct.errors import StoreError
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_iri, is_literal
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import union, values_clause
from sparql_abduct.store.base import CutReply, Store
from sparql_abduct.store.summary import LITERAL, UNTYPED, Census, Edge, Summary, SummaryNode

_VOID = "http://rdfs.org/ns/void#"
VAST_TRIPLES = 100_000_000
_FIRST_TRIPLES = 4_999
_MOST_NAMES = 4_999
_PROPERTIES_SAMPLED = 60
_TRIPLES_A_PROPERTY = 20
_TYPED_ENDS = 1_000


class Estimator:
    """The reader of an estimate. Its requests have a LIMIT and no aggregate, and one that fails is done without."""

    def __init__(self, store: Store, deadline: Deadline, graphs: Sequence[str] = ()) -> None:
        self._store = store
        self._deadline = deadline
        self._graphs = graphs

    def summary(self) -> Summary:
        """An estimate of the summary, from samples and the store's VoID description.

        Its counts are fit to compare, but what it lacks may well be in the data.
        """
        classes, properties = self._void_counts("class", "entities"), self._void_counts("property", "triples")
        common = [name for name, _ in Counter(properties).most_common(_PROPERTIES_SAMPLED)]
        triples = self._triples(
            [
                f"SELECT ?s ?p ?o WHERE {{ ?s ?p ?o }} LIMIT {_FIRST_TRIPLES}",
                _first(TYPE, _FIRST_TRIPLES),
                *(_first(name, _TRIPLES_A_PROPERTY) for name in common),
            ]
        )
        links = [triple for triple in triples if triple[1] != TYPE]
        ends = list(dict.fromkeys(end for start, _, last in reversed(links) for end in (start, last) if is_iri(end)))
        if ends := ends[:_TYPED_ENDS]:
            triples += self._triples([_first(TYPE, _FIRST_TRIPLES, values_clause("?s", ends))])
        sampled = _summary_of(list(dict.fromkeys(triples)), set(ends))
        census = Census({**sampled.classes, **classes}, {**sampled.properties, **properties}, "")
        return replace(sampled, census=census)

    def is_described_as_vast(self) -> bool:
        """Whether a VoID description counts the properties, and has too many triples for a scan to be worth trying.

        It may describe other data, so the store must also be seen to be large.
        """
        if sum(self._void_counts("property", "triples").values()) < VAST_TRIPLES:
            return False
        return bool(self._select(f"SELECT ?p WHERE {{ ?s ?p ?o }} OFFSET {VAST_TRIPLES // 100} LIMIT 1"))

    def _void_counts(self, name: str, count: str) -> dict[Term, int]:
        """The sizes of the partitions that the store describes among its triples."""
        pattern = f"?part <{_VOID}{name}> ?name ; <{_VOID}{count}> ?count"
        counts: dict[Term, int] = {}
        for row in self._select(f"SELECT ?name ?count WHERE {{ {pattern} }} LIMIT {_MOST_NAMES}"):
            if is_iri(row["name"]) and is_literal(row["count"]) and (digits := row["count"].split('"')[1]).isdecimal():
                # A partition may be part of another.
                counts[row["name"]] = max(int(digits), counts.get(row["name"], 0))
        return counts

    def _triples(self, patterns: Sequence[str]) -> list[Triple]:
        rows = self._select(f"SELECT ?s ?p ?o WHERE {{ {union(patterns)} }}")
        return [(row["s"], row["p"], row["o"]) for row in rows]

    def _select(self, query: str) -> list[dict[str, Term]]:
        with suppress(StoreError, CutReply):
            return self._store.select(query, self._deadline, self._graphs)
        return []


def _first(name: Term, limit: int, start: str = "") -> str:
    return f"{{ SELECT ?s ?o WHERE {{ {start} ?s {name} ?o }} LIMIT {limit} }} BIND({name} AS ?p)"


def _summary_of(triples: Sequence[Triple], asked: set[Term]) -> Summary:
    """The summary of a sample.

    A link is an edge only if the classes of its ends are known: they were seen, or `asked` for.
    """
    typings = [(member, name) for member, link, name in triples if link == TYPE and is_iri(name)]
    typed: dict[Term, SummaryNode] = {}
    for member, name in typings:
        typed[member] = typed.get(member, UNTYPED) | {name}
    known = dict.fromkeys(asked, UNTYPED) | typed
    nodes = Counter(known.values())
    edges: Counter[Edge] = Counter()
    for start, link, end in triples:
        if link != TYPE and start in known and (is_literal(end) or end in known):
            edges[known[start], link, known.get(end, LITERAL)] += 1
            nodes.update([LITERAL] * is_literal(end))
    census = Census(dict(Counter(name for _, name in typings)), dict(Counter(link for _, link, _ in triples)), "")
    return Summary(dict(nodes), dict(edges), census, time())
