"""The cause, the trace, and the words in which a reader gets them."""

import itertools
import random

import pytest

from sparql_abduct.questions.why_not.starters import starter_questions
from tests.support.building import HAS_SENSOR, NO_SENSOR, ONTOLOGY, data, in_turtle, select
from tests.support.small_questions import knowledge_base
from tests.support.turtle import some


@pytest.fixture(scope="module")
def kb():
    only_rooms = "[ owl:onProperty :feeds ; owl:allValuesFrom :Room ]"
    closed = f":Quiet owl:equivalentClass [ owl:intersectionOf ( :Unit {only_rooms} ) ] ."
    return knowledge_base(f"{ONTOLOGY} {closed}", data(units=10, without=[*NO_SENSOR, ":unit_R6 :installed 2006"]))


def marks(steps):
    return [(step.pattern, step.matches) for step in steps]


@pytest.mark.parametrize(
    ("pattern", "expected", "kind"),
    [
        ("?x a :Unit", ":unit_R1", "none"),
        ("?x a :Head", ":e0", "reasoning"),
        ("?x a :Unti", ":unit_R1", "query"),
        ("?x :installed ?year FILTER(?year > 2020)", ":unit_R1", "query"),
        ("?x :installed ?year", ":unit_R6", "data"),
        ("?x a :Quiet", ":unit_R1", "ontology"),
    ],
)
def test_each_kind_of_cause(kb, pattern, expected, kind):
    result = kb.why_not(select(pattern), {"x": expected})
    assert result.cause.kind == kind and result.cause.message in result.to_text().splitlines()[0]


def test_the_cause_is_unknown_without_time_and_absent_without_findings(kb):
    assert kb.why_not(select("?x a :Room, :Team"), {"x": ":e1"}, timeout=1e-9).cause.kind == "unknown"
    assert kb.why_not(HAS_SENSOR, {"x": ":unit_R3"}, findings=False).to_json().keys().isdisjoint({"cause", "trace"})


def test_a_gap_in_the_data_is_compared_with_peers_and_its_facts_come_first(kb):
    result = kb.why_not(HAS_SENSOR, {"x": ":unit_R3"}, order="likely", group=True)
    assert result.cause.message == (
        "unit_R3 has no “hasPoint” link to a TemperatureSensor, only to a FlowSensor. All 9 other Units have one."
    )
    assert marks(result.trace) == [("?x a :Unit", True), ("?x :hasPoint ?s", True), ("?s a :TemperatureSensor", False)]
    assert in_turtle(result.trace[-1].instead) == ":flow_R3 a :FlowSensor"
    assert HAS_SENSOR[slice(*result.trace[-1].span)] == "?s a :TemperatureSensor"
    before, first_fix, _ = result.to_text().partition("Fix 1")
    assert first_fix and result.fixes[0].kind == "data"
    assert "OPTIONAL" not in before and "?individual" not in result.to_text() and "<http" not in result.to_text()


def test_a_group_that_is_too_small_lacks_facts_although_its_pattern_matches(kb):
    result = kb.why_not(select("?e :worksFor ?x") + " GROUP BY ?x HAVING(COUNT(?e) > 5)", {"x": ":team0"})
    assert result.cause.kind == "data" and marks(result.trace) == [("?e :worksFor ?x", True)]


def test_a_definition_is_opened(kb):
    [step] = kb.why_not(select("?x a :Head"), {"x": ":e1"}).trace
    assert marks(step.definition) == [("e1 is a Person", True), ("e1 has a “headOf” link to a Team", False)]


def test_nobody_is_told_to_add_a_misspelt_term(kb):
    result = kb.why_not(select("?x a :Unti"), {"x": ":unit_R1"})
    assert result.explanations and "+ " not in result.to_text() and "?x a :Unit" in result.to_text()
    assert "Unti</b>" not in result._repr_html_() and "cause lies in the query" in result.to_update()


def test_an_individual_that_occurs_nowhere_is_said_to_with_the_near_ones(kb):
    message = kb.why_not(select("?x a :Unit"), {"x": ":unit_R77"}).cause.message
    assert message.startswith("unit_R77 occurs nowhere") and "unit_R7," in message


def test_a_missing_number_is_a_value(kb):
    fix = kb.why_not(select("?x :installed ?year"), {"x": ":unit_R6"}).fixes[0]
    assert (fix.message, fix.values) == ("Give unit_R6 a value for “installed”.", ("_:u0",))


def test_a_name_stands_in_for_a_label():
    kb = knowledge_base(":name a owl:DatatypeProperty . :Pilot a owl:Class .", ':p1 a :Person ; :name "Ada" .')
    assert "Record Ada as a Pilot." in kb.why_not(select("?x a :Pilot"), {"x": ":p1"}, order="likely").to_text()


def test_the_axioms_of_a_proof_read_as_english(kb):
    text = kb.why_not(select("?x a :Head"), {"x": ":e0"}, proofs=True).to_text()
    assert "Every Engineer is a Person." in text and "SubClassOf" not in text
    assert "Something is a Head if and only if it is a Person and has a “headOf” link to a Team." in text


