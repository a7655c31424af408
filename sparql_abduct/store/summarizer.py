"""Builds the summary of a store from aggregate queries."""

import hashlib
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.logic.terms import ABD, TYPE, Term, is_blank, is_iri
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import values_clause
from sparql_abduct.store.base import CutReply, Store, StoreUnavailableError
from sparql_abduct.store.replies import iri_term
from sparql_abduct.store.summary import LITERAL, UNTYPED, Census, Edge, Summary, SummaryNode

# These bound the service's memory, whatever the size of the data.
MOST_NODES = 2_000
MOST_EDGES = 200_000
MOST_ROWS = 50_000
_SAMPLE = 997
# Virtuoso miscounts groups that have an unbound key.
_NO_CLASS = f"<{ABD}nothing>"
_TRIPLES_A_BATCH = 50_000
_PROPERTIES_A_BATCH = 200
_FIRST_ROW, _LAST_ROW = (f"{{ SELECT ({end} AS ?end) {{ }} }}" for end in (1, 2))

# For each property, how many of its triples join a member of one class, or an UNTYPED, to another, or a LITERAL.
_Links: TypeAlias = dict[Term, dict[tuple[SummaryNode, SummaryNode], int]]


class TooVaried(StoreError):
    """The error of data whose summary would not be small."""

    def __init__(self) -> None:
        super().__init__("The data has too many classes and properties to summarize. Select fewer graphs.")


@dataclass(frozen=True)
class SummaryProgress:
    """How far the build of a summary has come."""

    step: str
    done: int
    total: int


