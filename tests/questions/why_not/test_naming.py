import pytest
import rdflib

from sparql_abduct import InputError, KnowledgeBase
from sparql_abduct.evidence.names import name_search

DATA = """
@prefix : <http://e/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:p1 a :Person ; rdfs:label "Mary Smith"@en, "Maria Schmidt"@de ; :nick "Molly"@en ; :knows :p2 .
:p2 a :Person ; <http://xmlns.com/foaf/0.1/name> "Bob" .
:p3 a :Person ; rdfs:label "Ann" . :p4 a :Person ; rdfs:label "Ann"@fr . :p5 a :Person ; rdfs:label "ANN" .
:film a :Person ; rdfs:label "Alien: Resurrection" .
<http://other/ns#carl> a :Person . <http://other/New_York> a :Person . :twin a :Person . <http://other/twin> a :Person .
<http://www.wikidata.org/entity/Q42> a :Person . :CL_01 a :Person ; :age 3 .
"""
PEOPLE = "PREFIX : <http://e/> SELECT ?x { ?x a :Person }"


@pytest.fixture(scope="module", params=["embedded", "ontology", "oxigraph", "virtuoso"])
def kb(request, tmp_path_factory):
    (path := tmp_path_factory.mktemp("naming") / "data.ttl").write_text(DATA)
    if request.param in ("embedded", "ontology"):
        return KnowledgeBase(path, path) if request.param == "ontology" else KnowledgeBase(data=path)
    server = request.getfixturevalue(request.param)
    server.clear()
    server.load(path, "http://e/graph")
    return KnowledgeBase(store=server.url, graphs=["http://e/graph"], summary_max_age=0)


@pytest.mark.parametrize(
    ("name", "meant"),
    {
        "Mary Smith": ":p1",
        "maria schmidt": ":p1",
        '"Mary Smith"': ":p1",
        "“Bob”": ":p2",
        "p3": ":p3",
        "CL:01": ":CL_01",
        "ANN": ":p5",
        "Alien: Resurrection": ":film",
        "Carl": "<http://other/ns#carl>",
        "New York": "<http://other/New_York>",
    }.items(),
)
def test_a_label_or_local_name_stands_for_its_term(kb, name, meant):
    result = kb.why_not(PEOPLE, {"x": name})
    assert result.status == "answer" and result.warnings[-1].endswith(f"was read as {meant}.")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Ann", "could mean :p3 or :p4"),
        ("twin", "could mean :twin or <http://other/twin>"),
        ("Nobody", "Nothing was found"),
        ("Marie Smith", "Did you mean :p1"),
        ('"Mary Smith', "Cannot read"),
        ("nope:p1", "prefix `nope:`"),
    ],
)
def test_a_name_of_several_terms_or_none_is_refused(kb, name, message):
    with pytest.raises(InputError, match=message):
        kb.why_not(PEOPLE, {"x": name})


def test_a_bare_text_is_a_literal_where_the_property_has_literals(kb):
    query = "PREFIX : <http://e/> SELECT * { ?x rdfs:label ?label ; :nick ?nick ; :knows ?friend }"
    assert kb.why_not(query, {"label": "Maria Schmidt", "nick": "Molly", "friend": "Bob"}).status == "answer"


def test_a_bare_text_is_not_guessed_to_be_a_number_or_a_computed_value(kb):
    assert kb.why_not("SELECT ?n { ?x <http://e/age> ?n }", {"n": "many"}).warnings[-1].endswith('read as "many".')
    with pytest.raises(InputError, match="Cannot read 'Bob'"):
        kb.why_not("SELECT (STR(?x) AS ?n) { ?x a ?c }", {"n": "Bob"})


def test_an_answer_may_use_a_well_known_prefix(kb):
    assert kb.why_not(PEOPLE, {"x": "wd:Q42"}).status == "answer"


def test_an_exact_name_is_found_past_the_scan(monkeypatch):
    monkeypatch.setattr(name_search, "SCANNED_FOR_WHOLE", 0)
    kb = KnowledgeBase(data=rdflib.Graph().parse(data=DATA))
    assert {kb.why_not(PEOPLE, {"x": name}).status for name in ("Mary Smith", "carl")} == {"answer"}
