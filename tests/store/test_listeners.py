"""A change through a store reaches each knowledge base on it."""

import gc
import weakref

import pytest
from rdflib import Graph

from sparql_abduct import EmbeddedStore, KnowledgeBase
from tests.support.turtle import PREFIXES

EX = "PREFIX : <http://example.org/> "
ONTOLOGY = ":Course rdfs:subClassOf :Work . :takes a owl:ObjectProperty ."


def graph(turtle):
    return Graph().parse(data=PREFIXES + turtle)


@pytest.mark.parametrize("change", ["update", "load", "remote update"])
def test_the_summary_and_the_explored_spaces_are_dropped(change, request, tmp_path):
    (tmp_path / "data.ttl").write_text(PREFIXES + ":ann a :Student . :essay a :Work .")
    if change == "remote update":
        store = request.getfixturevalue("oxigraph").replace(tmp_path / "data.ttl")
        same = request.getfixturevalue("oxigraph").url
    else:
        store = same = EmbeddedStore([tmp_path / "data.ttl"])
    bases = [KnowledgeBase(graph(ONTOLOGY), store=each) for each in (store, same)]

    def works(kb):
        return kb.explore(EX + "SELECT ?x { ?x a :Work }", specialize=[":Work"]).answers

    summaries = [kb.summaries.refresh() for kb in bases]
    assert [works(kb) for kb in bases] == [1, 1]
    if change == "load":
        store.load(graph(":c1 a :Course ."))
    else:
        store.update(EX + "INSERT DATA { :c1 a :Course }")
    for kb, old in zip(bases, summaries, strict=True):
        assert kb.summaries.current() is not old
        assert kb.why_not(EX + "ASK { :ann :takes [ a :Course ] }", abducible=[":takes"]).status == "explained"
        assert works(kb) == 2


def test_another_store_is_left_alone():
    kb = KnowledgeBase(data=graph(":ann a :Student ."))
    summary = kb.summaries.refresh()
    EmbeddedStore().update(EX + "INSERT DATA { :c1 a :Course }")
    assert kb.summaries.current() is summary


def test_a_store_keeps_no_knowledge_base_alive():
    store = EmbeddedStore()
    reference = weakref.ref(KnowledgeBase(store=store))
    gc.collect()
    assert reference() is None
    store.update(EX + "INSERT DATA { :c1 a :Course }")
