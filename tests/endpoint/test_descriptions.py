"""The routes that describe the service: /status, /terms and /openapi.json."""

from pathlib import Path

import pytest

from endpoint import example
from endpoint.app import create_app
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase
from sparql_abduct.options import OPTIONS
from sparql_abduct.store.remote import RemoteStore
from tests.support.servers import eventually


@pytest.fixture(scope="module")
def app(concerts):
    return create_app(concerts, Settings(data=(example.DATA,)))


@pytest.fixture(scope="module", params=["embedded", "oxigraph", "virtuoso"])
def search(request, concerts):
    if request.param != "embedded":
        store = request.getfixturevalue(request.param).replace(Path(example.DATA))
        graphs = ["urn:test:data"] if request.param == "virtuoso" else []
        concerts = KnowledgeBase(example.ONTOLOGY, store=store, graphs=graphs, summary_max_age=0)
    client = create_app(concerts).test_client()
    return lambda text, **fields: client.get("/terms", query_string={"search": text, **fields}).json


def test_every_route_is_described_with_its_methods(app):
    paths = app.test_client().get("/openapi.json").json["paths"]
    braces = str.maketrans("<>", "{}")
    routes = {rule.rule.translate(braces): rule.methods - {"HEAD", "OPTIONS"} for rule in app.url_map.iter_rules()}
    assert {path: {key.upper() for key in item if key != "parameters"} for path, item in paths.items()} == routes


def test_the_described_parameters_and_formats_are_the_ones_taken(app):
    client = app.test_client()
    paths = client.get("/openapi.json").json["paths"]
    assert {parameter["name"] for parameter in paths["/why-not"]["get"]["parameters"]} >= OPTIONS.keys()
    for path in "/why-not", "/why", "/audit", "/rewrite", "/explore":
        operation = paths[path]["get"]
        fields = {p["name"]: p["schema"]["default"] for p in operation["parameters"] if "default" in p["schema"]}
        fields["query"] = "PREFIX : <http://example.org/> SELECT ?c { ?c a :Concert }"
        fields |= {"generalize": ":Concert"} if path == "/explore" else {}
        for media_type in operation["responses"]["200"]["content"]:
            response = client.get(path, query_string=fields, headers={"Accept": media_type})
            assert (response.status_code, response.mimetype) == (200, media_type), response.text


def test_status_has_the_summary_and_the_examples_questions(app):
    client = app.test_client()
    eventually(lambda: client.get("/status").json["summary"]["state"] == "ready")
    status = client.get("/status").json
    node = {tuple(node["classes"]): node["id"] for node in status["summary"]["nodes"]}
    start, end = node["<http://example.org/City>",], node["<http://example.org/Country>",]
    assert {"from": start, "property": "<http://example.org/locatedIn>", "to": end, "count": 3} in status["summary"][
        "edges"
    ]
    assert status["updates"] == {"enabled": False, "needs_token": False} and status["reasoning"] is False
    assert status["questions"] == example.questions() and status["prefixes"][""] == "http://example.org/"


def test_status_names_omitted_axioms_and_no_secret(tmp_path, relay):
    (tmp_path / "o.ttl").write_text(
        "PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX : <e:> :A owl:equivalentClass [ owl:unionOf (:B :C) ] ."
    )
    store = RemoteStore(relay.url.replace("//", "//me:hunter2@") + "?apikey=hunter2")
    knowledge_base = KnowledgeBase(tmp_path / "o.ttl", store=store, summary_max_age=0)
    response = create_app(knowledge_base, Settings(update_token="hunter2")).test_client().get("/status")
    (omitted,) = response.json["ontology"]["omitted"]
    assert ":B or :C" in omitted["axiom"] and omitted["reason"] and omitted["partly_used"]
    assert response.json["store"]["identity"] == relay.url and "hunter2" not in response.text


def test_terms_lists_classes_and_properties(app):
    terms = app.test_client().get("/terms").json
    assert {"term": "<http://example.org/Concert>", "name": ":Concert", "label": "concert"} in terms["classes"]
    assert {entry["name"]: entry["kind"] for entry in terms["properties"]}[":capacity"] == "data"
    assert "individuals" not in terms


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("JAZZ night", [":harbourJazzNight"]),
        ("posterA", [":posterArt"]),
        (":porto", [":porto"]),
        ("http://example.org/spain", [":spain"]),
        ("sevilha", [":seville"]),
        ("example", []),
        ('it\'s "quoted" \\ {', []),
    ],
)
def test_search_finds_individuals_by_label_or_local_name(search, text, names):
    assert [entry["name"] for entry in search(text)["individuals"]] == names


def test_search_is_limited_and_in_a_language(search):
    found = search("permit", limit=2)
    assert len(found["individuals"]) == 2 and ":ApprovedPermit" in [entry["name"] for entry in found["classes"]]
    assert search("lisb", language="pt")["individuals"][0]["label"] == "Lisboa"
