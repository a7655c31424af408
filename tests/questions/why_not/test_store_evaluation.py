"""Extension functions, searches and hints, which the store evaluates."""

import pytest

from sparql_abduct import IncompleteAnswersWarning, InputError, KnowledgeBase
from sparql_abduct.questions.why_not import observer

PREFIXES = """PREFIX : <http://example.org/>
PREFIX geo: <http://www.opengis.net/ont/geosparql#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""
SITES = f"""{PREFIXES}
:mill a :Site ; :name "Old harbour mill" ; :shape [ geo:asWKT "POINT(2 2)"^^geo:wktLiteral ] ; :floors 4 .
:barn a :Site ; :name "North barn" ; :shape [ geo:asWKT "POINT(30 30)"^^geo:wktLiteral ] ; :floors 9 .
:pier :name "Harbour pier" ; :shape [ geo:asWKT "POINT(3 1)"^^geo:wktLiteral ] ; :floors 1 .
:shed a :Site .
"""
SQUARE = '"POLYGON((1 0, 5 0, 5 5, 1 5, 1 0))"^^geo:wktLiteral'
SITE = "<http://example.org/pier>", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "<http://example.org/Site>"


@pytest.fixture(params=["embedded", "oxigraph"])
def kb(request, tmp_path):
    if request.param == "oxigraph":
        return KnowledgeBase(store=request.getfixturevalue("oxigraph").replace(SITES), summary_max_age=0)
    (tmp_path / "sites.ttl").write_text(SITES)
    return KnowledgeBase(data=tmp_path / "sites.ttl")


@pytest.fixture(scope="module")
def on_virtuoso(virtuoso):
    store = virtuoso.replace(SITES.replace("geo:wktLiteral", ":text"))
    virtuoso.sql("DB.DBA.RDF_OBJ_FT_RULE_ADD(null, null, 'all'); DB.DBA.VT_INC_INDEX_DB_DBA_RDF_OBJ();")
    return KnowledgeBase(store=store, graphs=[virtuoso.GRAPH], summary_max_age=0)


def ask(kb, pattern, expected):
    return kb.why_not(f"{PREFIXES}SELECT ?x {{ {pattern} }}", {"x": expected}, max_size=1)


def facts(result):
    return [list(entry.facts) for entry in result.explanations]


def test_a_geosparql_function_is_a_test(kb):
    pattern = f"?x a :Site ; :shape/geo:asWKT ?at FILTER(geof:sfWithin(?at, {SQUARE}))"
    assert ask(kb, pattern, ":mill").status == "answer"
    assert ask(kb, pattern, ":barn").status != "answer"
    assert facts(ask(kb, pattern, ":pier")) == [[SITE]]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (f"?x :shape/geo:asWKT ?at FILTER(geo:sfWithin(?at, {SQUARE}))", "geof:sfWithin"),
        (f"?x :shape/geo:asWKT ?at BIND(geof:within(?at, {SQUARE}) AS ?in) FILTER(?in)", "geof:sfWithin"),
        ("?x :name ?n FILTER(CONTAINS(<http://www.w3.org/2005/xpath-functions#lower-case>(?n), 'old'))", "LCASE"),
        ("?x :floors ?n FILTER(xsd:int(?n) = 4)", "xsd:integer"),
    ],
)
def test_a_function_of_another_name_is_a_slip(kb, written, meant):
    result = ask(kb, written, ":mill")
    assert (result.cause.kind, result.explanations) == ("query", ())
    assert f"The function is `{meant}`" in result.findings[0].message
    assert "http://example.org/mill" in {str(row[0]) for row in kb.query(result.fixes[0].query)}


def test_a_function_that_nobody_has_is_named(kb):
    result = ask(kb, "?x :floors ?n BIND(:luck(?n) AS ?unread)", ":mill")
    assert (result.status, result.cause.kind, result.fixes) == ("unexplained", "query", ())
    assert "no function `:luck`" in result.cause.message
    with pytest.raises(InputError, match=r"function <\S+luck> is not supported"):
        kb.query(f"{PREFIXES} SELECT ?x {{ ?x :floors ?n FILTER(:luck(?n)) }}")


def test_a_hint_for_another_store_is_taken_out(kb):
    result = ask(kb, "?x a :Site . hint:Prior hint:runFirst true . ?x :floors 4", ":mill")
    assert "hint for Blazegraph" in result.cause.message
    assert " ".join(result.fixes[0].query.split()).endswith("{ ?x a :Site . ?x :floors 4 }")


def test_a_search_that_the_store_lacks_becomes_a_filter(kb):
    result = ask(kb, "?x :name ?n . ?n bif:contains 'Harbour'", ":mill")
    assert "It needs Virtuoso" in result.cause.message and not result.explanations
    assert len(kb.query(result.fixes[0].query)) == 2


def test_the_arguments_of_a_search_are_no_missing_facts(kb):
    result = ask(kb, "(?x ?score) <http://jena.apache.org/text#query> (:name 'mill') . ?x a :Site", ":mill")
    assert (result.explanations, result.complete, result.cause.kind) == ((), False, "query")
    assert "It needs Jena" in result.cause.message


def test_a_full_text_search_runs_on_virtuoso(on_virtuoso):
    pattern = "?x a :Site ; :name ?n . ?n bif:contains 'harbour'"
    assert ask(on_virtuoso, pattern, ":mill").status == "answer"
    lacking = ask(on_virtuoso, pattern, ":pier")
    assert (facts(lacking), lacking.complete) == ([[SITE]], False)
    assert 'does not find ?n = "North barn"' in ask(on_virtuoso, pattern, ":barn").cause.message


def test_the_patterns_beside_a_search_are_read_under_the_ontology(on_virtuoso, tmp_path):
    (tmp_path / "sites.ttl").write_text(f"{PREFIXES} :Site <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Place .")
    kb = KnowledgeBase(tmp_path / "sites.ttl", store=on_virtuoso.store, summary_max_age=0)
    query = f"{PREFIXES} PREFIX bif: <bif:> SELECT ?x {{ ?x a :Place ; :name ?n . ?n bif:contains 'harbour' }}"
    with pytest.warns(IncompleteAnswersWarning, match="A search"):
        assert [str(row.x) for row in kb.query(query)] == ["http://example.org/mill"]


def test_a_search_for_a_part_of_a_word_is_corrected(on_virtuoso):
    result = ask(on_virtuoso, "?x :name ?n . ?n bif:contains 'harb'", ":mill")
    assert 'FILTER(CONTAINS(LCASE(STR(?n)), "harb"))' in result.fixes[0].query


def test_a_function_of_the_stores_own_is_evaluated_there(on_virtuoso):
    pattern = "?x a :Site ; :floors ?n FILTER(bif:power(?n, 2) < 20)"
    assert ask(on_virtuoso, pattern, ":mill").status == "answer"
    lacking = ask(on_virtuoso, pattern, ":pier")
    assert (facts(lacking), lacking.complete) == ([[SITE]], False)
    rejected = ask(on_virtuoso, pattern, ":barn")
    assert (rejected.cause.kind, rejected.explanations) == ("query", ())
    assert "rejects ?n = 9. `bif:power(?n, 2)` is " in rejected.cause.message and "81" in rejected.cause.message
    assert "no function `bif:luck`" in ask(on_virtuoso, "?x :floors ?n FILTER(bif:luck(?n))", ":mill").cause.message


def test_a_value_to_choose_is_one_that_the_store_passed(on_virtuoso):
    (entry,) = ask(on_virtuoso, "?x :floors ?n FILTER(bif:power(?n, 2) > 20)", ":shed").to_json()["explanations"]
    assert "9" in entry["conditions"][0]["expression"] and "4" not in entry["conditions"][0]["expression"]


def test_a_function_under_negation_stays_sound(on_virtuoso):
    pattern = "?x :name ?name FILTER NOT EXISTS { ?x :floors ?n FILTER(bif:power(?n, 2) > 20) }"
    assert ask(on_virtuoso, pattern, ":mill").status == "answer"
    excluded = ask(on_virtuoso, pattern, ":barn")
    assert (excluded.status, excluded.explanations) == ("unexplained", ())


def test_a_match_beyond_the_sampled_values_is_found(on_virtuoso, monkeypatch):
    monkeypatch.setattr(observer, "MAX_BRANCHES", 1)
    for square in 1, 16, 81:
        query = f"{PREFIXES} ASK {{ ?x :floors ?n FILTER(bif:power(?n, 2) = {square}) }}"
        assert on_virtuoso.why_not(query, findings=False).status == "answer"
