import pytest

from tests.support.small_questions import ask, explanations_of
from tests.support.turtle import some


def aged(facet):
    return some(":age", f"[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ {facet} ] ) ]")


ONE_AGE = ":age a owl:DatatypeProperty, owl:FunctionalProperty ; rdfs:range xsd:integer"
AGES = f"""{ONE_AGE} . {aged("xsd:minInclusive 18")} rdfs:subClassOf :Adult .
{aged("xsd:maxExclusive 18")} owl:disjointWith :Driver"""


def test_a_functional_property_gets_one_value_for_two_conditions():
    result = ask(AGES, "", ":a a :Adult ; :age ?years FILTER(?years < 30)", abducible=[":age"])
    assert explanations_of(result) == {"a age _:u0"}


def test_a_condition_keeps_out_the_values_that_would_contradict():
    [entry] = ask(AGES, ":a a :Driver", ":a :age ?years FILTER(?years < 30)").explanations
    assert set(entry.conditions[0].expression.split(" && ")) == {"?u0 < 30", "?u0 >= 18", "DATATYPE(?u0) = xsd:integer"}


@pytest.mark.parametrize("mode", ["representative", "named", "all"])
@pytest.mark.parametrize(("stored", "expected"), [(0, {"a years 0"}), (12, {"a years 12"}), (40, set())])
def test_a_value_under_a_functional_superproperty_must_be_the_stored_one(mode, stored, expected):
    ontology = f"{ONE_AGE} . :years rdfs:subPropertyOf :age"
    result = ask(ontology, f":a :age {stored}", ":a :years ?years FILTER(?years < 30)", mode=mode)
    assert explanations_of(result) == expected


def test_a_condition_that_makes_a_fact_needless_drops_the_explanation():
    ontology = f"{AGES} . {aged('xsd:maxExclusive 18')} owl:disjointWith :Adult"
    assert explanations_of(ask(ontology, "", ":a a :Adult ; :age ?years FILTER(?years < 30)")) == {"a age _:u0"}
