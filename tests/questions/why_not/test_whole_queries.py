"""Aggregates, CONSTRUCT, limits in subqueries, SERVICE and open predicates. pyoxigraph judges the explanations."""

import pyoxigraph
import pytest

from sparql_abduct import InputError, KnowledgeBase
from sparql_abduct.store.embedded import EmbeddedStore
from tests.support.turtle import PREFIXES

PROLOGUE = """PREFIX : <http://example.org/>
PREFIX wikibase: <http://wikiba.se/ontology#>
PREFIX bd: <http://www.bigdata.com/rdf#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""
DATA = """
:alto a :Choir ; rdfs:label "Altos"@en . :bass a :Choir . :tenor a :Choir .
:ada :singsIn :alto ; :age 30 . :ben :singsIn :alto ; :age 40 . :cleo :singsIn :alto ; :age 50 .
:dan :singsIn :bass ; :age 20 ; :fee "9" . :eli :age 61 ; :fee "10" .
"""
SIZES = "SELECT ?c (COUNT(?p) AS ?n) { ?p :singsIn ?c } GROUP BY ?c"
LABELS = 'SERVICE wikibase:label { bd:serviceParam wikibase:language "de,en" . }'


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = tmp_path_factory.mktemp("choirs") / "data.ttl"
    path.write_text(PREFIXES + DATA)
    return path


@pytest.fixture(params=["embedded", "oxigraph", "virtuoso"])
def kb(request, data):
    if request.param == "embedded":
        return KnowledgeBase(data=data, summary_max_age=0)
    return KnowledgeBase(store=request.getfixturevalue(request.param).replace(PREFIXES + DATA), summary_max_age=0)


def ask(kb, query, **answer):
    return kb.why_not(PROLOGUE + query, answer, limit=5)


def rows_after(query, update=None):
    store = pyoxigraph.Store()
    store.load(PREFIXES + DATA, pyoxigraph.RdfFormat.TURTLE)
    if update:
        store.update(update)
    return [tuple(term and term.value.rpartition("/")[2] for term in row) for row in store.query(PROLOGUE + query)]


def test_a_missing_group_is_explained_by_its_pattern(kb):
    result = ask(kb, SIZES, c=":tenor")
    assert ("tenor", "1") in rows_after(SIZES, result.to_update())
    assert ask(kb, SIZES, c=":alto", n=3).status == "answer"


@pytest.mark.parametrize(
    ("query", "answer", "facts"),
    [
        (SIZES, {"n": 3}, 2),
        (f"{SIZES} HAVING(COUNT(?p) > 1)", {}, 1),
        (f"{SIZES} HAVING(3 <= COUNT(DISTINCT ?p))", {}, 2),
        (f"SELECT ?c ?n {{ {{ {SIZES} }} FILTER(?n >= 2) }}", {}, 1),
    ],
)
def test_a_count_is_explained_by_the_facts_that_it_lacks(kb, query, answer, facts):
    result = ask(kb, query, c=":bass", **answer)
    assert {len(each.facts) for each in result.explanations} == {facts}
    for rank in range(1, len(result.explanations) + 1):
        assert ("bass", str(1 + facts)) in rows_after(query, result.to_update(rank))
    (finding,) = result.findings
    assert (finding.kind, finding.query, len(finding.stored)) == ("aggregate", None, 1)
    assert " is 1, but " in finding.message


@pytest.mark.parametrize(
    ("query", "answer", "words"),
    [
        ("SELECT ?c (SUM(?a) AS ?n) { ?p :singsIn ?c ; :age ?a } GROUP BY ?c", {"n": 99}, "SUM(?a) is 120"),
        ("SELECT ?c { ?p :singsIn ?c ; :age ?a } GROUP BY ?c HAVING(MAX(?a) < 45)", {}, "MAX(?a) is 50"),
        (SIZES, {"n": 2}, "COUNT(?p) is 3"),
    ],
)
def test_another_value_is_shown_with_the_rows_behind_it(kb, query, answer, words):
    result = ask(kb, query, c=":alto", **answer)
    (finding,) = result.findings
    assert (result.status, result.is_cut_off, result.complete, finding.kind) == (
        "unexplained",
        False,
        False,
        "aggregate",
    )
    assert words in finding.message
    assert {fact[0] for fact in finding.stored} == {f"<http://example.org/{name}>" for name in ("ada", "ben", "cleo")}


def test_a_count_of_none(kb):
    assert ask(kb, "SELECT (COUNT(*) AS ?n) { ?p :singsIn :tenor }", n=0).status == "answer"
    result = ask(kb, "SELECT ?c (COUNT(?p) AS ?n) { ?c a :Choir . ?p :singsIn ?c } GROUP BY ?c", c=":tenor", n=0)
    (finding,) = result.findings
    assert (finding.kind, result.explanations) == ("empty-group", ())
    assert ("tenor", "0") in rows_after(finding.query)


def test_a_key_that_is_worked_out(kb):
    query = "SELECT ?old (COUNT(*) AS ?n) { ?p :age ?a } GROUP BY (STR(?a) AS ?old)"
    assert ask(kb, query, old='"30"', n=1).status == "answer"
    assert ask(kb, query, old='"31"').status != "answer"


def test_a_limit_in_a_subquery(kb):
    query = "SELECT ?p { { SELECT ?p { ?p :age ?a } ORDER BY ?a LIMIT 2 } ?p :singsIn ?c }"
    assert ask(kb, query, p=":ada").status == "answer"
    result = ask(kb, query, p=":ben")
    assert result.is_cut_off
    assert "`LIMIT 2` in the subquery" in result.findings[0].message
    assert ("ben",) in rows_after(result.findings[0].query)
    assert "may still cut" in ask(kb, query, p=":eli").warnings[0]


def test_construct_by_a_tuple_or_by_a_triple(kb):
    query = "CONSTRUCT { ?c :has ?p . ?p a :Singer . ?c a :Singer } WHERE { ?p :singsIn ?c }"
    by_tuple = ask(kb, query, c=":bass", p=":eli")
    by_triple = ask(kb, query, subject=":bass", predicate=":has", object=":eli")
    assert by_tuple.explanations == by_triple.explanations != ()
    assert ask(kb, query, subject=":bass", object=":Singer", predicate="rdf:type").status == "answer"
    with pytest.raises(InputError, match="No pattern of the CONSTRUCT template"):
        ask(kb, query, subject=":bass", predicate=":owns")


def test_the_label_service_is_understood_and_kept(kb):
    query = f"SELECT ?c ?cLabel {{ {LABELS} . ?c :singsIn :ada }}"
    (finding,) = ask(kb, query, c=":alto").findings
    assert finding.query == PROLOGUE + query.replace("?c :singsIn :ada", ":ada :singsIn ?c")
    assert kb.why_not(finding.query, {"cLabel": '"Altos"@en'}).status == "answer"


def test_open_predicates_in_a_query_of_eight_patterns(kb):
    query = """SELECT ?x { ?x ?p1 ?c . ?c a :Choir . ?c ?p2 ?k . ?y ?p3 ?c . ?y ?p4 ?v . ?x ?p5 ?w .
                           ?y :age 50 . ?x :fee ?f }"""
    assert ask(kb, query.replace(":fee", ":age"), x=":ada").status == "answer"
    result = ask(kb, query, x=":ada")
    assert not result.complete
    assert ("ada",) in rows_after(query, result.to_update())


@pytest.fixture
def federated(data, oxigraph):
    oxigraph.replace(PREFIXES + ":ada :bornIn :york . :eli :bornIn :hull .")
    url = oxigraph.url
    kb = KnowledgeBase(store=EmbeddedStore([data], allowed=[url]), summary_max_age=0)
    return kb, f"SELECT ?p {{ ?p :singsIn ?c SERVICE <{url}> {{ ?p :bornIn ?town }} }}"


def test_a_service_block_is_evaluated_and_gets_no_facts(federated):
    kb, query = federated
    assert ask(kb, query, p=":ada").status == "answer"
    assert {fact[1] for each in ask(kb, query, p=":eli").explanations for fact in each.facts} == {
        "<http://example.org/singsIn>"
    }
    result = ask(kb, query, p=":ben")
    assert (result.explanations, [finding.kind for finding in result.findings]) == ((), ["service"])
    assert ask(kb, query.replace(":singsIn", ":singIn"), p=":ada").findings[0].query == PROLOGUE + query


def test_a_service_that_is_not_allowed_is_refused(federated, data):
    with pytest.raises(InputError, match="is refused"):
        ask(KnowledgeBase(data=data, summary_max_age=0), federated[1], p=":ada")
