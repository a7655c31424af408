"""The faults of a query that let a row in, or let it in several times."""

import pytest

from sparql_abduct.results.model import SURE
from tests.support.small_questions import knowledge_base
from tests.support.turtle import PROLOGUE

DATA = """
:a a :User, :Banned ; :status "closed"@en ; :age 9 ; :size "9" ; :role :Admin ; :name "Ann Test" ;
   rdfs:label "A"@en, "Ah"@de ; :mail "1", "2" ; :phone 1, 2, 3 ; :order :o1, :o2 .
:o1 :price 5 . :o2 :price 5 .
:b a :User ; :status "open"@en ; :age 30 ; :size "30" ; :role :Guest ; :name "Bob" .
:c a :User ; :status "open"@en ; :age 40 ; :size "40" ; :role :Editor ; :name "Cy"
"""


@pytest.fixture(scope="module")
def kb():
    return knowledge_base(":mail rdfs:subPropertyOf :contact", DATA)


def users_with(clause):
    return f"{PROLOGUE}SELECT DISTINCT ?x {{ ?x a :User . {clause} }}"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("MINUS { ?y a :Banned }", "MINUS { ?x a :Banned }"),
        (
            "?x :age ?m MINUS { ?x :phone ?n FILTER(?n < ?m) }",
            "?x :age ?m FILTER NOT EXISTS { ?x :phone ?n FILTER(?n < ?m) }",
        ),
        ("MINUS { ?x a :banned }", "MINUS { ?x a :Banned }"),
        ("FILTER(!EXISTS { ?x a :Baned })", "FILTER(!EXISTS { ?x a :Banned })"),
        ('FILTER NOT EXISTS { ?x :status "closed" }', 'FILTER NOT EXISTS { ?x :status "closed"@en }'),
        ('?x :role ?r FILTER(?r != "Admin")', "?x :role ?r FILTER(?r != :Admin)"),
        ("?x :role ?r FILTER(?r NOT IN (:Admn, :Owner))", "?x :role ?r FILTER(?r NOT IN (:Admin, :Owner))"),
        ("?x :role ?r FILTER(?r != :Admin || ?r != :Guest)", "?x :role ?r FILTER(?r != :Admin && ?r != :Guest)"),
        ('?x :name ?n FILTER(!regex(?n, "test"))', '?x :name ?n FILTER(!regex(?n, "test", "i"))'),
        ('?x :size ?n FILTER(?n > "18")', "?x :size ?n FILTER(xsd:decimal(?n) > 18)"),
        ("OPTIONAL { ?x :mail ?m FILTER(!BOUND(?m)) }", "OPTIONAL { ?x :mail ?m } FILTER(!BOUND(?m))"),
        ("OPTIONAL { ?x :mail ?mail } FILTER(!BOUND(?mial))", "OPTIONAL { ?x :mail ?mail } FILTER(!BOUND(?mail))"),
    ],
)
def test_a_clause_that_lets_the_row_through_by_a_slip_is_corrected(kb, written, meant):
    first = kb.why(users_with(written), {"x": ":a"}).fixes[0]
    assert first.query == users_with(meant) and first.confidence >= SURE and first.rows.lost >= 1


@pytest.mark.parametrize(
    "clause",
    [
        "FILTER NOT EXISTS { ?x :role :Guest }",
        "FILTER NOT EXISTS { ?x :deletedAt ?time }",
        'FILTER NOT EXISTS { ?x :status "pending"@en }',
        "?x :age ?n FILTER(?n != 10)",
        'OPTIONAL { ?x rdfs:label ?l FILTER(LANG(?l) = "fr") }',
    ],
)
def test_a_clause_that_rightly_lets_the_row_through_is_left_alone(kb, clause):
    result = kb.why(users_with(clause), {"x": ":a"})
    assert not result.findings and {fix.kind for fix in result.fixes} == {"data"}


@pytest.mark.parametrize(
    ("query", "variables", "edit", "row"),
    [
        ("SELECT ?x { ?x :mail ?m ; :phone ?p ; :age ?n }", ("m", "p"), "SELECT DISTINCT ?x", []),
        ("SELECT ?x { ?x :contact ?m FILTER(isLiteral(?m)) }", ("m",), "SELECT DISTINCT ?x", []),
        ("SELECT ?x { { ?x a :User } UNION { ?x a :Banned } }", (), "SELECT DISTINCT ?x", []),
        ("SELECT ?x ?l { ?x a :User OPTIONAL { ?x rdfs:label ?l } }", ("l",), 'LANG(?l) = "en") }', ["A"]),
        ("SELECT ?x ?n { ?x a :User . ?X :name ?n }", ("X",), "?x :name", ["Ann Test"]),
        ("SELECT * { ?x :mail ?m ; :phone ?p } LIMIT 50", ("m", "p"), "GROUP BY ?x LIMIT", None),
        ("SELECT ?x (COUNT(?o) AS ?n) { ?x :order ?o ; :mail ?m } GROUP BY ?x", ("m",), "(DISTINCT ?o)", ["2"]),
        ("SELECT ?x (SUM(?p) AS ?n) { ?x :order ?o ; :mail ?m . ?o :price ?p } GROUP BY ?x", ("m",), "EXISTS", ["10"]),
    ],
)
def test_a_repeated_row_names_its_variables_and_comes_once_when_corrected(kb, query, variables, edit, row):
    result = kb.why(PROLOGUE + query, {"x": ":a"})
    [finding] = result.findings
    assert (finding.kind, finding.variables) == ("repeated-row", variables) and edit in result.fixes[0].query
    rows = kb.query(result.fixes[0].query, reasoning=":contact" in query)
    [own] = [list(map(str, each[1:])) for each in rows if each[0].endswith("/a")]
    assert row is None or own == row


def test_a_sum_of_equal_amounts_is_no_repetition(kb):
    query = "SELECT ?x (SUM(?p) AS ?n) { ?x :order ?o . ?o :price ?p } GROUP BY ?x"
    assert not kb.why(PROLOGUE + query, {"x": ":a", "n": 10}).findings
