"""Fixes of the ontology: a slip in an axiom's triple, a missing axiom, and a definition that cannot derive."""

import pytest

from tests.support.first_fix import change, change_of, why_not_x
from tests.support.turtle import restriction, some

PLANTS = """
:Life a owl:Class . :Plant a owl:Class ; rdfs:subClassOf :Life .
:Fern a owl:Class ; rdfs:subClassOf :Plant . :Moss a owl:Class ; rdfs:subClassOf :Plant .
:Tree a owl:Class . :Oak a owl:Class ; rdfs:subClassOf :Tree .
"""
GARDEN = ":f1 a :Fern . :f2 a :Fern . :m1 a :Moss . :x a :Oak . :o2 a :Oak"
UNDER_PLANT = ":Tree rdfs:subClassOf :Plant"


def ask(axioms, data, pattern, expected=":x", *, in_file):
    return why_not_x(data, pattern, expected, axioms) if in_file else why_not_x(f"{axioms} . {data}", pattern, expected)


def made(result, axioms, data, pattern):
    """The status of the question about :x once the first fix's triples are in the ontology."""
    added = " . ".join(map(" ".join, result.fixes[0].insert))
    return why_not_x(data, pattern, ontology=f"{axioms} . {added}").status


@pytest.mark.parametrize("in_file", [False, True])
@pytest.mark.parametrize(
    "stored",
    [
        ":Tree :subClassOf :Plant",
        ":Tree owl:subClassOf :Plant",
        ":Tree rdfs:subclassOf :Plant",
        ":Tree rdfs:subClassOf :Plnat",
    ],
)
def test_a_slip_in_an_axiom_is_mended_for_the_whole_class(stored, in_file):
    result = ask(PLANTS + stored, GARDEN, "?x a :Plant", in_file=in_file)
    assert change_of(result.fixes[0]) == change(stored, UNDER_PLANT)
    assert (result.cause.kind, result.fixes[0].kind) == ("ontology", "ontology")


@pytest.mark.parametrize("in_file", [False, True])
def test_a_slip_in_an_axiom_about_a_property(in_file):
    axioms = ":near a owl:ObjectProperty . :beside a owl:ObjectProperty ; rdfs:subpropertyOf :near"
    first = ask(axioms, ":x :beside :pond", "?x :near :pond", in_file=in_file).fixes[0]
    assert change_of(first) == change(":beside rdfs:subpropertyOf :near", ":beside rdfs:subPropertyOf :near")


@pytest.mark.parametrize("in_file", [False, True])
@pytest.mark.parametrize("path", ["rdfs:subClassOf", "rdfs:subClassOf*"])
def test_a_class_that_lost_its_parent_gets_it_back(path, in_file):
    result = ask(PLANTS.rstrip(" .\n"), GARDEN, f"?x {path} :Plant", ":Oak", in_file=in_file)
    assert change_of(result.fixes[0]) == change("", UNDER_PLANT)
    assert result.cause.message == "Tree has no parent, and so is not under Plant."


@pytest.mark.parametrize("in_file", [False, True])
def test_an_axiom_is_turned_round_only_where_it_leaves_a_class_without_a_parent(in_file):
    backwards = ":Plant rdfs:subClassOf :Tree"
    first = ask(PLANTS + backwards, GARDEN, "?x a :Plant", in_file=in_file).fixes[0]
    assert change_of(first) == change(backwards, UNDER_PLANT)
    result = ask(PLANTS + UNDER_PLANT, GARDEN, "?x a :Fern", in_file=in_file)
    assert not [fix for fix in result.fixes if fix.kind == "ontology"]


@pytest.mark.parametrize(
    ("data", "axiom"),
    [
        (":x :livingPartOf :hedge", ":livingPartOf rdfs:subPropertyOf :partOf"),
        (":hedge :hasPart :x", ":hasPart owl:inverseOf :partOf"),
    ],
)
def test_a_property_that_the_data_never_uses_may_lack_an_axiom(data, axiom):
    declared = " . ".join(f":{name} a owl:ObjectProperty" for name in ("partOf", "livingPartOf", "hasPart"))
    result = why_not_x(data, "?x :partOf :hedge", ontology=declared)
    assert change("", axiom) in map(change_of, result.fixes)


def test_no_axiom_closes_a_cycle():
    result = why_not_x(PLANTS + GARDEN, "?x rdfs:subClassOf+ :Fern", ":Moss")
    assert result.fixes and all(fix.insert[0][0].endswith("/Moss>") for fix in result.fixes if fix.insert)


def test_an_axiom_that_would_leave_a_class_empty_is_not_offered():
    result = why_not_x(PLANTS + ":Tree owl:disjointWith :Plant", "?x rdfs:subClassOf :Plant", ":Oak")
    assert result.cause.kind == "ontology" and not [fix for fix in result.fixes if fix.insert and not fix.delete]


def test_a_class_named_after_one_that_has_only_subclasses_is_put_under_it():
    axioms = PLANTS + ":HousePlant a owl:Class"
    first = why_not_x(":f1 a :Fern . :x a :HousePlant", "?x a :Plant", ontology=axioms).fixes[0]
    assert change_of(first) == change("", ":HousePlant rdfs:subClassOf :Plant")


@pytest.mark.parametrize("relation", ["rdfs:domain", "rdfs:subPropertyOf"])
def test_a_match_with_itself_or_with_thing_is_no_answer(relation):
    above = ":Plant" if relation == "rdfs:domain" else ":trait"
    peers = " . ".join(f":p{n} a owl:ObjectProperty ; {relation} {above}" for n in range(5))
    result = why_not_x(f"{PLANTS} {peers} . :x a owl:ObjectProperty", f"?x {relation} ?other")
    assert change_of(result.fixes[0]) == change("", f":x {relation} :TO_CHOOSE")
    assert result.cause.kind == "ontology"


def test_an_axiom_that_runs_one_way_gets_its_other_half():
    axioms, data = f":Host rdfs:subClassOf :Plant, {some(':bears', ':Moss')}", ":x a :Plant ; :bears :m . :m a :Moss"
    result = why_not_x(data, "?x a :Host", ontology=axioms)
    assert (
        result.fixes[0].message
        == "Add this axiom: Something is a Host if and only if it is a Plant and has a “bears” link to a Moss."
    )
    assert made(result, axioms, data, "?x a :Host") == "answer"


@pytest.mark.parametrize(("kind", "value"), [("Datatype", "1999"), ("Object", ":storm")])
def test_exactly_one_gives_way_to_some(kind, value):
    definition = f"[ owl:intersectionOf (:Tree {restriction(':felled', 'cardinality', 1)}) ]"
    axioms = f":felled a owl:{kind}Property . :Stump owl:equivalentClass {definition}"
    data = f":x a :Tree ; :felled {value}"
    result = why_not_x(data, "?x a :Stump", ontology=axioms)
    assert (result.cause.kind, result.fixes[0].kind) == ("ontology", "ontology")
    assert made(result, axioms, data, "?x a :Stump") == "answer"
