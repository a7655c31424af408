"""Wrong queries whose first fix must give the rows of the query that was meant. The answers are model-labelled."""

import pytest

from sparql_abduct import KnowledgeBase
from tests.support.turtle import PROLOGUE, graph_of

MINE = ":pit a :Mine . " + " . ".join(
    f":level{n} a :Level ; :partOf :pit . :drift{n} a :Drift ; :partOf :level{n} . "
    f":fan{n} a :Main_Fan ; :vents :duct{n} ; :hasProbe :gas{n} ; :serial {n} . "
    f":duct{n} a :Duct ; :endsIn :drift{n} . :gas{n} a :Gas_Probe ; :logged [ :channel 'c{n}' ] . "
    f":hoist{n} a :MWE ; :serves :level{n} . :job{n} a :Job ; :fan :fan{n}"
    for n in range(20)
)


def loaded(turtle):
    kb = KnowledgeBase([], graph_of(turtle))
    kb.summaries.refresh()
    return kb


def first_fix(kb, pattern, answer):
    return kb.why_not(f"{PROLOGUE}SELECT ?x ?y {{ {pattern} }}", answer, order="likely").fixes[0]


def assert_repaired(kb, pattern, answer, meant):
    fix, wanted = first_fix(kb, pattern, answer), set(kb.query(f"{PROLOGUE}SELECT ?x ?y {{ {meant} }}"))
    assert fix.kind == "query" and wanted and set(kb.query(fix.query)) == wanted


@pytest.fixture(scope="module")
def mine():
    return loaded(MINE)


@pytest.mark.parametrize("answer", [{"x": ":gas3", "y": '"c3"'}, {"y": '"c3"'}])
def test_a_route_to_a_given_value_may_pass_a_blank_node(mine, answer):
    assert_repaired(mine, "?x a :Gas_Probe ; :channel ?y", answer, "?x :logged/:channel ?y")


def test_a_hierarchy_is_followed_up_to_the_only_member_of_a_class(mine):
    assert_repaired(mine, "?x a :Drift ; :partOf ?y . ?y a :Mine", {"x": ":drift3"}, "?x :partOf/:partOf ?y")


def test_a_long_path_may_follow_a_property_that_has_the_same_words(mine):
    pattern = "?x a :Gas_Probe ; :isProbeOf ?f . ?f a :Main_Fan ; :standsOn ?y . ?y a :Level"
    assert_repaired(mine, pattern, {"x": ":gas3"}, "?x ^:hasProbe/:vents/:endsIn/:partOf ?y")


def test_a_class_may_be_stored_by_its_initials(mine):
    pattern = "?x a :Mine_Winding_Engine ; :serves ?y"
    assert_repaired(mine, pattern, {"x": ":hoist3"}, "?x :serves ?y")
    assert first_fix(mine, pattern, {"x": ":hoist3"}).confidence >= 0.8


def test_a_filter_compares_an_individual_with_the_owner_of_an_id(mine):
    pattern = "?x :fan ?used . ?y :serial ?number FILTER(?number = ?used)"
    assert_repaired(mine, pattern, {"x": ":job3"}, "?x :fan ?y")


def test_a_term_that_was_replaced_leads_to_its_successor():
    kb = loaded(":a :grade :g2 . :b :grade :g2 . :c :grade :g3 . :g1 :replacedBy :g2")
    assert_repaired(kb, "?x :grade :g1", {}, "?x :grade :g2")


def test_a_relative_iri_of_an_individual_is_found_under_the_base_of_the_data():
    kb = loaded("<file:///ores/tin> <file:///ores/melts> 232 . <file:///ores/lead> <file:///ores/melts> 327")
    assert_repaired(kb, "<tin> <melts> ?x", {}, "<file:///ores/tin> <file:///ores/melts> ?x")


def test_a_value_that_only_other_kinds_have_is_optional():
    drills = " . ".join(f":drill{n} a :Drill ; :mass {n} ; :volts 230" for n in range(5))
    picks = " . ".join(f":pick{n} a :Pick ; :mass {n}" for n in range(3))
    meant = "?x :mass ?m OPTIONAL { ?x :volts ?y }"
    assert_repaired(loaded(f"{drills} . {picks}"), "?x :mass ?m ; :volts ?y", {"x": ":pick1"}, meant)


def test_a_language_that_is_asked_of_two_texts_is_not_given_up_for_one():
    kb = loaded(" . ".join(f':ore{n} a :Ore ; :name "ore {n}"@en ; :alias "malm {n}"@sv' for n in range(5)))
    fix = first_fix(kb, "?x :name ?y ; :alias ?a FILTER(LANG(?y) = 'sv' && LANG(?a) = 'sv')", {"x": ":ore1"})
    assert fix.kind == "data" and fix.insert[0][1] == "<http://example.org/name>"


def test_a_long_path_may_go_back_along_a_link_of_the_query(mine):
    pattern = "?x a :Duct ; :endsIn ?d . ?d :hasProbe ?y . ?y a :Gas_Probe"
    assert_repaired(mine, pattern, {"x": ":duct3"}, "?x ^:vents/:hasProbe ?y")


def test_several_leading_optionals_move_together():
    kb = loaded(":a :depth 1 ; :gas 2 . :b :depth 3 ; :water 4 . :c :depth 5")
    pattern = "OPTIONAL { ?x :gas ?g } OPTIONAL { ?x :water ?y } ?x :depth ?d"
    assert_repaired(kb, pattern, {"x": ":c"}, "?x :depth ?d OPTIONAL { ?x :water ?y }")


def test_an_apostrophe_that_is_doubled_as_in_sql_is_one():
    kb = loaded(''':a :name "Devil's Drift" . :b :name "Devon Shaft"''')
    assert_repaired(kb, """?x :name ?y FILTER(STRSTARTS(?y, "Devil''s"))""", {"x": ":a"}, "?x :name ?y FILTER(?x = :a)")


def test_a_value_of_a_node_in_brackets_can_be_optional():
    drills = " . ".join(f":drill{n} a :Drill ; :spec [ :mass {n} ; :volts 230 ]" for n in range(3))
    picks = " . ".join(f":pick{n} a :Pick ; :spec :s{n} . :s{n} :mass {n}" for n in range(4))
    meant = "?x :spec ?s OPTIONAL { ?s :volts ?y }"
    assert_repaired(loaded(f"{drills} . {picks}"), "?x :spec [ :mass ?m ; :volts ?y ]", {"x": ":pick1"}, meant)
