"""The 14 queries of the Lehigh University Benchmark, whose numbers of answers on LUBM(1) are published."""

import json
from pathlib import Path

import pytest

from sparql_abduct import KnowledgeBase
from tests.support.servers import Virtuoso

LUBM = Path(__file__).parents[4] / "shared" / "data" / "lubm"
ONTOLOGY, DATA = LUBM / "univ-bench.owl", LUBM / "lubm1.nt.gz"

pytestmark = pytest.mark.skipif(not LUBM.exists(), reason="../shared/data/lubm is absent")


def assert_published_counts(kb):
    expected = json.loads((LUBM / "answer-counts.json").read_text())
    queries = {name: (LUBM / "queries" / f"{name}.rq").read_text() for name in expected}
    assert {name: len(kb.query(text, reasoning=True)) for name, text in queries.items()} == expected


def test_on_the_embedded_store():
    assert_published_counts(KnowledgeBase(ONTOLOGY, DATA, summary_max_age=0))


def test_on_oxigraph(oxigraph):
    assert_published_counts(KnowledgeBase(ONTOLOGY, store=oxigraph.replace(DATA), summary_max_age=0))


def test_on_virtuoso(tmp_path):
    with Virtuoso(tmp_path, row_cap=10_000) as server:
        server.load(DATA)
        kb = KnowledgeBase(ONTOLOGY, store=server.store(), graphs=[server.GRAPH], summary_max_age=0)
        assert_published_counts(kb)
