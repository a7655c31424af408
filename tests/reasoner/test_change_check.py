"""The check of a change, held against making the change and asking again."""

import random
from dataclasses import replace

import pytest
from rdflib import Graph

from sparql_abduct import KnowledgeBase
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.reasoner.change_check import Change, ChangeCheck
from sparql_abduct.reasoner.entailment_check import Decision
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.parser import parse_query
from tests.support import reference
from tests.support.generate import CLASSES, INDIVIDUALS, PROPERTIES, generate_case
from tests.support.generated_questions import base_of, seeds
from tests.support.turtle import PROLOGUE, graph_of, triples_of


def checked(kb, text, answer=None):
    """The question's first decision, and the check of changes that goes on from it."""
    deadline, answer = Deadline(), answer or {}
    schema = SchemaView(kb.reasoner, parse_query(text, kb.prefixes), deadline, answer)
    [observation] = Observer(schema.reasoner, deadline).observations(schema.query, answer)
    decision = Decision(schema.reasoner, observation, deadline)
    decision.run()
    return decision, ChangeCheck(decision, schema, decision.module)


def in_full(facts):
    return tuple(triple for fact in facts for triple in triples_of(" ".join(fact)))


def random_facts(rng, number):
    links = [(s, name, o) for s in INDIVIDUALS for name in PROPERTIES for o in INDIVIDUALS]
    return rng.sample(links + [(s, "a", name) for s in INDIVIDUALS for name in CLASSES] * 2, number)


def stored(facts):
    return KnowledgeBase(data=graph_of(" . ".join(map(" ".join, facts))), summary_max_age=0)


@pytest.mark.parametrize("profile", ["el", "chains", "constraints"])
def test_a_change_of_facts_is_judged_as_if_it_were_made(profile):
    outcomes = set()
    for seed in seeds(12):
        case, rng = generate_case(profile, seed), random.Random(seed)
        case = replace(case, data=tuple(sorted({*case.data, *random_facts(rng, 2)})))
        answer = {name: in_full([(term, "a", ":A")])[0][0] for name, term in case.answer.items()}
        _, check = checked(base_of(case), case.query.sparql(), answer)
        for _ in range(4):
            deleted = rng.sample(case.data, rng.randint(1, 2))
            inserted = [fact for fact in random_facts(rng, rng.randint(0, 4)) if fact not in case.data]
            rest = replace(case, data=tuple(fact for fact in case.data if fact not in deleted))
            changed = replace(rest, data=(*rest.data, *inserted))
            change = Change(in_full(deleted), in_full(inserted))
            holds = checked(base_of(changed), case.query.sparql(), answer)[0].holds
            assert check.holds_after(change) == holds, (seed, deleted, inserted)
            outcomes.add(("holds", holds))
            if not reference.chase(rest).contradictions:
                contradicts = bool(reference.chase(changed).contradictions)
                assert check.contradicts(change) == contradicts, (seed, deleted, inserted)
                outcomes.add(("contradicts", contradicts))
    assert len(outcomes) == 4


@pytest.mark.parametrize(
    "pattern",
    [
        ":a a :A",
        ":a :r ?y . ?y a :B",
        "?x a :C ; :s ?y FILTER NOT EXISTS { ?x a :D }",
        ":A rdfs:subClassOf :B",
        ":A rdfs:subClassOf+ ?c . :r rdfs:domain ?c FILTER(?c NOT IN (:A, owl:Thing))",
        ":r rdfs:subPropertyOf :s",
    ],
)
def test_a_change_of_axioms_is_judged_as_if_it_were_made(pattern):
    axioms = [(sub, "rdfs:subClassOf", sup) for sub in CLASSES for sup in CLASSES if sub != sup]
    axioms += [(sub, "rdfs:subPropertyOf", sup) for sub in PROPERTIES for sup in PROPERTIES if sub != sup]
    axioms += [
        (name, end, each) for name in PROPERTIES for end in ("rdfs:domain", "rdfs:range") for each in CLASSES[:2]
    ]
    declared = [*((name, "a", "owl:Class") for name in CLASSES), *((p, "a", "owl:ObjectProperty") for p in PROPERTIES)]
    text, outcomes = f"{PROLOGUE}ASK {{ {pattern} }}", set()
    for seed in seeds(6):
        rng = random.Random(f"{pattern} {seed}")
        triples = sorted({*rng.sample(axioms, 6), *random_facts(rng, 6)})
        _, check = checked(stored([*declared, *triples]), text)
        for _ in range(3):
            deleted = rng.sample(triples, 3)
            inserted = [triple for triple in rng.sample(axioms, 2) if triple not in triples]
            after = stored([*declared, *(triple for triple in triples if triple not in deleted), *inserted])
            holds = checked(after, text)[0].holds
            assert check.holds_after(Change(in_full(deleted), in_full(inserted))) == holds, (seed, deleted, inserted)
            outcomes.add(holds)
    assert outcomes == {False, True}


def check_of(data, pattern):
    return checked(KnowledgeBase(Graph(), graph_of(data), summary_max_age=0), f"{PROLOGUE}ASK {{ {pattern} }}")


def change(deleted="", inserted=""):
    return Change(*(tuple(triples_of(text)) if text else () for text in (deleted, inserted)))


def test_a_fact_that_another_name_restates_outlasts_its_deletion():
    _, check = check_of(":a owl:sameAs :b ; :r :c . :b :r :c ; :s :c", ":a :r :c ; :s :c")
    assert check.holds_after(change(":a :r :c"))
    assert not check.holds_after(change(":a :r :c . :b :r :c"))
    assert not check.holds_after(change(":b :s :c"))
    assert check.holds_after(change(":b :s :c", ":a :s :c"))


@pytest.mark.parametrize(
    ("data", "contradicts"),
    [
        (":B owl:disjointWith :C", False),
        (":B owl:disjointWith :C . :A rdfs:subClassOf :C", True),
        (":B owl:disjointWith :C . :other a :A, :C", True),
        # This contradiction is there already.
        (":B owl:disjointWith :C . :D owl:disjointWith :A . :other a :A, :D", False),
    ],
)
def test_a_new_axiom_is_tried_on_a_new_member_and_on_stored_ones(data, contradicts):
    _, check = checked(stored([(f":a a :A . {data}",)]), f"{PROLOGUE}ASK {{ :a a :B }}")
    added = change(inserted=":A rdfs:subClassOf :B")
    assert (check.holds_after(added), check.contradicts(added)) == (True, contradicts)


def test_a_change_near_the_question_takes_no_request():
    decision, check = check_of(":b :year '2006' ; a :Book", ":b a :Book ; :year ?y FILTER(?y > 1990)")
    requests = decision.deadline.requests
    assert check.mends(change(":b :year '2006'", ":b :year 2006"))
    assert decision.deadline.requests == requests > 0
