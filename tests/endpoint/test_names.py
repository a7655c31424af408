"""/names calls a term what the sentences of a result call it."""

import pytest

from endpoint.app import create_app
from sparql_abduct import KnowledgeBase

DATA = """PREFIX : <http://e/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
:Abbey_Road a :Album ; :title "Abbey Road" . :Help a :Album ; :year 1965 .
:year a <http://www.w3.org/2002/07/owl#DatatypeProperty> ; rdfs:label "Has year" .
:a1 rdfs:label "Springfield" . :a2 rdfs:label "Springfield" . :rome rdfs:label "Rome"@en, "Roma"@it ."""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    (data := tmp_path_factory.mktemp("albums") / "data.ttl").write_text(DATA)
    knowledge_base = KnowledgeBase(data=[data])
    knowledge_base.summaries.refresh()
    return create_app(knowledge_base).test_client()


def test_a_term_has_the_name_that_the_cause_gives_it(client):
    question = {"query": "SELECT ?a { ?a a :Album ; :year ?y }", "answer": {"a": "Abbey Road"}, "order": "likely"}
    result = client.post("/why-not", json=question, headers={"Accept": "application/json"}).json
    assert "Abbey Road" in result["cause"]["message"]
    names = client.post("/names", json={"term": [":Abbey_Road", ":year"]}).json["names"]
    assert names == {":Abbey_Road": "Abbey Road", ":year": "has year"}


def test_a_well_known_prefix_is_read_and_given_back(client):
    reply = client.get("/names", query_string={"term": "wd:Q42"}).json
    assert reply == {"names": {"wd:Q42": "Q42"}, "prefixes": {"wd": "http://www.wikidata.org/entity/"}}


def test_namesakes_are_told_apart_by_the_callers_prefixes(client):
    fields = {
        "term": [":a1", ":a2", ":Help", ":rome", "<http://n/7>", "<a b>"],
        "prefix": "n=http://n/",
        "language": "it",
    }
    assert client.get("/names", query_string=fields).json["names"] == {
        ":a1": "Springfield (:a1)",
        ":a2": "Springfield (:a2)",
        ":Help": "Help",
        ":rome": "Roma",
        "<http://n/7>": "n:7",
    }


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [({"prefix": "n"}, "namespace"), ({"term": [f":t{n}" for n in range(1001)]}, "1,000")],
)
def test_bad_input_is_named(client, fields, complaint):
    response = client.post("/names", json=fields)
    assert response.status_code == 400 and complaint in response.json["detail"]