class Summarizer:
    """The aggregate queries to one store. `report` is called before each.

    A store may cut an aggregate with no sign. So each has a row at each end, and is checked against the others.
    """

    def __init__(
        self,
        store: Store,
        deadline: Deadline,
        graphs: Sequence[str] = (),
        report: Callable[[SummaryProgress], None] = lambda _: None,
    ) -> None:
        self._store = store
        self._deadline = deadline
        self._graphs = graphs
        self._report = report
        self._started = time.time()

    def census(self) -> Census:
        self._report(SummaryProgress("counting classes and properties", 0, 1))
        classes = self._counts("?c", "?s a ?c FILTER(isIRI(?c))")
        properties = self._counts("?p", "?s ?p ?o")
        rows = self._first_triples()
        census = Census(
            dict(sorted((row["c"], count) for row, count in classes)),
            dict(sorted((row["p"], count) for row, count in properties)),
            _digest_of(rows),
        )
        _check(all(row["p"] in census.properties for row in rows), "properties")
        _check(all(row["o"] in census.classes for row in rows if row["p"] == TYPE and is_iri(row["o"])), "classes")
        return census

    def seems_unchanged(self, census: Census) -> bool:
        """Whether the first triples and the counts of the rarest properties are as they were. It scans nothing."""
        self._report(SummaryProgress("comparing a sample with the cached summary", 0, 1))
        if _digest_of(self._first_triples()) != census.sample:
            return False
        rarest = _batches(census.properties)[0] if census.properties else []
        counts = {link: census.properties[link] for link in rarest if census.properties[link] <= _TRIPLES_A_BATCH}
        first = f"SELECT ?p WHERE {{ {values_clause('?p', counts)} ?s ?p ?o }} LIMIT {sum(counts.values()) + 1}"
        return not counts or {row["p"]: count for row, count in self._counts("?p", f"{{ {first} }}")} == counts

    def summary(self, census: Census) -> Summary:
        batches = _batches(census.properties)
        steps = len(batches) + 2
        self._report(SummaryProgress("grouping individuals by their classes", 1, steps))
        if (nodes := self._class_sets()) is not None:
            self._check_members(nodes, census)
        # Individuals of several classes are counted several times, so the census alone could hide a lost row.
        with_totals = nodes is None or any(len(node) > 1 for node in nodes)
        links: _Links = {}
        for done, batch in enumerate(batches, 2):
            others = f" and {len(batch) - 1} more" if batch[1:] else ""
            self._report(SummaryProgress(f"following {batch[0]}{others}", done, steps))
            links |= self._links(batch, with_totals)
            for link in batch:
                # Each triple is counted once for each pair of classes that its ends have.
                typings = sum(census.classes.values()) if link == TYPE else 0
                _check(sum(links[link].values()) + typings >= census.properties[link], link)
            if sum(map(len, links.values())) > MOST_EDGES:
                raise TooVaried()
        links = dict(sorted(links.items()))
        edges = None if nodes is None else _edges(nodes, links)
        merged = nodes is None or edges is None
        if nodes is None or edges is None:
            nodes = _merged_nodes(nodes or self._overlaps(), census.classes)
            edges = _merged_edges(nodes, links)
        for (start, _, end), count in edges.items():
            for node in start, end:
                if node in (UNTYPED, LITERAL):
                    nodes[node] = nodes.get(node, 0) + count
        self._report(SummaryProgress("done", steps, steps))
        return Summary(nodes, edges, census, self._started, merged)

    def _check_members(self, nodes: Mapping[SummaryNode, int], census: Census) -> None:
        members: Counter[Term] = Counter()
        for node, count in nodes.items():
            members.update(dict.fromkeys(node, count))
        _check(members.keys() == census.classes.keys(), "classes")
        # The census counts a triple again for each graph that has it, where a store does not merge them.
        if any(members[name] < count for name, count in census.classes.items()):
            typed = "{ SELECT DISTINCT ?s ?c WHERE { ?s a ?c FILTER(isIRI(?c)) } }"
            _check(all(members[row["c"]] >= count for row, count in self._counts("?c", typed)), "class members")

    def _class_sets(self) -> dict[SummaryNode, int] | None:
        # Sorting inside GROUP_CONCAT makes a store 20 times slower, so one set may come in several orders.
        by_individual = (
            '{ SELECT ?s (GROUP_CONCAT(DISTINCT STR(?c); separator=">") AS ?classes) '
            "WHERE { ?s a ?c FILTER(isIRI(?c)) } GROUP BY ?s }"
        )
        nodes: Counter[SummaryNode] = Counter()
        try:
            rows = self._counts("?classes", by_individual, most=5 * MOST_NODES)
        except (StoreTimeoutError, StoreUnavailableError):
            raise
        except StoreError:  # Too many, or too long for the store to concatenate.
            return None
        for row, count in rows:
            nodes[frozenset(iri_term(iri) for iri in row["classes"][1:-1].split(">"))] += count
        return dict(sorted(nodes.items(), key=lambda entry: sorted(entry[0]))) if len(nodes) <= MOST_NODES else None

    def _overlaps(self) -> list[SummaryNode]:
        pairs = self._counts("?a ?b", "?s a ?a, ?b FILTER(isIRI(?a) && isIRI(?b) && STR(?a) < STR(?b))")
        return [frozenset(row.values()) for row, _ in pairs]

    def _links(self, batch: Sequence[Term], with_totals: bool) -> _Links:
        """The counts for some properties, together, or in halves if its rows are too many."""
        first, *others = batch
        triples = f"{values_clause('?p', batch)} ?s ?p ?o" if others else f"?s {first} ?o"
        pattern = (
            f"{triples} {'FILTER(!isIRI(?o))' if first == TYPE else ''} "
            "OPTIONAL { ?s a ?x FILTER(isIRI(?x)) } OPTIONAL { ?o a ?y FILTER(isIRI(?y)) } "
            f"BIND(IF(BOUND(?x), ?x, {_NO_CLASS}) AS ?a) BIND(IF(BOUND(?y), ?y, {_NO_CLASS}) AS ?b) "
            "BIND(IF(isLiteral(?o), 1, 0) AS ?literal)"
        )
        try:
            rows = self._counts(f"{'?p ' * bool(others)}?a ?b ?literal", pattern)
        except TooVaried:
            if not others:
                raise
            half = len(batch) // 2
            return self._links(batch[:half], with_totals) | self._links(batch[half:], with_totals)
        if others and with_totals:
            totals = self._counts("?literal", pattern)
            _check(sum(count for _, count in rows) == sum(count for _, count in totals), first)
        links: _Links = {link: Counter() for link in batch}
        for row, count in rows:
            start, end = (UNTYPED if row[name] == _NO_CLASS else frozenset([row[name]]) for name in "ab")
            links[row.get("p", first)][start, LITERAL if row["literal"].startswith('"1"') else end] += count
        return links

    def _first_triples(self) -> list[dict[str, Term]]:
        return self._select(f"SELECT ?s ?p ?o WHERE {{ ?s ?p ?o }} LIMIT {_SAMPLE}")

    def _counts(self, keys: str, pattern: str, most: int = MOST_ROWS) -> list[tuple[dict[str, Term], int]]:
        groups = f"SELECT {keys} (COUNT(*) AS ?n) WHERE {{ {pattern} }} GROUP BY {keys} LIMIT {most + 1}"
        rows = self._select(f"SELECT {keys} ?n ?end WHERE {{ {_FIRST_ROW} UNION {{ {groups} }} UNION {_LAST_ROW} }}")
        _check(sum("end" in row for row in rows) == 2, "its data")
        if len(rows) > most + 2:
            raise TooVaried()
        # Some stores give one empty group where nothing matches.
        counted = [(row, int(row.pop("n", '"0"').split('"')[1])) for row in rows]
        return [(row, count) for row, count in counted if row and count]

    def _select(self, query: str) -> list[dict[str, Term]]:
        return self._store.select(query, self._deadline, self._graphs)


