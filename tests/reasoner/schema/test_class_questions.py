"""Patterns about classes and properties, and class expressions in queries."""

import pytest

from tests.support.small_questions import ask, explanations_of, in_words, knowledge_base
from tests.support.turtle import PROLOGUE, short, some

ONTOLOGY = f"""
:Gig rdfs:subClassOf :Concert ; rdfs:label "gig" . :Concert rdfs:subClassOf :Event , {some(":features", ":Band")} .
:Band rdfs:subClassOf :Artist . :Event owl:disjointWith :Artist . :Talk rdfs:subClassOf :Event .
:Show owl:equivalentClass [ owl:intersectionOf ( :Event {some(":features", ":Artist")} ) ] .
:headlines rdfs:subPropertyOf :playsAt . :playsAt owl:inverseOf :features . :features rdfs:domain :Event
"""


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?c rdfs:subClassOf :Show", "Concert Gig Nothing Show"),
        (":Gig rdfs:subClassOf+ ?c", "Concert Event Gig Show Thing"),
        ("?d rdfs:subClassOf :Event ; rdfs:label ?c", "gig"),
        ("?c owl:disjointWith :Gig", "Artist Band Nothing"),
        (f"?c owl:equivalentClass [ owl:intersectionOf ( :Event {some(':features', ':Artist')} ) ]", "Show"),
        ("?c rdfs:subPropertyOf :playsAt", "headlines playsAt"),
        (":features owl:inverseOf ?c", "playsAt"),
        (":headlines rdfs:range ?c", "Event Thing"),
        (f"?c a {some(':features', ':Artist')}", "g"),
        (":g a/rdfs:subClassOf* ?c FILTER(?c != owl:Thing)", "Concert Event Gig Show"),
    ],
)
def test_the_entailed_answers(pattern, expected):
    rows = knowledge_base(ONTOLOGY, ":g a :Gig").query(f"{PROLOGUE}SELECT DISTINCT ?c {{ {pattern} }}")
    assert " ".join(sorted(short(row.c.n3()) for row in rows)) == expected


def test_a_subsumption_is_proved_by_axioms():
    query = f"{PROLOGUE}SELECT ?c {{ ?c rdfs:subClassOf :Event }}"
    result = knowledge_base(ONTOLOGY).why_not(query, {"c": ":Gig"}, proofs=True)
    assert (result.status, result.complete, result.proof.stored) == ("answer", True, ())
    assert set(result.proof.axioms) == {"gig SubClassOf :Concert", ":Concert SubClassOf :Event"}
    assert in_words(result.proof.implied) == "Gig subClassOf Event"
    assert [finding.kind for finding in result.findings] == ["needs-reasoning"]


def test_a_subsumption_that_fails_shows_the_part_that_is_not_met():
    result = ask(ONTOLOGY, "", ":Talk rdfs:subClassOf :Show")
    assert (result.status, result.complete, result.findings[0].kind) == ("unexplained", True, "missing-axiom")
    assert "is an :Event, but not that it has a “:features” link to an :Artist" in result.findings[0].message


def test_a_class_expression_is_explained_by_facts():
    result = ask(ONTOLOGY, ":t :features :b", f":t a {some(':features', ':Artist')}", abducible=[":Band", ":Gig"])
    assert explanations_of(result) == {"b type Band", "t type Gig"}
    assert result.complete


def test_a_misspelt_class_is_no_missing_axiom():
    assert [finding.kind for finding in ask(ONTOLOGY, "", ":Gig rdfs:subClassOf :Evnt").findings] == ["unknown-term"]


def test_a_subsumption_that_an_unused_axiom_could_give_is_incomplete():
    ontology = ":A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] , :D . :D owl:disjointWith :B"
    assert [entry.reason for entry in ask(ontology, "", ":A rdfs:subClassOf :C").incomplete] == ["ontology"]
