"""A small generated building, regular enough for counts to mean something."""

from sparql_abduct.logic.terms import TYPE
from tests.support.turtle import PROLOGUE

ONTOLOGY = """
:hasPoint a owl:ObjectProperty ; owl:inverseOf :isPointOf .
:feeds a owl:ObjectProperty . :near a owl:ObjectProperty, owl:SymmetricProperty .
:ZoneSensor rdfs:subClassOf :TemperatureSensor . :DuctSensor rdfs:subClassOf :TemperatureSensor .
:headOf a owl:ObjectProperty . :worksFor a owl:ObjectProperty . :Engineer rdfs:subClassOf :Person .
:Head owl:equivalentClass [ owl:intersectionOf ( :Person [ owl:onProperty :headOf ; owl:someValuesFrom :Team ] ) ] .
:installed a owl:DatatypeProperty ."""


def data(*, units=40, without=()):
    """Each unit has two sensors and feeds its room. Each team has five engineers, of whom the first is its head."""
    facts = []
    for n in range(units):
        facts += [f":unit_R{n} a :Unit", f":room_R{n} a :Room", f":unit_R{n} :feeds :room_R{n}"]
        facts += [f":unit_R{n} :hasPoint :flow_R{n}", f":flow_R{n} a :FlowSensor", f":unit_R{n} :installed {2000 + n}"]
        facts += [f":unit_R{n} :hasPoint :t{7 * n + 1}", f":t{7 * n + 1} a :ZoneSensor"]
        facts += [f":e{n} a :Engineer", f":e{n} :worksFor :team{n // 5}", f":team{n // 5} a :Team"]
        facts += [f":e{n} :headOf :team{n // 5}"] * (n % 5 == 0)
    assert set(without) <= set(facts)
    return "\n".join(f"{fact} ." for fact in dict.fromkeys(facts) if fact not in without)


def in_turtle(facts):
    lines = (" ".join(fact).replace(TYPE, "a").replace("<http://example.org/", ":").replace(">", "") for fact in facts)
    return ", ".join(sorted(lines))


def select(pattern):
    return f"{PROLOGUE}SELECT ?x {{ {pattern} }}"


NO_SENSOR = (":unit_R3 :hasPoint :t22", ":t22 a :ZoneSensor")
HAS_SENSOR = select("?x a :Unit . ?x :hasPoint ?s . ?s a :TemperatureSensor")