def _digest_of(rows: Iterable[Mapping[str, Term]]) -> str:
    lines = sorted(" ".join("_" if is_blank(row[name]) else row[name] for name in "spo") for row in rows)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def _batches(properties: Mapping[Term, int]) -> list[list[Term]]:
    """The properties in groups that share a request, rarest first. A common one is alone, and so is rdf:type."""
    batches: list[list[Term]] = []
    triples = 0
    for link in sorted(properties.keys() - {TYPE}, key=lambda link: (properties[link], link)):
        triples += properties[link]
        if not batches or triples > _TRIPLES_A_BATCH or len(batches[-1]) == _PROPERTIES_A_BATCH:
            batches.append([])
            triples = properties[link]
        batches[-1].append(link)
    return batches + [[TYPE]] * (TYPE in properties)


def _edges(nodes: Iterable[SummaryNode], links: _Links) -> dict[Edge, int] | None:
    """The edges between the nodes, each with a bound on its triples, or None if they are too many.

    A triple between two nodes is counted for every pair of their classes, so the least count bounds them.
    """
    parts = {node: [frozenset([name]) for name in sorted(node)] for node in nodes}
    parts |= {UNTYPED: [UNTYPED], LITERAL: [LITERAL]}
    # Each node is filed under one of its classes, so that each pair of nodes is met once.
    filed = defaultdict(list)
    for node, (first, *_) in parts.items():
        filed[first].append(node)
    edges = {}
    for link, counts in links.items():
        for first, second in counts:
            for start, end in product(filed[first], filed[second]):
                if all(pair in counts for pair in product(parts[start], parts[end])):
                    edges[start, link, end] = min(counts[pair] for pair in product(parts[start], parts[end]))
                    if len(edges) > MOST_EDGES:
                        return None
    return edges


def _merged_nodes(overlapping: Iterable[SummaryNode], classes: Mapping[Term, int]) -> dict[SummaryNode, int]:
    group = {name: {name} for name in classes}
    for names in overlapping:
        largest, *others = sorted((group.setdefault(name, {name}) for name in names), key=len, reverse=True)
        for other in others:
            if other is not largest:
                largest |= other
                group.update(dict.fromkeys(other, largest))
    distinct = {id(names): names for names in group.values()}.values()
    return {frozenset(names): sum(classes.get(name, 0) for name in names) for names in distinct}


def _merged_edges(nodes: Iterable[SummaryNode], links: _Links) -> dict[Edge, int]:
    node_of = {frozenset([name]): node for node in nodes for name in node} | {UNTYPED: UNTYPED, LITERAL: LITERAL}
    edges: Counter[Edge] = Counter()
    for link, counts in links.items():
        for (start, end), count in counts.items():
            if start in node_of and end in node_of:  # Otherwise the class came after the census.
                edges[node_of[start], link, node_of[end]] += count
    return dict(edges)


def _check(is_consistent: bool, what: str) -> None:
    if not is_consistent:
        raise CutReply(
            f"The store's counts of {what} do not add up: it cut them without a sign, as at a time limit, "
            "or the data changed meanwhile."
        )
