"""The examples of Andreşel, Ibáñez-García and Ortiz, and each rule of their Table 1."""

import pytest

from sparql_abduct.errors import InputError
from tests.support.small_questions import knowledge_base
from tests.support.turtle import PREFIXES

HEAD = "PREFIX : <http://example.org/> SELECT ?x "
ONTOLOGY = ":Workshop rdfs:subClassOf :Conference . :Conference rdfs:subClassOf :Event"
DATA = ":DL2020 a :Workshop ; :hasLoc :Rhodes, :Greece . :Rhodes :partOf :Greece"
KR = ":KR2020 a :Conference ; :hasLoc :Rhodes"
CHAIN = ":hasLoc owl:propertyChainAxiom ( :hasLoc :partOf )"
TEMPLATE = HEAD + "{ ?x a :Event . ?x :hasLoc :Rhodes }"
MARKS = {"specialize": [":Event"], "generalize": [":hasLoc", ":Rhodes"]}
R1 = f"{PREFIXES}{CHAIN} . :Rhodes :partOf :Greece ."


def some(name, filler="owl:Thing"):
    return f"[ a owl:Restriction ; owl:onProperty {name} ; owl:someValuesFrom {filler} ]"


def patterns(entries):
    return {entry.query.removeprefix(HEAD).strip("{ }"): entry.answers for entry in entries}


def test_examples_2_and_3_roll_up_by_axioms_that_only_the_data_makes_true():
    result = knowledge_base(ONTOLOGY, DATA).explore(TEMPLATE, **MARKS, axioms_text=R1)
    assert result.stats["queries"] > 1
    assert patterns(result.loosest)
    kb = knowledge_base(ONTOLOGY, f"{DATA} . :ECAI a :Event ; :hasLoc :Greece")
    assert patterns(kb.explore(TEMPLATE, **MARKS, axioms_text=R1).broader) == {"?x a :Event . ?x :hasLoc :Greece": 2}


def test_example_2_specializes_by_the_given_axioms_alone():
    axioms = f"{PREFIXES}:Conference rdfs:subClassOf :Event ."
    result = knowledge_base(ONTOLOGY, DATA).explore(TEMPLATE, **MARKS, axioms_text=axioms)
    assert result.stats["queries"] == 2
    assert patterns(result.tightest) == {"?x a :Conference . ?x :hasLoc :Rhodes": 1}


def test_section_3_1_passes_over_conference_to_workshop():
    result = knowledge_base(ONTOLOGY, f"{DATA} . {KR}").explore(TEMPLATE, [":Event"], individuals=0)
    assert result.answers == 2
    assert patterns(result.tightest) == {"?x a :Conference . ?x :hasLoc :Rhodes": 2}
    assert patterns(result.narrower) == {"?x a :Workshop . ?x :hasLoc :Rhodes": 1}
    assert result.narrower[0].sample == ({"x": "<http://example.org/KR2020>"},)


PARTS = f"{CHAIN} . :City rdfs:subClassOf {some(':partOf', ':Country')}"


@pytest.mark.parametrize(
    ("ontology", "data", "narrow", "broad"),
    [
        (":B rdfs:subClassOf :A", ":a a :A", ("?x a :B", ":B"), ("?x a :A", ":A")),
        (f":A rdfs:subClassOf {some(':r')}", ":a :r :b", ("?x a :A", ":A"), ("?x :r []", ":r")),
        (":r rdfs:domain :A", ":a a :A", ("?x :r []", ":r"), ("?x a :A", ":A")),
        (":r rdfs:range :A", ":a a :A", ("[] :r ?x", ":r"), ("?x a :A", ":A")),
        (":r rdfs:subPropertyOf :p", ":a :p :b", ("?x :r :b", ":r"), ("?x :p :b", ":p")),
        ("[ owl:inverseOf :s ] rdfs:subPropertyOf :p", ":a :p :b", (":b :s ?x", ":s"), ("?x :p :b", ":p")),
        (
            PARTS,
            ":a :hasLoc :b . :b a :Country",
            ("?x :hasLoc ?y . ?y a :City", ":City"),
            ("?x :hasLoc ?y . ?y a :Country", ":Country"),
        ),
        (CHAIN, ":a :hasLoc :c . :b :partOf :c", ("?x :hasLoc :b", ":b"), ("?x :hasLoc :c", ":c")),
    ],
    ids=["R1", "R2", "R3", "R3 inverse", "R4", "R5", "R6", "R9"],
)
def test_a_rule_leads_both_ways(ontology, data, narrow, broad):
    kb = knowledge_base(ontology, data)
    up = kb.explore(f"{HEAD}{{ {narrow[0]} }}", generalize=narrow[1])
    down = kb.explore(f"{HEAD}{{ {broad[0]} }}", specialize=broad[1], individuals=0)
    assert patterns(up.broader)[broad[0]] == 1
    assert patterns(down.narrower)[narrow[0]] == 0


@pytest.mark.parametrize(
    ("data", "broad", "mark"),
    [(":a a :A . :b a :A", "?any a :A", ":A"), (":a :r :e . :b :r :e", "?any :r []", ":r")],
    ids=["R7", "R8"],
)
def test_an_assertion_leads_to_an_individual_and_from_it(data, broad, mark):
    kb = knowledge_base(":p a owl:ObjectProperty", f"{data} . :c :p :a . :d :p :b")
    assert patterns(kb.explore(HEAD + "{ ?x :p :a }", generalize=":a").broader)[f"?x :p ?any . {broad}"] == 2
    down = kb.explore(f"{HEAD}{{ ?x :p ?any . {broad} }}", specialize=mark)
    assert patterns(down.narrower) == {"?x :p ?any . VALUES ?any { :a": 1, "?x :p ?any . VALUES ?any { :b": 1}


@pytest.mark.parametrize("rest", ["?y :name ?n", "FILTER(?y != :b)"])
def test_a_variable_that_is_read_elsewhere_does_not_roll_up(rest):
    kb = knowledge_base(PARTS, ":a :hasLoc :b . :b a :Country")
    result = kb.explore(f"{HEAD}{{ ?x :hasLoc ?y . ?y a :Country . {rest} }}", specialize=":Country", individuals=0)
    assert result.stats["queries"] == 1


@pytest.mark.parametrize(
    ("axiom", "message"),
    [
        (CHAIN, ":hasLoc o :partOf SubPropertyOf :hasLoc is not true of the data: it fails for :KR2020 and :Greece"),
        (":Conference rdfs:subClassOf :Workshop", "fails for :KR2020"),
        (":hasLoc rdfs:subPropertyOf :partOf", "fails for :DL2020 and :Greece"),
        (":hasLoc rdfs:domain :Workshop", "fails for :KR2020"),
        (":Greece :partOf :Rhodes", ":Greece :partOf :Rhodes does not follow"),
        (":Talk rdfs:subClassOf :Event", "implied by :Workshop SubClassOf"),
    ],
)
def test_an_incompatible_axiom_is_named_with_a_counterexample(axiom, message):
    kb = knowledge_base(f"{ONTOLOGY} . :Workshop rdfs:subClassOf {some(':has', ':Talk')}", f"{DATA} . {KR}")
    with pytest.raises(InputError, match=message):
        kb.explore(TEMPLATE, **MARKS, axioms_text=f"{PREFIXES}{axiom} .")
