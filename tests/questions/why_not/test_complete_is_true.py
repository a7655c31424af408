"""A result is not called complete on the word of an old summary, or of data that is inconsistent already."""

import pytest
import requests

from sparql_abduct import RemoteStore
from tests.support.relay import stall
from tests.support.small_questions import ask, explanations_of, knowledge_base
from tests.support.turtle import PROLOGUE

COURSE = f"{PROLOGUE}ASK {{ :ann :takes [ a :Course ] }}"
TAUGHT_COURSE = f"{PROLOGUE}ASK {{ :ann :takes ?course . ?course a :Course . ?course :room ?room . ?room a :Lab }}"
MANY_COURSES = " ".join(f":c{n} a :Course ; :room :r{n} . :lab{n} a :Lab ." for n in range(300))


def summarized(oxigraph, data):
    kb = knowledge_base(":Course a owl:Class", store=oxigraph.replace(PROLOGUE + data), summary_max_age=3600)
    kb.summaries.refresh()
    return kb


def change_unnoticed(kb, oxigraph, data):
    """As another client of the store would."""
    summary = kb.summaries.current()
    url = oxigraph.url.replace("/query", "/store?default")
    requests.put(
        url, (PROLOGUE + data).encode(), headers={"Content-Type": "text/turtle"}, timeout=30
    ).raise_for_status()
    assert kb.summaries.current() is summary


def test_what_an_old_summary_rules_out_is_read_live(oxigraph):
    kb = summarized(oxigraph, ":ann a :Student .")
    change_unnoticed(kb, oxigraph, ":ann a :Student . :c1 a :Course .")
    result = kb.why_not(COURSE, abducible=[":takes"])
    assert (explanations_of(result), result.complete) == ({"ann takes c1"}, True)


def test_a_join_that_is_too_large_to_confirm_is_said_to_rest_on_the_summary(oxigraph):
    kb = summarized(oxigraph, MANY_COURSES)
    [gap] = kb.why_not(TAUGHT_COURSE, abducible=[":takes"]).incomplete
    assert gap.reason == "store" and "summary" in gap.message

    change_unnoticed(kb, oxigraph, f"{MANY_COURSES} :r250 a :Lab .")
    result = kb.why_not(TAUGHT_COURSE, abducible=[":takes"], limit="all")
    assert (explanations_of(result), result.complete) == ({"ann takes c250"}, True)


def test_a_sample_that_proves_the_summary_wrong_is_read_on(oxigraph):
    kb = summarized(oxigraph, MANY_COURSES)
    change_unnoticed(kb, oxigraph, MANY_COURSES + " ".join(f":r{n} a :Lab ." for n in range(300)))
    [family] = kb.why_not(TAUGHT_COURSE, abducible=[":takes"], group=True).explanations
    assert (family.count, family.count_is_exact) == (300, True)


def test_the_summary_of_the_embedded_store_is_taken_at_its_word():
    kb = knowledge_base("", MANY_COURSES, summary_max_age=3600)
    kb.summaries.refresh()
    assert kb.why_not(TAUGHT_COURSE, abducible=[":takes"]).complete
    kb.store.update(f"{PROLOGUE}INSERT DATA {{ :r7 a :Lab }}")
    assert explanations_of(kb.why_not(TAUGHT_COURSE, abducible=[":takes"])) == {"ann takes c7"}


@pytest.mark.parametrize(
    ("ontology", "pattern", "sound", "broken", "excused"),
    [
        (
            ":owns rdfs:range :Thing . :Thing owl:disjointWith :Person",
            ":ann :owns [ a :Person ]",
            ":bob a :Person",
            ":bob a :Person, :Thing",
            "ann owns bob",
        ),
        (
            ":loves rdfs:subPropertyOf :likes, :hates . :likes owl:propertyDisjointWith :hates",
            ":ann :loves ?x",
            ":ann :likes :bob",
            ":ann :likes :bob ; :hates :bob",
            "ann loves bob",
        ),
    ],
)
def test_facts_that_only_a_broken_individual_allows_are_noticed(ontology, pattern, sound, broken, excused):
    assert ask(ontology, sound, pattern).complete
    assert excused in explanations_of(ask(ontology, broken, pattern, mode="all"))
    result = ask(ontology, broken, pattern)
    assert excused in explanations_of(result) or "breaks the same constraint" in result.incomplete[0].message


def test_a_silent_store_is_named(relay):
    relay.always = stall
    result = knowledge_base(":A rdfs:subClassOf :B", store=RemoteStore(relay.url)).why_not(COURSE, timeout=0.3)
    [gap] = result.incomplete
    assert gap.reason == "timeout" and relay.url in gap.message and "abducible" not in gap.message
