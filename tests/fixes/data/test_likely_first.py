"""The fact that was taken out of regular data is the first suggestion."""

import re
from itertools import pairwise

import pytest
from rdflib import Namespace

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import StoreError
from sparql_abduct.evidence import clues, surveys
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.logic.terms import ABD
from sparql_abduct.results.model import first_member
from tests.support.building import HAS_SENSOR, NO_SENSOR, ONTOLOGY, data, in_turtle, select
from tests.support.small_questions import knowledge_base
from tests.support.turtle import PROLOGUE, graph_of, some

LOST = (
    *NO_SENSOR,
    ":unit_R17 :feeds :room_R17",
    ":unit_R18 :feeds :room_R18",
    ":unit_R9 :hasPoint :t64",
    ":room_R5 a :Room",
    ":unit_R6 :installed 2006",
)
QUESTIONS = [
    (select("?x :feeds ?r . ?r a :Room"), ":unit_R17", ":unit_R17 :feeds :room_R17"),
    (select("?x :feeds ?r . ?r a :Room"), ":unit_R5", ":room_R5 a :Room"),
    (HAS_SENSOR, ":unit_R9", ":unit_R9 :hasPoint :t64"),
    (select("?s :isPointOf ?x . ?s a :ZoneSensor"), ":unit_R9", ":unit_R9 :hasPoint :t64"),
    (select("?x a :Head"), ":e23", ":e23 :headOf :team4"),
]


def first_of(kb, query, expected, **options):
    result = kb.why_not(query, {"x": expected}, order="likely", limit=5, **options)
    return in_turtle(first_member(result.explanations[0]))


@pytest.fixture(scope="module")
def kb():
    return knowledge_base(ONTOLOGY, data(without=LOST))


@pytest.mark.parametrize("group", [False, True])
@pytest.mark.parametrize(("query", "expected", "lost"), QUESTIONS)
def test_the_lost_fact_is_first(kb, query, expected, lost, group):
    assert first_of(kb, query, expected, group=group) == lost


@pytest.mark.parametrize("server", ["oxigraph", "virtuoso"])
def test_a_remote_store_gives_the_same(server, request):
    remote = knowledge_base(ONTOLOGY, store=request.getfixturevalue(server).replace(graph_of(data(without=LOST))))
    assert [first_of(remote, query, expected) for query, expected, _ in QUESTIONS] == [lost for *_, lost in QUESTIONS]


def test_a_summary_changes_neither_the_order_nor_the_scores(kb):
    summarized = KnowledgeBase(graph_of(ONTOLOGY), graph_of(data(without=LOST)))
    summarized.summaries.refresh()
    for query, expected, _ in QUESTIONS * 2:
        one, other = (each.why_not(query, {"x": expected}, order="likely", limit=3) for each in (kb, summarized))
        assert one.explanations[0].facts == other.explanations[0].facts and one.cause.kind == other.cause.kind
        assert other.stats["store_requests"] <= one.stats["store_requests"]


def test_individuals_in_the_ontology_are_weighed_too():
    kb = knowledge_base(f"{ONTOLOGY} {data(without=LOST)}")
    assert [first_of(kb, query, expected) for query, expected, _ in QUESTIONS] == [lost for *_, lost in QUESTIONS]


@pytest.mark.parametrize("group", [False, True])
def test_a_new_individual_is_first_where_all_stored_ones_are_taken(group):
    kb = knowledge_base(ONTOLOGY, data(without=NO_SENSOR))
    result = kb.why_not(HAS_SENSOR, {"x": ":unit_R3"}, order="likely", limit=1, group=group)
    assert in_turtle(first_member(result.explanations[0])) == ":unit_R3 :hasPoint _:u0, _:u0 a :ZoneSensor"
    assert result.fixes[0].message == "Link unit_R3 to a ZoneSensor by “hasPoint”."
    assert "ZoneSensor>" in result.to_update()
    assert not result.weighed.is_all


