"""Axioms that name individuals in their conclusions: enumerations, and hasValue on implied individuals."""

import pytest

from sparql_abduct.questions.checking.checkup import check
from tests.support.small_questions import ask, explanations_of, in_words, knowledge_base
from tests.support.turtle import PROLOGUE, restriction, some

COLOURS = ":colour rdfs:range :Colour . :Colour owl:oneOf ( :red :green )"
MARGHERITA = f"""
:Margherita rdfs:subClassOf {some(":topping", ":Mozzarella")} .
:Mozzarella rdfs:subClassOf {restriction(":from", "hasValue", ":italy")}
"""


def test_a_missing_value_is_one_of_those_listed():
    result = ask(COLOURS, ":x a :Car", ":x :colour ?any")
    assert (explanations_of(result), result.complete) == ({"x colour red", "x colour green"}, True)


def test_a_value_that_is_not_listed_is_a_conflict():
    result = ask(COLOURS, ":x a :Car . :blue a :Paint", ":x :colour :blue")
    assert (result.status, result.complete) == ("unexplained", True)
    [conflict] = (finding for finding in result.findings if finding.kind == "conflict")
    assert ":Colour EquivalentTo {:green, :red}" in conflict.axioms


def test_another_name_of_a_listed_value_is_no_conflict():
    result = ask(COLOURS, ":x a :Car . :crimson owl:sameAs :red", ":x :colour :crimson")
    assert explanations_of(result) == {"x colour red"}


@pytest.mark.parametrize("mode", ["named", "all"])
def test_each_mode_offers_the_listed_values_and_no_others(mode):
    result = ask(COLOURS, ":x a :Car . :y :colour :red , :green", ":x :colour ?any", mode=mode, max_size=1)
    assert explanations_of(result) == {"x colour red", "x colour green"}


def test_check_reports_a_stored_value_that_is_not_listed():
    report = check(knowledge_base(COLOURS, ":x :colour :red , :blue").reasoner)
    assert [in_words(clash.facts) for clash in report.contradictions] == ["x colour blue"]
    assert not report.unsatisfiable


def test_an_enumeration_flags_a_question_where_an_unnamed_individual_is_in_it():
    assert not ask(f"{COLOURS} . :Car rdfs:subClassOf {some(':colour', ':Colour')}", "", ":x :colour :red").complete
    assert not ask(f"{COLOURS} . :red a :Hue . :green a :Hue", "", ":Colour rdfs:subClassOf :Hue").complete


@pytest.mark.parametrize(
    ("pattern", "status"),
    [(":p :topping [ :from :italy ]", "answer"), (":p :topping [ :from [] ]", "answer"), (":p :from ?c", "explained")],
)
def test_a_value_of_an_implied_individual_flags_nothing_that_reads_only_its_name(pattern, status):
    result = ask(f"{MARGHERITA} . :from rdfs:range :Country", ":p a :Margherita", pattern)
    assert (result.status, result.complete) == (status, True)


@pytest.mark.parametrize(
    ("axiom", "data", "pattern"),
    [
        ("", ":italy a :Sunny", ":p :topping [ :from [ a :Sunny ] ]"),
        ("", "", "[] :from :italy"),
        (":from rdfs:range :Country", "", ":italy a :Country"),
        (
            ":imports owl:propertyChainAxiom ( :topping :from ) . :imports rdfs:range :Exporter",
            "",
            ":italy a :Exporter",
        ),
        (":from a owl:InverseFunctionalProperty", ":m :from :italy", ":m :from [] ; a :Mozzarella"),
    ],
)
def test_a_value_of_an_implied_individual_flags_what_may_follow_for_the_named_one(axiom, data, pattern):
    """Each pattern follows under OWL."""
    ontology, data = (" . ".join(filter(None, parts)) for parts in ((MARGHERITA, axiom), (":p a :Margherita", data)))
    result = ask(ontology, data, pattern)
    assert result.status != "answer"
    assert ":Mozzarella SubClassOf :from value :italy" in result.incomplete[0].message


def test_the_listed_value_that_most_peers_have_comes_first():
    cars = " . ".join(f":car{n} a :Car ; :colour {':red' if n % 4 else ':green'}" for n in range(12))
    first = ask(COLOURS, f"{cars} . :x a :Car", ":x :colour ?any", order="likely").explanations[0]
    assert in_words(first.facts) == "x colour red"
    assert "In a sample of 12 “colour” links from Cars, 9 lead to red." in first.reasons


def test_a_long_list_rejects_other_names_and_lets_a_fresh_individual_stand_for_its_own():
    ontology = f":in rdfs:range [ owl:oneOf ( {' '.join(f':country{n}' for n in range(200))} ) ]"
    result = ask(ontology, ":x a :Car", ":x :in ?any")
    assert (explanations_of(result), result.complete) == ({"x in _:u0"}, False)
    assert ", 195 others} is not fully used" in result.incomplete[0].message
    rejected = ask(ontology, ":x a :Car . :mars a :Planet", ":x :in :mars")
    assert rejected.status == "unexplained" and " or 195 others" in rejected.to_text()


@pytest.mark.parametrize(
    ("given", "read", "status"),
    [("3", '"3"^^xsd:int', "answer"), ("3.0", "3", "answer"), ("3", "3e0", "explained"), ("3", "4", "explained")],
)
def test_a_value_of_an_implied_individual_is_matched_however_it_is_spelt(given, read, status):
    ontology = f"""
    :Vip rdfs:subClassOf {some(":card", restriction(":level", "hasValue", given))} .
    :Welcome owl:equivalentClass {some(":card", restriction(":level", "hasValue", read))}"""
    result = ask(ontology, ":x a :Vip", ":x a :Welcome")
    assert (result.status, result.complete) == (status, True)


def test_a_query_with_a_variable_property_warns_of_a_value_of_an_implied_individual():
    with pytest.warns(UserWarning, match=":Mozzarella SubClassOf :from value :italy"):
        knowledge_base(MARGHERITA, ":p a :Margherita").query(f"{PROLOGUE}SELECT ?link {{ [] ?link :italy }}")
