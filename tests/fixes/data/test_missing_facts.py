"""The fixes that only add facts: which value they offer, how sure they are, and what they say."""

import pytest

from sparql_abduct.results.additions import addition_in_words
from sparql_abduct.results.model import Condition
from tests.support.building import HAS_SENSOR, NO_SENSOR, ONTOLOGY, data, in_turtle, select
from tests.support.small_questions import knowledge_base
from tests.support.turtle import triples_of

# Who speaks a language nearly always lives in one country. Marriages are stored from both sides.
PEOPLE = " ".join(
    [
        *(f":p{n} a :Person ; :speaks :l{n % 3} ; :livesIn :c{n % 3} ; :badge {n} ." for n in range(40)),
        *(f":p{n} :spouse :p{n ^ 1} ." for n in range(40)),
        *(f":thing{n} a :Thing ." for n in range(200)),
        ":x a :Person ; :speaks :l2 . :y a :Person ; :spouse :x .",
    ]
)


@pytest.fixture(scope="module")
def people():
    return knowledge_base("", PEOPLE)


def additions(kb, query, expected=":x", **options):
    return [fix for fix in kb.why_not(query, {"x": expected}, **options).fixes if fix.insert and not fix.delete]


def test_named_values_come_from_those_who_share_a_link(people):
    first, *others = additions(people, select("?x :livesIn ?y"), mode="named")
    assert (in_turtle(first.insert), first.message) == (":x :livesIn :c2", "Link x to c2 by “livesIn”.")
    assert "In a sample of 13 “livesIn” links from individuals with “speaks” l2, 13 lead to c2." in first.reasons
    assert 0.7 < first.confidence < 0.9
    assert {in_turtle(fix.insert) for fix in others} == {":x :livesIn :c0", ":x :livesIn :c1"}


def test_a_usual_value_is_named_and_left_open(people):
    [fix] = additions(people, select("?x :livesIn ?y"))
    assert (in_turtle(fix.insert), fix.message) == (":x :livesIn _:u0", "Give x a value for “livesIn”.")
    assert fix.reasons[-1].startswith("The likeliest values are c2 (8") and fix.values == ()


def test_a_value_that_a_path_leads_to_is_offered(people):
    [fix] = additions(people, select("?x :spouse ?y"))
    assert in_turtle(fix.insert) == ":x :spouse :y" and fix.confidence > 0.8


def test_a_guess_that_would_contradict_is_not_offered():
    kb = knowledge_base(":spouse rdfs:range :Adult . :Adult owl:disjointWith :Child .", f"{PEOPLE} :y a :Child .")
    assert [in_turtle(fix.insert) for fix in additions(kb, select("?x :spouse ?y"))] == [":x :spouse _:u0"]


def test_a_literal_is_left_open_under_its_condition(people):
    [fix] = additions(people, select("?x :badge ?n FILTER(?n > 50)"))
    assert fix.message == "Give x a value X for “badge”, so that `X > 50` holds."
    assert fix.values == ("_:u0",) and [each.expression for each in fix.conditions] == ["?u0 > 50"]


def test_an_excluded_property_is_not_added(people):
    assert additions(people, select("?x :livesIn ?y"), exclude=[":livesIn"]) == []


def test_an_answer_that_would_be_made_up_is_a_weak_guess(people):
    fixes = people.why_not(select("?x :badge ?n FILTER(?n > 900)")).fixes
    assert [fix.confidence < 0.05 for fix in fixes if fix.insert and not fix.delete] == [True]


@pytest.mark.parametrize(("expected", "lost"), [(":unit_R3", NO_SENSOR), (":unit_R9", [":unit_R9 :hasPoint :t64"])])
def test_no_option_of_listing_changes_the_fixes(expected, lost):
    kb = knowledge_base(ONTOLOGY, data(without=lost))
    wanted = additions(kb, HAS_SENSOR, expected, order="likely")
    assert wanted[0].confidence > 0.5
    for options in {"limit": 1}, {"group": True}, {"group": True, "order": "likely"}, {"order": "likely", "offset": 40}:
        assert additions(kb, HAS_SENSOR, expected, **options) == wanted


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ("<urn:a> a <urn:C>", "Record <urn:a> as a <urn:C>."),
        ('<urn:a> <urn:p> "v"', 'Give <urn:a> the value "v" for “<urn:p>”.'),
        ("_:u <urn:p> <urn:a> ; a <urn:C>", "Link a <urn:C> to <urn:a> by “<urn:p>”."),
        ("_:u a <urn:C>", "Add a <urn:C>."),
        (
            "<urn:a> <urn:p> _:u . _:u <urn:q> <urn:b>",
            "Link <urn:a> to an individual X by “<urn:p>”, and link X to <urn:b> by “<urn:q>”.",
        ),
    ],
)
def test_an_addition_in_words(facts, words):
    assert addition_in_words(triples_of(facts)) == words


def test_that_a_value_is_a_literal_goes_without_saying():
    condition = Condition("isLiteral(?u0)", {"_:u0": '"a"'})
    assert addition_in_words([("<urn:a>", "<urn:p>", "_:u0")], [condition]) == "Give <urn:a> a value for “<urn:p>”."


def test_a_clue_shows_a_lack_that_few_peers_would():
    singles = " ".join(f":single{n} a :Person ." for n in range(400))
    first, *_ = additions(knowledge_base("", f"{PEOPLE} {singles}"), select("?x :spouse ?y"), mode="named")
    assert in_turtle(first.insert) == ":x :spouse :y" and first.confidence > 0.5
