"""The 14 LUBM queries under the ontology from a cold start, against owlrl's closure and rdflib."""

import gzip
import json
import signal
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import owlrl
import rdflib

from benchmarks.figures import Figure
from benchmarks.harness import Bench, lubm_ontology
from benchmarks.inputs import empty_library_cache, shared
from benchmarks.timing import timed
from sparql_abduct import KnowledgeBase


def run(bench: Bench) -> Iterator[Figure]:
    data = shared("data/lubm/lubm1.nt.gz")
    published = json.loads(shared("data/lubm/answer-counts.json").read_text())
    queries = {name: shared(f"data/lubm/queries/{name}.rq").read_text() for name in published}

    def agreeing(counts: Mapping[str, int]) -> int:
        return sum(counts.get(name) == count for name, count in published.items())

    with empty_library_cache():
        ours, counts = timed(lambda: _by_rewriting(data, queries))
    yield Figure("LUBM(1) queries with the published number of answers", agreeing(counts), at_least=len(published))
    yield Figure("Loading LUBM(1) and answering its 14 queries", ours, "s")
    closing, graph = timed(lambda: _closure(data))
    yield Figure("Loading LUBM(1) into rdflib, and owlrl's closure", closing, "s")
    querying, counts = timed(lambda: _by_rdflib(graph, queries, bench.baseline_timeout))
    stopped = len(queries) - len(counts)
    note = (
        f"{closing:.1f} s and {querying:.1f} s of queries over {ours:.2f} s; {agreeing(counts)} queries have the "
        f"published number, and {stopped} were stopped at {bench.baseline_timeout:g} s"
    )
    yield Figure(
        "owlrl's closure and rdflib over that",
        (closing + querying) / ours,
        "times",
        at_least=20,
        note=note,
        is_lower_bound=bool(stopped),
    )


def _by_rewriting(data: Path, queries: Mapping[str, str]) -> dict[str, int]:
    kb = KnowledgeBase(lubm_ontology(), data)
    return {name: len(kb.query(text, reasoning=True)) for name, text in queries.items()}


def _closure(data: Path) -> rdflib.Graph:
    graph = rdflib.Graph().parse(lubm_ontology(), format="xml")
    graph.parse(data=gzip.decompress(data.read_bytes()), format="nt")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return graph


class _Stopped(BaseException):
    """Not an Exception, which rdflib might take for a failed expression."""


def _stop(*_: object) -> None:
    raise _Stopped


def _by_rdflib(graph: rdflib.Graph, queries: Mapping[str, str], seconds: float) -> dict[str, int]:
    """The number of answers of each query that ends in time."""
    counts = {}
    previous = signal.signal(signal.SIGALRM, _stop)
    try:
        for name, text in queries.items():
            with suppress(_Stopped):
                signal.setitimer(signal.ITIMER_REAL, seconds)
                counts[name] = len(graph.query(text))
                signal.setitimer(signal.ITIMER_REAL, 0)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    return counts
