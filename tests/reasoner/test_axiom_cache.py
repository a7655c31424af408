"""A remote store's axioms are downloaded once, and again when they may have changed."""

import time

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.reasoner import schema_request
from tests.support.turtle import PREFIXES, PROLOGUE, some

AXIOMS = f":A rdfs:subClassOf :B . :Lonely owl:complementOf {some(':knows', 'owl:Thing')}"


@pytest.fixture
def opened(oxigraph, relay, monkeypatch):
    """Opens a knowledge base on the store, and says whether it downloaded the axioms."""
    monkeypatch.setattr(schema_request, "FEWEST_TRIPLES_CACHED", 1)
    oxigraph.replace(f"{PREFIXES}{AXIOMS} . :ann a :A .")

    def open_one(**settings):
        relay.requests.clear()
        kb = KnowledgeBase(store=relay.store(update_url=oxigraph.update_url), **settings)
        assert kb.ontology.axioms
        return kb, any("CONSTRUCT" in request.form["query"][0] for request in relay.requests)

    return open_one


def classes_of_ann(kb):
    return [
        name for name in "BC" if kb.why_not(f"{PROLOGUE}ASK {{ :ann a :{name} }}", findings=False).status == "answer"
    ]


def swap_the_superclass(store):
    store.update(f"{PROLOGUE}DELETE DATA {{ :A rdfs:subClassOf :B }}; INSERT DATA {{ :A rdfs:subClassOf :C }}")


def test_the_second_knowledge_base_has_the_same_ontology_without_a_download(opened):
    (first, has_downloaded), (second, has_again) = opened(), opened()
    assert (has_downloaded, has_again) == (True, False)
    assert second.ontology == first.ontology


def test_the_cache_lasts_as_long_as_a_summary(opened, monkeypatch):
    opened()
    later = time.time() + 100
    monkeypatch.setattr(time, "time", lambda: later)
    assert [opened(summary_max_age=age)[1] for age in (200, 50, 0)] == [False, True, True]


def test_an_axiom_that_someone_else_adds_is_seen(opened, oxigraph):
    opened()
    oxigraph.load(f"{PREFIXES}:B rdfs:subClassOf :C .")
    assert classes_of_ann(opened()[0]) == ["B", "C"]


def test_an_update_through_the_product_drops_the_cache(opened):
    kb, _ = opened()
    swap_the_superclass(kb.store)
    assert classes_of_ann(opened()[0]) == ["C"]


def test_reloading_reads_the_store_and_renews_the_cache(opened, oxigraph):
    kb, _ = opened()
    swap_the_superclass(oxigraph.store())
    kb.reload()
    later, has_downloaded = opened()
    assert (classes_of_ann(kb), classes_of_ann(later), has_downloaded) == (["C"], ["C"], False)


def test_a_few_axioms_are_always_read_from_the_store(opened, monkeypatch):
    monkeypatch.setattr(schema_request, "FEWEST_TRIPLES_CACHED", 100)
    assert [opened()[1], opened()[1]] == [True, True]
