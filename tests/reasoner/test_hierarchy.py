"""Ranking and diagnosis read one told hierarchy, however an axiom states a subclass."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.reasoner.hierarchy import told_hierarchy

PREFIXES = """
PREFIX : <http://e/> PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
AXIOMS = {
    "subclasses": ":Car rdfs:subClassOf :Vehicle . :Bike rdfs:subClassOf :Vehicle .",
    "definition": ":Vehicle owl:equivalentClass [ owl:unionOf (:Car :Bike) ] .",
    "union below": "[ owl:unionOf (:Car :Bike) ] rdfs:subClassOf :Vehicle .",
}
TAXI = """
:Taxi owl:equivalentClass [ owl:intersectionOf (:Car [ owl:onProperty :has ; owl:someValuesFrom :Licence ]) ] .
:Cab owl:equivalentClass :Taxi . :drives rdfs:range :Car .
"""
DATA = """
:beetle a :Car ; :owner :ann . :fiesta a :Car ; :owner :bob . :brompton a :Bike ; :owner :cy .
:hut a :House ; :owner :ed . :ann a :Person ; :name "Ann" . :bob a :Person ; :name "Bob" .
"""
VEHICLE, CAR, BIKE, TAXI_CLASS, CAB = (f"<http://e/{name}>" for name in ("Vehicle", "Car", "Bike", "Taxi", "Cab"))


@pytest.fixture(params=AXIOMS)
def kb(request, tmp_path):
    (tmp_path / "ontology.ttl").write_text(PREFIXES + AXIOMS[request.param] + TAXI)
    (tmp_path / "data.ttl").write_text(PREFIXES + DATA)
    return KnowledgeBase(tmp_path / "ontology.ttl", tmp_path / "data.ttl")


def test_a_reversed_link_is_found_among_the_members_of_subclasses(kb):
    result = kb.why_not(PREFIXES + "SELECT ?who { ?x a :Vehicle . ?who :owner ?x }")
    (finding,) = result.findings
    assert (finding.kind, result.cause.kind) == ("reversed", "query")
    assert finding.query.endswith("{ ?x a :Vehicle . ?x :owner ?who }")


def test_a_missing_hop_is_found_from_the_members_of_subclasses(kb):
    result = kb.why_not(PREFIXES + "SELECT ?name { ?x a :Vehicle ; :name ?name }", {"name": '"Ann"'})
    assert (result.findings[0].kind, result.cause.kind) == ("missing-hop", "query")
    assert result.findings[0].query.endswith("{ ?x a :Vehicle ; :owner/:name ?name }")


def test_the_hierarchy_holds_the_named_classes_nearest_first(kb):
    hierarchy = told_hierarchy(kb.reasoner.tbox)
    assert list(hierarchy.superclasses(CAR)) == [CAR, VEHICLE]
    assert set(hierarchy.superclasses(CAB)) == {CAB, TAXI_CLASS, CAR, VEHICLE}
    assert set(hierarchy.subclasses(VEHICLE)) == {VEHICLE, CAR, BIKE, TAXI_CLASS, CAB}
    assert hierarchy.equivalent_classes(TAXI_CLASS) == (CAB, TAXI_CLASS)
    assert hierarchy.domains("^<http://e/drives>") == {CAR, VEHICLE}
    assert told_hierarchy(kb.reasoner.tbox) is hierarchy


def test_the_equivalents_along_a_chain_need_no_list_of_superclasses(tmp_path):
    chain = " ".join(f":C{n + 1} rdfs:subClassOf :C{n} ." for n in range(200))
    (tmp_path / "ontology.ttl").write_text(f"{PREFIXES} {chain} :C5 rdfs:subClassOf :C7 .")
    hierarchy = told_hierarchy(KnowledgeBase(tmp_path / "ontology.ttl").reasoner.tbox)
    found = {n: hierarchy.equivalent_classes(f"<http://e/C{n}>") for n in (6, *range(201))}
    assert found[5] == found[6] == found[7] == ("<http://e/C5>", "<http://e/C6>", "<http://e/C7>")
    assert all(found[n] == (f"<http://e/C{n}>",) for n in found if n not in (5, 6, 7))
    assert hierarchy.superclasses.cache_info().currsize == 0
