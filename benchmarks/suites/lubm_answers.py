"""The 14 LUBM queries under the ontology from a cold start, against owlrl's closure and rdflib."""

import gzip
import json
from collections.abc import Iterator, Mapping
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
        return sum(counts[name] == count for name, count in published.items())

    with empty_library_cache():
        ours, counts = timed(lambda: _by_rewriting(data, queries))
    yield Figure("LUBM(1) queries with the published number of answers", agreeing(counts), at_least=len(published))
    yield Figure("Loading LUBM(1) and answering its 14 queries", ours, "s")
    theirs, counts = timed(lambda: _by_closure(data, queries))
    note = f"{theirs:.1f} s over {ours:.2f} s; owlrl has the published number for {agreeing(counts)} queries"
    yield Figure("owlrl's closure and rdflib over that", theirs / ours, "times", at_least=20, note=note)


def _by_rewriting(data: Path, queries: Mapping[str, str]) -> dict[str, int]:
    kb = KnowledgeBase(lubm_ontology(), data)
    return {name: len(kb.query(text, reasoning=True)) for name, text in queries.items()}


def _by_closure(data: Path, queries: Mapping[str, str]) -> dict[str, int]:
    graph = rdflib.Graph().parse(lubm_ontology(), format="xml")
    graph.parse(data=gzip.decompress(data.read_bytes()), format="nt")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return {name: len(graph.query(text)) for name, text in queries.items()}
