"""Questions at the edges of what the generated cases cover."""

import pytest

from sparql_abduct.results.identity import id_of
from tests.support.small_questions import PROLOGUE, ask, explanations_of, knowledge_base
from tests.support.turtle import some


def members(count, name=":C"):
    return " . ".join(f":c{number} a {name}" for number in range(count))


def reasons(result):
    return {gap.reason for gap in result.incomplete}


@pytest.mark.parametrize("ontology", [":name rdfs:domain :Person", ":name a rdf:Property"])
@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (':a :name "Ann"', "a name Ann"),
        (":a :name ?n FILTER(STRLEN(?n) > 3)", "a name _:u0"),
        (":a :name ?n . :b :name ?n", "a name Bob"),
    ],
)
def test_a_property_of_no_declared_sort_takes_literals(ontology, pattern, expected):
    assert expected in explanations_of(ask(ontology, ':b :name "Bob"', pattern))


def test_a_literal_is_never_made_the_subject_of_an_inverse():
    result = ask(":p owl:inverseOf :q", ':b :r "x"', ":a :p ?v . :b :r ?v")
    assert result.explanations
    assert not any(subject[0] == '"' for entry in result.explanations for subject, _, _ in entry.facts)


def test_pages_fit_together_across_windows():
    kb = knowledge_base("", members(300))
    query = f"{PROLOGUE}ASK {{ :a :p [ a :C ] }}"
    pages = [explanations_of(kb.why_not(query, offset=offset)) for offset in range(0, 400, 100)]
    assert sum(map(len, pages)) == len(set().union(*pages)) == 301


def test_a_family_can_be_paged_past_where_counting_stopped():
    kb = knowledge_base("", members(10_500))
    query = f"{PROLOGUE}ASK {{ :a :p [ a :C ] }}"
    family = kb.why_not(query, group=True).explanations[0]
    assert (family.count, family.count_is_exact) == (10_000, False)
    last = kb.why_not(query, family=id_of(family), offset=10_450)
    assert (len(last.explanations), last.complete) == (50, True)


def test_a_class_can_be_an_individual_too():
    data = ":Eagle a :Species . :Hawk a :Species"
    result = ask(":Eagle owl:disjointWith :Hawk", data, ":a a :Eagle ; :studies [ a :Species ]", max_size=2)
    assert explanations_of(result) == {"a studies Eagle, a type Eagle", "a studies Hawk, a type Eagle"}


def test_a_negation_that_compares_all_pairs_is_stopped():
    negation = "FILTER NOT EXISTS { ?x a :C . ?y a :C FILTER(STR(?x) = UCASE(STR(?y))) }"
    assert "timeout" in reasons(ask("", members(3000), f":a a :A {negation}", timeout=0.5, findings=False))


@pytest.mark.parametrize(
    ("ontology", "data", "pattern"),
    [
        (":A owl:equivalentClass [ owl:onProperty :p ; owl:hasValue 1.5 ]", ":a :p 1.50", ":a :p 1.50 ; a :A"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue 1.50 ]", ":a a :A", ":a :p 1.5"),
        (':a :p "1"^^xsd:int', ':b :p "1"^^xsd:int', ":a :p ?v . :b :p ?v"),
        (":a :p 1.5", "", ":a :p 1.50"),
    ],
)
def test_a_value_is_one_however_it_is_spelt(ontology, data, pattern):
    assert ask(f":p a owl:DatatypeProperty . {ontology}", data, pattern).status == "answer"


def test_nothing_is_never_suggested():
    assert ask(":A owl:disjointWith :B", "", ":a :p [ a owl:Nothing ]").status == "unexplained"


def test_a_built_in_property_in_the_query_makes_the_result_incomplete():
    assert reasons(ask("", "", ":a owl:differentFrom :b")) == {"ontology"}


def test_a_value_of_an_implied_individual_makes_the_result_incomplete():
    ontology = f":A rdfs:subClassOf {some(':p', ':B')} . :B rdfs:subClassOf [ owl:onProperty :code ; owl:hasValue 5 ]"
    assert "ontology" in reasons(ask(ontology, ":a a :A . :b :code 5", ":a :p/:code ?v . :b :code ?v"))


def test_a_stored_individual_may_pass_a_negation_that_a_fresh_one_fails():
    result = ask("", ":a :q :b", ":a :p ?x FILTER NOT EXISTS { :a :q ?y FILTER(?y != ?x) }")
    assert explanations_of(result) == {"a p b"}


def test_a_negation_on_a_value_to_choose_makes_the_result_incomplete():
    pattern = ":a :age ?x FILTER(?x > 0) FILTER NOT EXISTS { :b :age ?x }"
    assert not ask(":age a owl:DatatypeProperty", ":b :age 5", pattern).complete


def test_a_stale_summary_does_not_make_explanations_too_large():
    kb = knowledge_base("", ":b a :Z", summary_max_age=60)
    kb.summaries.refresh()
    kb.store.update(f"{PROLOGUE}INSERT DATA {{ :b a :B }}")
    assert explanations_of(kb.why_not(f"{PROLOGUE}ASK {{ :a a :A . ?x a :B }}")) == {"a type A"}


def test_labelled_classes_in_the_store_are_no_individuals():
    data = ':A a owl:Class ; rdfs:label "A" . :B a rdfs:Class . :b rdfs:label "b"'
    assert explanations_of(ask("", data, ":a :p ?x", mode="named")) == {"a p a", "a p b"}


def test_many_alike_blank_nodes_are_told_apart():
    data = f":a :p [ :p {', '.join(['[]'] * 1500)} ]"
    result = ask("", data, ":a :p/:p [ a :B ]", abducible=[":B"], limit="all", findings=False)
    assert len(explanations_of(result)) == 1500


@pytest.mark.parametrize(
    "recursion", [":partOf a owl:TransitiveProperty", ":partOf owl:propertyChainAxiom (:partOf :in)"]
)
def test_paths_are_not_searched_where_the_other_facts_explain_already(recursion):
    data = ":a :worksIn :lab . :lab :partOf :clinic"
    result = ask(recursion, data, ":a a :Nurse ; :worksIn ?unit . ?unit :partOf :clinic", max_size="all")
    assert (explanations_of(result), result.complete) == ({"a type Nurse"}, True)