@pytest.mark.parametrize("seed", range(12))
def test_the_steps_that_match_do_so_together_and_no_other_can_join_them(kb, seed):
    links = [
        f"?{s} {p} ?{o}" for s, o in itertools.permutations("xyz", 2) for p in (":hasPoint", ":feeds", ":isPointOf")
    ]
    classes = [f"?{variable} a {name}" for variable in "xyz" for name in (":Unit", ":Room", ":TemperatureSensor")]
    patterns = ["?x a :Unit", *random.Random(seed).sample(links + classes[1:], 3)]

    def matches(some):
        return kb.why_not(select(" . ".join(some)), {"x": ":unit_R1"}, max_size=1, findings=False).status == "answer"

    trace = kb.why_not(select(" . ".join(patterns)), {"x": ":unit_R1"}, max_size=1).trace
    matched = [step.pattern for step in trace if step.matches]
    assert sorted(step.pattern for step in trace) == sorted(patterns) and matches(matched)
    assert not any(matches([*matched, step.pattern]) for step in trace if not step.matches)


def test_starter_questions_come_from_the_gaps_and_the_definitions(kb):
    questions = starter_questions(kb.reasoner)
    assert {":unit_R3", ":unit_R6"} <= {
        question["answer"]["x"].replace("<http://example.org/", ":").rstrip(">") for question in questions
    }
    assert any("is not a" in question["topic"] for question in questions)
    assert all(kb.why_not(each["query"], each["answer"], limit=1).status == "explained" for each in questions)


def test_a_contradiction_is_named_by_the_stored_facts_behind_it():
    kb = knowledge_base(":hasUnit rdfs:range :Unit . :Unit owl:disjointWith :Site .", ":acme :hasUnit :sales .")
    assert kb.why_not(select("?x a :Site"), {"x": ":sales"}).cause.message == (
        "sales has no class, and the query needs it to be a Site. "
        "The facts that would make it an answer contradict what is stored: acme has the unit sales."
    )


def test_a_match_that_ends_at_an_implied_individual_lacks_a_link():
    ontology = ":Vase rdfs:subClassOf [ owl:onProperty :madeAt ; owl:someValuesFrom :Event ] . :Place a owl:Class ."
    result = knowledge_base(ontology, ":v a :Vase .").why_not(select("?x :madeAt ?y . ?y a :Place"), {"x": ":v"})
    assert marks(result.trace) == [("?x :madeAt ?y", True), ("?y a :Place", False)]
    assert result.cause.message == "v has no “madeAt” link to a Place."


def test_the_trace_does_not_scan_the_store_for_a_match_that_the_summary_lacks():
    def requests(size):
        facts = " ".join(f":c{n} a :Course . :b{n} a :Book ." for n in range(size))
        kb = knowledge_base(":takes a owl:ObjectProperty .", f":ann a :Person . {facts}", summary_max_age=60)
        kb.summaries.refresh()
        result = kb.why_not(select("?x :takes ?y . ?y a :Course, :Book"), {"x": ":ann"}, limit=1)
        assert [step.matches for step in result.trace] == [True, False, False]
        return result.stats["store_requests"]

    assert requests(2_000) == requests(200)


def test_a_match_that_ends_at_several_individuals_names_them(kb):
    message = kb.why_not(select("?x :hasPoint ?s . ?s :feeds :room_R1"), {"x": ":unit_R2"}).cause.message
    assert message == "unit_R2 leads to flow_R2 and t15, and none of them has a “feeds” link to room_R1."


def test_what_is_stored_instead_may_run_the_other_way(kb):
    [step] = kb.why_not(select("?x :isPointOf :unit_R2"), {"x": ":flow_R1"}).trace
    assert in_turtle(step.instead) == ":unit_R1 :hasPoint :flow_R1"


def test_where_no_part_of_a_definition_is_met_the_class_is_what_is_missing():
    parts = ":Blood [ owl:onProperty :has ; owl:someValuesFrom :Nucleus ]"
    kb = knowledge_base(f":Leukocyte owl:equivalentClass [ owl:intersectionOf ( {parts} ) ] .", ":c a :Cell .")
    assert (
        kb.why_not(select("?x a :Leukocyte"), {"x": ":c"}).cause.message
        == "c is not recorded as a Leukocyte, only as a Cell."
    )


def test_peers_are_not_said_to_have_a_value_of_a_class_that_was_not_counted():
    kb = knowledge_base(":at a owl:ObjectProperty . :Place a owl:Class .", ":mona a :Work ; :at :hall . :x a :Work .")
    message = kb.why_not(select("?x :at [ a :Place ]"), {"x": ":x"}).cause.message
    assert message.endswith("link to a Place. The only other Work has a link by that property.")


@pytest.mark.parametrize(
    ("pattern", "opening"),
    [
        ("?x :in ?room . ?room :area ?area", "x has an “in” link to hall. hall has no area."),
        ("?desk :of ?x . ?desk :area ?area", "desk has an “of” link to x. desk has no area."),
        ("?x :in [ :on ?floor ] . ?floor :area ?area", "x leads to ground. ground has no area."),
    ],
)
def test_the_cause_says_how_the_match_got_to_the_individual_that_lacks_something(pattern, opening):
    kb = knowledge_base("", ":x :in :hall . :hall :on :ground . :desk :of :x . :yard :area 3")
    assert kb.why_not(select(pattern), {"x": ":x"}).cause.message == opening


@pytest.mark.parametrize(
    ("pattern", "link"), [("?x a :Chair , :Parent", "headOf"), ("?x a :Parent , :Chair", "hasChild")]
)
def test_the_cause_is_in_the_definition_that_the_trace_leads_with(pattern, link):
    chair, parent = some(":headOf", ":Department"), some(":hasChild", ":Person")
    kb = knowledge_base(f":Chair owl:equivalentClass {chair} . :Parent owl:equivalentClass {parent}", ":x a :Person")
    result = kb.why_not(select(pattern), {"x": ":x"})
    assert f"“{link}”" in result.cause.message and link in result.trace[0].definition[0].pattern