@pytest.mark.parametrize("with_summary", [False, True])
def test_a_candidate_beyond_the_first_window_is_found(with_summary):
    lost = [f":unit_R{n} :feeds :room_R{n}" for n in (3, 250, 497)]
    kb = knowledge_base(ONTOLOGY, data(units=500, without=lost), summary_max_age=60 * with_summary)
    if with_summary:
        kb.summaries.refresh()
    assert [first_of(kb, QUESTIONS[0][0], fact.split()[0]) for fact in lost] == lost


def test_scores_and_reasons_are_in_json_and_rdf(kb):
    result = kb.why_not(select("?x a :Head"), {"x": ":e23"}, order="likely", limit=1)
    [entry], graph, abd = result.to_json()["explanations"], result.to_graph(), Namespace(ABD)
    lack, clue, *_ = entry["reasons"]
    assert lack == "Against: e23 has no “headOf” link, but that is usual. 5 of 32 Engineers in a sample have one."
    assert re.fullmatch(
        r"e23 reaches team4 by “worksFor”. The same holds for the two ends of all \d+ “headOf” links in a sample.",
        clue,
    )
    [node] = graph.subjects(abd.adds, None)
    assert graph.value(node, abd.score).toPython() == entry["score"]
    assert {str(reason) for reason in graph.objects(node, abd.reason)} == set(entry["reasons"])
    assert "score" not in kb.why_not(select("?x a :Head"), {"x": ":e23"}).to_json()["explanations"][0]


def test_without_data_a_link_to_oneself_is_last_and_a_symmetric_link_is_shown_once():
    kb = knowledge_base(ONTOLOGY, ":a a :Room . :b a :Room .")
    result = kb.why_not(f"{PROLOGUE}ASK {{ :a :near [ a :Room ] }}", order="likely", limit="all", max_size=1)
    assert [in_turtle(entry.facts) for entry in result.explanations] == [":a :near :b", ":a :near :a"]


def test_a_store_that_refuses_the_samples_costs_only_the_order(kb, monkeypatch):
    def refuse(*_, **__):
        raise StoreError("No aggregates here.")

    monkeypatch.setattr(Surveyor, "send", refuse)
    result = kb.why_not(HAS_SENSOR, {"x": ":unit_R9"}, order="likely", limit=3)
    assert len(result.explanations) == 3 and (result.weighed.count, result.weighed.is_all) == (0, False)
    assert result.cause.kind == "data"


@pytest.mark.parametrize(("query", "expected", "lost"), QUESTIONS)
def test_the_lost_fact_is_first_when_searches_by_name_wait_for_the_paths(kb, monkeypatch, query, expected, lost):
    monkeypatch.setattr(clues, "_LARGE_CLASS", 0)
    assert first_of(kb, query, expected) == lost


def test_a_vast_class_is_not_searched_by_name(kb, monkeypatch):
    searched, named_like = [], surveys.named_like
    monkeypatch.setattr(surveys, "named_like", lambda *parts: searched.append(parts) or named_like(*parts))
    query, expected, _ = QUESTIONS[0]
    first_of(kb, query, expected)
    assert searched
    searched.clear()
    monkeypatch.setattr(clues, "_LARGE_CLASS", 0)
    monkeypatch.setattr(clues, "_VAST_CLASS", 0)
    first_of(kb, query, expected)
    assert not searched


