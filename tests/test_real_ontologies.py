"""Questions that the users of four public ontologies would ask."""

from functools import cache
from pathlib import Path

import pytest
import rdflib

from sparql_abduct import KnowledgeBase
from sparql_abduct.checking import check
from tests.support.small_questions import explanations_of
from tests.support.turtle import short

DATA = Path(__file__).parents[2] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the public ontologies are not at hand")

PROLOGUE = """PREFIX : <http://example.org/>
PREFIX bank: <http://www.owl-ontologies.com/unnamed.owl#>
PREFIX brick: <https://brickschema.org/schema/Brick#>
PREFIX obo: <http://purl.obolibrary.org/obo/>
PREFIX pizza: <https://raw.githubusercontent.com/owlcs/pizza-ontology/refs/heads/master/pizza.owl#>
PREFIX soda: <https://brickschema.org/schema/1.0.2/building_example#>
"""
MENU = """
:special a pizza:Pizza ; pizza:hasTopping :tomato .
:tomato a pizza:TomatoTopping .
:classic a pizza:Margherita .
:diavola pizza:hasTopping :chili .
:chili a pizza:JalapenoPepperTopping .
"""
LENGTH, NORMAL, HAIRY, GLABROUS = "PATO_0000122", "PATO_0000461", "PATO_0000454", "PATO_0000453"
LONGER, LARGER, SMALLER, RED = "PATO_0000573", "PATO_0000586", "PATO_0000587", "PATO_0000322"
MORE_THAN, HAS_QUALITY = "RO_0015007", "RO_0000053"
MICE = f"""
:mouse obo:{HAS_QUALITY} :tail, :coat, :eyes .
:tail a obo:{LENGTH} .
:ear a obo:{LENGTH} ; obo:{MORE_THAN} :wildType .
:wildType a obo:{NORMAL} .
:coat a obo:{GLABROUS} .
"""
SOURCES = {
    "brick": ("brick/Brick-1.4.ttl", DATA / "brick/soda_brick.ttl"),
    "semintec": ("semintec/tbox-from-rules.ttl", DATA / "semintec/abox.nt.gz"),
    "pizza": ("pizza/pizza.owl", MENU),
    "pato": ("pato/pato-base.owl", MICE),
}


@cache
def opened(name):
    ontology, data = SOURCES[name]
    if isinstance(data, str):
        data = rdflib.Graph().parse(data=PROLOGUE + data, format="turtle")
    kb = KnowledgeBase(DATA / ontology, data)
    kb.summaries.refresh()
    return kb


def ask(name, pattern, **options):
    result = opened(name).why_not(f"{PROLOGUE}ASK {{ {pattern} }}", **options)
    assert "timeout" not in {gap.reason for gap in result.incomplete}
    return result


@pytest.mark.parametrize(
    ("name", "pattern", "wanted"),
    [
        (
            "brick",
            "soda:vav_C180 brick:hasPoint [ a brick:CO2_Sensor ]",
            "_:u0 type CO2_Sensor, vav_C180 hasPoint _:u0",
        ),
        ("brick", "soda:room_C180 a brick:Room ; brick:isPartOf soda:floor_3", "floor_3 hasPart room_C180"),
        ("brick", "soda:ahu_A2 brick:feeds/brick:feeds soda:hvac_zone_C180", "ahu_A2 feeds vav_C180"),
        ("brick", "soda:ahu a brick:Equipment", "ahu type Equipment"),
        ("semintec", "bank:man12 bank:hasCreditCard [ a bank:Gold ]", "man12 hasCreditCard creditcard1007"),
        ("semintec", "bank:woman999 bank:isOwnerOf/bank:hasLoan [ a bank:Running ]", "account830 hasLoan loan4967"),
        ("semintec", "bank:woman999 a bank:Client ; bank:livesIn [ a bank:Prague ]", "woman999 livesIn rPrague"),
        ("pizza", ":special a pizza:CheeseyPizza", "_:u0 type MozzarellaTopping, special hasTopping _:u0"),
        ("pizza", ":special a pizza:VegetarianPizza", "special type VegetarianPizza"),
        (
            "pizza",
            ":special pizza:hasTopping [ a pizza:FishTopping ]",
            "_:u0 type FishTopping, special hasTopping _:u0",
        ),
        ("pato", f":tail a obo:{LONGER}", f"tail {MORE_THAN} wildType"),
        ("pato", f":mouse obo:{HAS_QUALITY} [ a obo:{RED} ]", f"eyes type {RED}"),
    ],
)
def test_the_expected_mend_is_among_the_explanations(name, pattern, wanted):
    assert wanted in explanations_of(ask(name, pattern))


@pytest.mark.parametrize(
    ("name", "pattern", "obstacle"),
    [
        ("semintec", "bank:man12 a bank:Woman", "Man"),
        ("pizza", ":tomato a pizza:Pizza", "tomato"),
        ("pato", f":coat a obo:{HAIRY}", GLABROUS),
    ],
)
def test_a_conflict_names_the_stored_fact_in_the_way(name, pattern, obstacle):
    result = ask(name, pattern)
    assert result.status == "unexplained"
    assert obstacle in {short(fact[2]) for finding in result.findings for fact in finding.stored}


def is_as_general(facts, deleted):
    """Whether the one fact is the deleted one, with perhaps a fresh individual at an end."""
    return len(facts) == 1 and all(ours in (theirs, "_:u0") for ours, theirs in zip(facts[0], deleted, strict=True))


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("brick", "soda:vav_C180 brick:isFedBy soda:ahu_A1 ; brick:hasPoint [ a brick:Air_Flow_Sensor ]"),
        ("semintec", "bank:account11362 bank:hasLoan [ a bank:Finished ]"),
        ("pizza", ":diavola a pizza:SpicyPizza"),
        ("pato", f":ear a obo:{LARGER}"),
    ],
)
def test_each_deleted_fact_of_a_proof_is_suggested_back(name, pattern):
    kb, answered = opened(name), ask(name, pattern, proofs=True)
    assert answered.status == "answer" and answered.proof.stored
    for fact in answered.proof.stored:
        kb.store.update(f"DELETE DATA {{ {' '.join(fact)} }}")
        try:
            result = ask(name, pattern, limit="all", max_size=1)
        finally:
            kb.store.update(f"INSERT DATA {{ {' '.join(fact)} }}")
        assert any(is_as_general(entry.facts, fact) for entry in result.explanations), fact


def test_pizza_has_its_two_known_unsatisfiable_classes():
    assert set(map(short, check(opened("pizza").reasoner).unsatisfiable)) == {"CheeseyVegetableTopping", "IceCream"}


@pytest.mark.parametrize(
    ("name", "rewritability"), [("brick", "first-order"), ("semintec", "first-order"), ("pato", "not-shown")]
)
def test_the_others_check_clean(name, rewritability):
    report = check(opened(name).reasoner)
    assert (report.unsatisfiable, report.contradictions) == ({}, [])
    assert {entry.reason for entry in report.incomplete} == ({"ontology"} if name == "brick" else set())
    assert report.recursion.rewritability == rewritability


def test_the_many_defined_kinds_of_a_quality_stay_few_families():
    result = ask("pato", f":mouse obo:{HAS_QUALITY} [ a obo:{SMALLER} ]", group=True)
    assert result.complete
    assert len(result.explanations) < 100 < sum(family.count for family in result.explanations)
