import socket

import pytest
from rdflib import Graph, URIRef

from endpoint import example
from endpoint.app import create_app
from endpoint.changes import Stamp
from endpoint.formats import MEDIA_TYPES
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase
from sparql_abduct.store.remote import RemoteStore

QUERY = "PREFIX : <http://example.org/> SELECT ?c { ?c a :BookableConcert }"
FORM = {"query": QUERY, "answer": "c=:harbourJazzNight", "max_size": "1"}
JSON = {"Accept": "application/json"}


@pytest.fixture(scope="module")
def client(concerts):
    return create_app(concerts, Settings(request_bytes_cap=2000)).test_client()


def assert_problem(response, status, detail):
    assert (response.status_code, response.mimetype) == (status, "application/problem+json")
    assert response.json["status"] == status and detail in response.json["detail"]


def test_get_form_and_json_ask_the_same_question(client):
    form = FORM | {"abducible": [":ApprovedPermit", ":LicensedVenue"]}
    replies = [
        client.get("/why-not", query_string=form, headers=JSON),
        client.post("/why-not", data=form, headers=JSON),
        client.post("/why-not", data=form, headers=JSON, content_type="multipart/form-data"),
        client.post("/why-not", json=form, headers=JSON),
        client.post("/why-not", json=form | {"answer": {"c": ":harbourJazzNight"}, "max_size": 1}, headers=JSON),
    ]
    first, *others = (reply.json["explanations"] for reply in replies)
    assert len(first) == 2 and all(other == first for other in others)


def test_fix_picks_the_update_and_a_fix_of_the_query_has_none(client):
    update = {"Accept": MEDIA_TYPES["update"]}
    assert "permit17" in client.post("/why-not", json=FORM | {"fix": 1}, headers=update).text
    misspelt = FORM | {"query": QUERY.replace("BookableConcert", "Concret"), "fix": "1"}
    assert_problem(client.post("/why-not", data=misspelt, headers=update), 400, "Run its corrected query")


def test_turtle_is_the_default(client):
    response = client.get("/why-not", query_string=FORM)
    assert response.mimetype == "text/turtle"
    assert (None, None, URIRef("http://example.org/permit17")) in Graph().parse(data=response.text)


@pytest.mark.parametrize("media_type", MEDIA_TYPES.values())
def test_accept_picks_the_format(client, media_type):
    response = client.get("/why-not", query_string=FORM, headers={"Accept": f"*/*;q=0.1, {media_type}; charset=utf-8"})
    assert (response.status_code, response.mimetype, response.headers["Vary"]) == (200, media_type, "Accept")


@pytest.mark.parametrize(
    ("change", "detail"),
    [
        ({"query": ""}, "no query"),
        ({"maxsize": "2"}, "Did you mean 'max_size'"),
        ({"store": "anything"}, "no parameter 'store'"),
        ({"mode": ["all", "named"]}, "more than once"),
        ({"answer": ":harbourJazzNight"}, "VARIABLE=TERM"),
        ({"answer": ["c=:a", "?c=:b"]}, "two values"),
        ({"limit": "100001"}, "limit of at most 100000"),
        ({"max_size": "all"}, "max_size_cap"),
        ({"fix": "first"}, "fix must be a whole number"),
        ({"fix": "1"}, "set Accept to application/sparql-update"),
        ({"fix": "1", "rank": "2"}, "Both rank and fix"),
        ({"timeout": "301"}, "timeout of at most 300"),
    ],
)
def test_a_bad_parameter_is_a_400(client, change, detail):
    assert_problem(client.post("/why-not", data=FORM | change), 400, detail)


@pytest.mark.parametrize(
    ("body", "content_type", "status", "detail"),
    [
        ("{", "application/json", 400, "not JSON"),
        ("[]", "application/json", 400, "must be an object"),
        ("[" * 1500, "application/json", 400, "JSON"),
        ('{"query": "\\ud800"}', "application/json", 400, "UTF-8"),
        ('{"query": "ASK {}", "answer": {"x": []}}', "application/json", 400, "a term for each variable"),
        ("query=%FF", "application/x-www-form-urlencoded", 400, "UTF-8"),
        ("query=" + "a" * 2000, "application/x-www-form-urlencoded", 413, "request_bytes_cap"),
        ("ASK {}", "text/plain", 415, "application/json"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_body_is_refused(client, body, content_type, status, detail):
    assert_problem(client.post("/why-not", data=body, content_type=content_type), status, detail)


def test_other_refusals_are_problems_too(client):
    assert_problem(client.get("/why-not", query_string=FORM, headers={"Accept": "image/png"}), 406, "text/turtle")
    assert_problem(client.get("/whynot"), 404, "/why-not")
    assert_problem(client.put("/why-not"), 405, "POST")
    describing = {"query": "DESCRIBE ?s { ?s a ?c }"}
    assert client.post("/why-not", data=describing).status_code == 422


def test_a_syntax_error_has_its_line(client):
    response = client.post("/why-not", data={"query": "ASK {\n ?x ?? }"})
    assert (response.status_code, response.json["line"]) == (400, 2)


@pytest.mark.parametrize("limit", [{}, {"limit": "all"}])
def test_a_list_that_is_cut_at_the_cap_says_so(concerts, limit):
    capped = create_app(concerts, Settings(limit_cap=1, timeout_cap=20)).test_client()
    result = capped.post("/why-not", data=FORM | limit, headers=JSON).json
    assert len(result["explanations"]) == 1 and "limit" in [gap["reason"] for gap in result["incomplete"]]


def test_health_follows_the_store(client):
    assert client.get("/health").json == {"status": "ok"}
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        store = RemoteStore(f"http://127.0.0.1:{reserved.getsockname()[1]}/query", retries=0)
        down = create_app(KnowledgeBase(ontology=[example.ONTOLOGY], store=store, summary_max_age=0)).test_client()
        assert_problem(down.get("/health"), 503, "127.0.0.1")
        assert_problem(down.post("/why-not", data=FORM), 502, "127.0.0.1")


def test_the_status_warns_of_files_by_name_alone(tmp_path):
    ontology, data, reloads = tmp_path / "ontology.ttl", tmp_path / "data.ttl", Stamp()
    ontology.write_text("<urn:o> <http://www.w3.org/2002/07/owl#imports> <urn:absent> .")
    data.touch()
    client = create_app(KnowledgeBase(ontology, data), Settings(ontology=(str(ontology),)), reloads).test_client()
    ontology.write_text("no Turtle")
    reloads.renew()
    missing, empty, broken = client.get("/status").json["warnings"]
    assert missing.startswith("ontology.ttl imports <urn:absent>") and empty.startswith("data.ttl has no triples")
    assert "in use. ontology.ttl, line 1" in broken
