"""Definitions with `only`, `not`, `max` and `min` that other axioms meet."""

import random
from itertools import permutations

import pytest
import rdflib

from sparql_abduct import KnowledgeBase
from sparql_abduct.owl.open_world import OpenWorldRules
from tests.support import hermit
from tests.support.generated_questions import seeds
from tests.support.reference_model import THING, Case, Query
from tests.support.small_questions import ask, explanations_of
from tests.support.turtle import PROLOGUE, short

TOPPINGS = ("all disjoint", ":Cheese", ":Tomato", ":Meat")
MARGHERITA = ("subclass", ":Margherita", ("and", ":Pizza", ("only", ":has", ("or", ":Cheese", ":Tomato"))))
VEGETARIAN = ("equivalent", ":Vegetarian", ("and", ":Pizza", ("not", ("some", ":has", ":Meat"))))
THIN = ("equivalent", ":Thin", ("and", ":Pizza", ("only", ":base", ":Crust")))
ONE_BASE = ("subclass", ":Pizza", ("max 1", ":base", THING))


def turtle(*axioms, classes=(), properties=()):
    return Case(classes, properties, axioms, (), Query((), ()), {}, {}).ontology_turtle().strip()


@pytest.mark.parametrize(
    ("axioms", "data", "name"),
    [
        ([TOPPINGS, MARGHERITA, VEGETARIAN], ":x a :Margherita", ":Vegetarian"),
        (
            [VEGETARIAN, ("equivalent", ":Meaty", ("and", ":Pizza", ("not", ":Vegetarian")))],
            ":x a :Pizza ; :has [ a :Meat ]",
            ":Meaty",
        ),
        ([THIN, ONE_BASE], ":x a :Pizza ; :base :b . :b a :Crust", ":Thin"),
        (
            [ONE_BASE, ("equivalent", ":Plain", ("and", ":Meal", ("max 2", ":base", THING)))],
            ":x a :Pizza, :Meal",
            ":Plain",
        ),
        (
            [
                TOPPINGS,
                ("subclass", ":Margherita", ("and", ("some", ":has", ":Cheese"), ("some", ":has", ":Tomato"))),
                ("equivalent", ":Rich", ("min 2", ":has", THING)),
            ],
            ":x a :Margherita",
            ":Rich",
        ),
    ],
)
def test_the_class_follows_by_all_of_the_axioms_and_by_no_fewer(axioms, data, name):
    result = ask(turtle(*axioms), data, f":x a {name}", proofs=True)
    assert (result.status, result.complete, len(result.proof.axioms)) == ("answer", True, len(axioms))
    for fewer in ([other for other in axioms if other is not axiom] for axiom in axioms):
        assert ask(turtle(*fewer), data, f":x a {name}").status != "answer"


def test_the_asked_class_is_explained_by_its_definition_and_the_result_stays_incomplete():
    result = ask(turtle(THIN, ONE_BASE), ":x a :Pizza ; :base :b", ":x a :Thin", max_size=1)
    assert explanations_of(result) == {"x type Thin", "b type Crust"}
    assert [gap.reason for gap in result.incomplete] == ["ontology"]


CLASSES = (":A", ":B", ":C", ":D", ":E", ":F")


def generated(seed):
    rng = random.Random(seed)

    def restriction():
        one, other = rng.sample(CLASSES[:4], 2)
        filler = rng.choice([one, one, ("or", one, other), ("and", one, other), ("not", one)])
        counted = rng.choice(["max 1", "max 2", "min 2"]), ":r", rng.choice([THING, THING, one])
        some = "some", ":r", one
        return rng.choice(
            [("only", ":r", filler)] * 3 + [("not", some), ("not", rng.choice(CLASSES)), some, some, counted]
        )

    axioms = [("equivalent", name, ("and", rng.choice(CLASSES[:2]), restriction())) for name in CLASSES[4:]]
    axioms += [("subclass", rng.choice(CLASSES[:4]), restriction()) for _ in range(4)]
    axioms += [(kind, *rng.sample(CLASSES[:4], 2)) for kind in ("subclass", "disjoint", "disjoint")]
    return turtle(*axioms, classes=CLASSES, properties=(":r",))


def subclasses(ontology):
    kb = KnowledgeBase(rdflib.Graph().parse(data=ontology), rdflib.Graph())
    rows = kb.query(f"{PROLOGUE}SELECT ?sub ?sup {{ ?sub rdfs:subClassOf ?sup }}")
    return {tuple(f":{short(term.n3())}" for term in row) for row in rows}.intersection(permutations(CLASSES, 2))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_hermit_confirms_each_subclass(tmp_path, monkeypatch):
    hermit.require_hermit()
    ontologies = list(map(generated, seeds(30)))
    found = list(map(subclasses, ontologies))
    problems = [hermit.Problem(rdflib.Graph().parse(data=ontology), [":x", ":y"]) for ontology in ontologies]
    tests = [
        {problem.add([(":x", "a", sub)], ":x", sup)[1]: (sub, sup) for sub, sup in pairs}
        for problem, pairs in zip(problems, found, strict=True)
    ]
    for ontology, claims, empty in zip(ontologies, tests, hermit.unsatisfiable(problems, tmp_path), strict=True):
        assert not [pair for test, pair in claims.items() if test not in empty], ontology
    monkeypatch.setattr(OpenWorldRules, "add", lambda *_: None)
    assert sum(pairs > subclasses(ontology) for pairs, ontology in zip(found, ontologies, strict=True)) >= 3


def test_a_list_of_facts_still_meets_no_such_definition():
    meaty = ("equivalent", ":Meaty", ("and", ":Pizza", ("not", ":Vegetarian")))
    result = ask(
        turtle(TOPPINGS, MARGHERITA, VEGETARIAN, meaty), ":x a :Pizza ; :has [ a :Cheese ]", ":x a :Vegetarian"
    )
    assert result.cause.kind == "ontology" and "some fact is absent" in result.cause.message
    assert not any("Object" in gap.message for gap in result.incomplete)
