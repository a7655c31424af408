"""What docs/logic.md says of data values and of the edges of the logic, asked through a KnowledgeBase."""

import pytest

from tests.support.small_questions import ask, explanations_of
from tests.support.turtle import short, some

ADULT_AGE = "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]"
ADULT = f":age a owl:DatatypeProperty . {some(':age', ADULT_AGE)} rdfs:subClassOf :Adult"
ONE_AGE = ":age a owl:DatatypeProperty, owl:FunctionalProperty"


def reasons(result):
    return {gap.reason for gap in result.incomplete}


def chosen_value(result):
    (entry,) = (entry for entry in result.explanations if entry.conditions)
    return float(short(entry.conditions[0].example["_:u0"]))


@pytest.mark.parametrize(
    ("age", "is_adult"), [("18", True), ("'40'^^xsd:int", True), ("18.0", True), ("17", False), ("'18'", False)]
)
def test_a_facet_is_tested_on_the_value(age, is_adult):
    assert (ask(ADULT, f":a :age {age}", ":a a :Adult").status == "answer") == is_adult


def test_a_facet_leaves_a_value_to_choose():
    result = ask(ADULT, "", ":a a :Adult")
    assert explanations_of(result) == {"a type Adult", "a age _:u0"} and result.complete
    assert chosen_value(result) >= 18


def test_a_filter_and_a_facet_bound_the_same_value():
    result = ask(f"{ADULT} . {ONE_AGE}", "", ":a a :Adult ; :age ?n FILTER(?n < 20)", abducible=[":age"])
    assert 18 <= chosen_value(result) < 20


@pytest.mark.parametrize(
    ("ontology", "pattern"),
    [
        (ADULT, ":a :age ?n FILTER(?n > 5 && ?n < 3)"),
        (f":age rdfs:range {ADULT_AGE}", ":a :age ?n FILTER(?n < 10)"),
        (":age rdfs:range xsd:integer", ":a :age ?n FILTER(?n > 1 && ?n < 2)"),
        (":age rdfs:range xsd:integer", ":a :age 'old'"),
        (f"{ADULT} . {ONE_AGE}", ":a a :Adult ; :age ?n FILTER(?n < 10)"),
    ],
)
def test_a_condition_that_no_value_meets_is_no_explanation(ontology, pattern):
    result = ask(ontology, "", pattern, abducible=[":age"])
    assert (result.status, result.complete) == ("unexplained", True)


def test_a_chosen_value_lies_in_the_range():
    assert 18 <= chosen_value(ask(f":age rdfs:range {ADULT_AGE}", "", ":a :age ?n FILTER(?n < 30)")) < 30


def test_a_functional_data_property_takes_no_second_value():
    result = ask(f"{ADULT} . {ONE_AGE}", ":a :age 12", ":a a :Adult", abducible=[":age"])
    assert result.status == "unexplained" and "conflict" in {finding.kind for finding in result.findings}


def test_another_spelling_is_not_a_second_value():
    assert ask(f"{ONE_AGE} . :years rdfs:subPropertyOf :age", ":a :age 12", ":a :years 12.0").status == "explained"


def test_has_value_takes_another_spelling():
    assert (
        ask("[ owl:onProperty :age ; owl:hasValue 20 ] rdfs:subClassOf :A", ":a :age 20.0", ":a a :A").status
        == "answer"
    )


def test_no_fact_has_a_literal_as_its_subject():
    assert ask(ONE_AGE, "", ":a :age ?x . ?x a :B").status == "unexplained"


def test_an_implied_value_meets_a_wider_facet():
    older = ADULT_AGE.replace("18", "65")
    assert (
        ask(f"{ADULT} . :Senior rdfs:subClassOf {some(':age', older)}", ":a a :Senior", ":a a :Adult").status
        == "answer"
    )


@pytest.mark.parametrize("link", [":a owl:sameAs :b", ":b owl:sameAs :a"])
@pytest.mark.parametrize("is_in_ontology", [False, True])
def test_same_as_merges_names(link, is_in_ontology):
    ontology, data = ":A rdfs:subClassOf :B", ":b a :A"
    ontology, data = (f"{ontology} . {link}", data) if is_in_ontology else (ontology, f"{data} . {link}")
    assert ask(ontology, data, ":a a :B").status == "answer"
    assert ask(ontology, data, ":c a :B").complete
    assert ask(ontology, data, ":b a :B").complete


DESCENT = f":A rdfs:subClassOf {some(':p', ':B')} . :B rdfs:subClassOf {some(':p', ':C')}"
QUALIFIED = "[ owl:onProperty :p ; owl:maxQualifiedCardinality 1 ; owl:onClass :C ]"
EDGES = {
    "transitivity, no tree": (f"{DESCENT} . :p a owl:TransitiveProperty", "?w :p ?x, ?y . ?x :p ?y"),
    "chain, no tree": (f"{DESCENT} . :q owl:propertyChainAxiom (:p :p)", "?w :p ?x ; :q ?y . ?x :p ?y"),
    "irregular chain": (f"{DESCENT} . :q owl:propertyChainAxiom (:p :q :p)", ":a :q [ a :C ]"),
    "functional superproperty": (f"{DESCENT} . :p rdfs:subPropertyOf :q . :q a owl:FunctionalProperty", ":a :p :b"),
    "qualified maximum": (f"{DESCENT} . :A rdfs:subClassOf {QUALIFIED}", ":b a :B"),
    "hasValue": (f"{DESCENT} . :B rdfs:subClassOf [ owl:onProperty :q ; owl:hasValue :v ]", "?x :q :v ; a :D"),
}


@pytest.mark.parametrize("edge", EDGES)
def test_an_edge_makes_only_the_questions_that_it_bears_on_incomplete(edge):
    ontology, pattern = EDGES[edge]
    assert reasons(ask(ontology, ":a a :A ; :q :b", pattern, max_size=2)) == {"ontology"}
    assert ask(f"{ontology} . :X rdfs:subClassOf :Y", ":a a :A", ":z a :Y").complete


@pytest.mark.parametrize(
    ("axioms", "pattern"),
    [
        (":p a owl:TransitiveProperty", ":a :p [ a :C ]"),
        (":p a owl:TransitiveProperty", ":a :p ?x, ?y . ?x :p ?y"),
        (":q owl:propertyChainAxiom (:p :p)", ":a :q [ a :C ]"),
        (":p a owl:FunctionalProperty", ":b a :B"),
        (":B rdfs:subClassOf [ owl:onProperty :q ; owl:hasValue :v ]", ":a :p [ :q :v ]"),
    ],
)
def test_just_inside_an_edge_the_answer_is_found(axioms, pattern):
    result = ask(f"{DESCENT} . {axioms}", ":a a :A" + (" ; :p :b" if ":b" in pattern else ""), pattern)
    assert (result.status, result.complete) == ("answer", True)
