import random
from dataclasses import replace

import pytest

from sparql_abduct.questions.why_not.inquiry import inquiries_into
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.questions.why_not.verifying import verified
from sparql_abduct.reasoner.verification.profile import AxiomIndex, is_in_rl
from sparql_abduct.reasoner.verification.verdicts import Verifier
from sparql_abduct.results.model import Explanation
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from tests.support.small_questions import in_words, knowledge_base
from tests.support.turtle import PROLOGUE, compiled, short, some, triples_of

PARENT = f"{some(':child', ':Person')} rdfs:subClassOf :Parent"


def inquire(kb, pattern, **options):
    query = f"{PROLOGUE}ASK {{ {pattern} }}"
    question = Question.read(query, None, options, kb.prefixes)
    observations = Observer(kb.reasoner, Deadline()).observations(question.query, question.answer)
    (inquiry,) = inquiries_into(kb.reasoner, [(question, observations)], Deadline())
    return kb.why_not(query, **options), inquiry


def verdicts(ontology, data, pattern, claimed=None, **options):
    """Of the engine's explanations, or of the `claimed` facts in their place."""
    result, inquiry = inquire(knowledge_base(ontology, data), pattern, **options)
    if claimed:
        result = replace(result, explanations=(Explanation(tuple(triples_of(claimed))),))
    checked = verified(inquiry, result.explanations)
    return {in_words(entry.facts): entry.verification for entry in checked}


@pytest.mark.parametrize(
    ("ontology", "data", "pattern"),
    [
        (PARENT, ":ann :child :bob . :cy a :Person", ":ann a :Parent"),
        (":p rdfs:domain :A . :q owl:inverseOf :p", ":b :r :c", ":a a :A ; :r ?x"),
        (":uncle owl:propertyChainAxiom ([ owl:inverseOf :child ] :brother)", ":b :child :a", ":a :uncle :c"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :B ]", ":a :p :b", ":b a :B"),
        (":A owl:equivalentClass [ owl:onProperty :p ; owl:hasValue :v ]", "", ":a :p :v"),
        ("[ owl:unionOf (:A [ owl:intersectionOf (:B :C) ]) ] rdfs:subClassOf :D", ":a a :B", ":a a :D"),
        (":p rdfs:subPropertyOf :q", ":a :p :b", ":a (:q/^:r)+ :c"),
        (":age a owl:DatatypeProperty", "", ":a :age ?n FILTER(?n > 17)"),
        (":A rdfs:subClassOf :B . :x a :C", ":a :p :x", ":a a :B ; :p [ a :C ] FILTER NOT EXISTS { :a a :D }"),
        (":A owl:disjointWith :B . :C rdfs:subClassOf :D", ":a a :A, :B", ":a a :D"),
    ],
)
def test_owlrl_agrees_within_its_profile(ontology, data, pattern):
    assert set(verdicts(ontology, data, pattern, max_size=2).values()) == {"agreed"}


def test_a_family_is_checked_by_its_first_member():
    found = verdicts(PARENT, ":bob a :Person . :cy a :Person", ":ann a :Parent", group=True)
    assert found["ann child ?individual1"] == "agreed"


def test_facts_that_do_not_make_it_an_answer_are_refused():
    assert verdicts(PARENT, "", ":ann a :Parent", ":ann :child :bob") == {"ann child bob": "disagreed"}


@pytest.mark.parametrize(
    ("ontology", "data"),
    [
        (":p rdfs:domain :A . :A owl:disjointWith :B", ":a a :B"),
        (":p rdfs:domain :A . :q rdfs:range :B . [] a owl:AllDisjointClasses ; owl:members (:A :B :C)", ":z :q :a"),
        (":p a owl:FunctionalProperty", ":a :p :c"),
        (":p a owl:AsymmetricProperty", ":b :p :a"),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality 1 ]", ":a a :A ; :p :c"),
        ("[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b", ""),
    ],
)
def test_facts_that_contradict_are_refused(ontology, data):
    assert verdicts(ontology, data, ":a :p :b", ":a :p :b") == {"a p b": "disagreed"}


def test_a_fault_in_the_engines_rules_is_caught():
    kb = knowledge_base(":A rdfs:subClassOf :B")
    kb.ontology.axioms[:] = compiled(":B rdfs:subClassOf :A").axioms
    result, inquiry = inquire(kb, ":a a :B")
    checked = verified(inquiry, result.explanations)
    found = {in_words(entry.facts): entry.verification for entry in checked}
    assert found == {"a type B": "agreed", "a type A": "disagreed"}


def test_an_implied_individual_is_outside_the_profile():
    found = verdicts(f":Parent rdfs:subClassOf {some(':child', ':Person')}", "", ":ann :child ?x")
    assert found == {"ann type Parent": "outside OWL 2 RL", "ann child _:u0": "agreed"}


def test_entries_stay_unchecked_when_the_time_is_up(monkeypatch):
    def too_slow(*arguments):
        raise OutOfTime

    monkeypatch.setattr(Verifier, "verify", too_slow)
    result = knowledge_base(PARENT).why_not(
        "ASK { <http://example.org/ann> a <http://example.org/Parent> }", verify=True
    )
    assert result.explanations and not any(entry.verification for entry in result.explanations)
    assert [gap.reason for gap in result.incomplete] == ["timeout"]


def test_only_the_axioms_that_the_facts_set_off_are_taken():
    axioms = compiled(":A rdfs:subClassOf :B . :B owl:disjointWith :C, :D . :E rdfs:subClassOf :A").axioms
    taken = AxiomIndex(axioms).set_off_by(["<http://example.org/A>", "<http://example.org/C>"])
    assert {axiom.render(short) for axiom in taken} == {"A SubClassOf B", "B DisjointWith C"}


@pytest.mark.parametrize("seed", range(8))
def test_owlrl_agrees_with_the_engine_on_random_rl_ontologies(seed):
    draw = random.Random(seed)
    forms = [
        "{A} rdfs:subClassOf {B}",
        "[ owl:intersectionOf ({A} {B}) ] rdfs:subClassOf {C}",
        f"{some('{p}', '{A}')} rdfs:subClassOf {{B}}",
        "{A} rdfs:subClassOf [ owl:onProperty {p} ; owl:allValuesFrom {B} ]",
        "{p} rdfs:range {A}",
        "{p} owl:inverseOf {q}",
        "{p} a owl:TransitiveProperty",
        "{A} owl:disjointWith {B}",
    ]

    def filled(form):
        names = [*draw.sample([":A", ":B", ":C", ":D"], 3), *draw.sample([":p", ":q", ":r"], 2)]
        return form.format(**dict(zip("ABCpq", names, strict=True)))

    ontology = " . ".join(map(filled, draw.sample(forms, 6)))
    assert all(map(is_in_rl, compiled(ontology).axioms))
    found = verdicts(ontology, filled(":a {p} :b . :b {q} :c . :c a {A}"), ":a a :A, :E", max_size=3, limit=8)
    assert set(found.values()) == {"agreed"}