PLACES = " ".join(f":{a} :in :{b} . :{a} a :Place ." for a, b in pairwise(["vineyard", "valley", "state", "country"]))
PLACES += " ".join(f":town{n} a :Place ; :in :state ." for n in range(9)) + ":country a :Place . :abroad a :Place ."
# With too little data to count, or where counts mislead: the ontology, the data, the pattern for :x, and the first fix.
PRIORS = {
    "the asked class, not the one subclass in use": (
        ":Margherita rdfs:subClassOf :Pizza .",
        ":p a :Margherita .",
        "?x a :Pizza",
        ":x a :Pizza",
    ),
    "the asked class, where the individual is like no subclass": (
        ":Unit rdfs:subClassOf :Equipment .",
        f"{data(units=9)} :x a :Room ; :near :room_R1 .",
        "?x a :Equipment",
        ":x a :Equipment",
    ),
    "the asked class, not the one subclass in use, for a described individual": (
        ":Lymphocyte rdfs:subClassOf :Leukocyte . :Leukocyte rdfs:subClassOf :Cell .",
        ":c a :Lymphocyte . :x a :Cell .",
        "?x a :Leukocyte",
        ":x a :Leukocyte",
    ),
    "a defined class, where the data states such classes": (
        f""":Lymphocyte rdfs:subClassOf :Leukocyte ; owl:equivalentClass {some(":does", ":Immunity")} .
        :Leukocyte owl:equivalentClass [ owl:intersectionOf ( :Cell {some(":has", ":Nucleus")} ) ] .""",
        ":c a :Lymphocyte . :x a :Cell .",
        "?x a :Leukocyte",
        ":x a :Leukocyte",
    ),
    "the asked property, not the one subproperty in use": (
        ":headOf rdfs:subPropertyOf :memberOf .",
        ":ann :headOf :sales . :x a :Person .",
        "?x :memberOf :sales",
        ":x :memberOf :sales",
    ),
    "the asked class of a stored value, not the one subclass in use": (
        ":Cell rdfs:subClassOf :Part . :Part rdfs:subClassOf :Entity . :in a owl:ObjectProperty .",
        ":c a :Cell . :x :in :y , :z . :y a :Entity . :z a :Entity .",
        "?x :in [ a :Part ]",
        ":y a :Part",
    ),
    "the class of a new value, not a link that implies it, where values have no stated class": (
        ":at a owl:ObjectProperty . :overlaps rdfs:domain :Place .",
        ":mona a :Work ; :at :hall . :x a :Work .",
        "?x :at [ a :Place ]",
        ":x :at _:u0, _:u0 a :Place",
    ),
    "the step, not its transitive closure": (
        ":within a owl:TransitiveProperty . :unitOf rdfs:subPropertyOf :within .",
        ":sales :unitOf :acme . :x a :Team .",
        "?x :within :acme",
        ":x :unitOf :acme",
    ),
    "the class, not a link that implies it": (
        ":hasUnit rdfs:domain :Company . :Company rdfs:subClassOf :Group .",
        ":acme a :Company ; :hasUnit :sales . :x a :Group .",
        "?x a :Company",
        ":x a :Company",
    ),
    "the definition, not the defined class": (
        f":Meaty owl:equivalentClass [ owl:intersectionOf ( :Pizza {some(':topping', ':Meat')} ) ] .",
        ":x a :Pizza .",
        "?x a :Meaty",
        ":x :topping _:u0, _:u0 a :Meat",
    ),
    "no link that gives its end an unrelated class": (
        ":born rdfs:range :Birth . :made rdfs:range :Production . :at a owl:ObjectProperty .",
        ":mona :made :painting . :painting :at :florence . :x a :Person .",
        "?x :born [ :at :florence ]",
        ":x :born _:u0, _:u0 :at :florence",
    ),
    "no cycle in a hierarchy": (
        ":in a owl:TransitiveProperty .",
        f"{PLACES} :x a :Wine ; :in :country .",
        "?x :in :valley",
        ":x :in :valley",
    ),
    "no level of a hierarchy that has its place, with all that lies below it": (
        ":in a owl:TransitiveProperty .",
        f"{PLACES} :x a :Wine ; :in :vineyard .",
        "?x :in :abroad",
        ":x :in :abroad",
    ),
    "the nearest level of a hierarchy, where that has no place": (
        ":in a owl:TransitiveProperty .",
        f"{PLACES} :x a :Wine ; :in :estate . :estate a :Place .",
        "?x :in :abroad",
        ":estate :in :abroad",
    ),
}


@pytest.mark.parametrize("case", PRIORS.values(), ids=PRIORS)
def test_priors_keep_absurd_fixes_from_leading(case):
    ontology, facts, pattern, fix = case
    assert first_of(knowledge_base(ontology, facts), select(pattern), ":x", group=True) == fix


def test_a_namespace_is_no_rare_part_of_two_names():
    kb = knowledge_base(":headOf a owl:ObjectProperty .", ":ann :headOf :sales . :x a :Person .")
    result = kb.why_not(select("?x :headOf :sales"), {"x": ":x"}, order="likely")
    assert result.explanations and not any("names" in line for line in result.explanations[0].reasons)
