import json

import pytest
from click.testing import CliRunner

from endpoint import example
from endpoint.app import create_app
from endpoint.cli import main
from endpoint.settings import Settings

QUERY = "PREFIX : <http://example.org/> SELECT ?e { ?e a :Event ; :takesPlaceIn :porto }"
FORM = {"query": QUERY, "specialize": [":Event", ":takesPlaceIn"], "generalize": ":porto"}
AXIOMS = "<http://example.org/Concert> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <http://example.org/Event> ."


@pytest.fixture(scope="module")
def client(concerts):
    return create_app(concerts, Settings()).test_client()


def test_get_form_and_json_take_the_same_step(client):
    replies = [client.get("/explore", query_string=FORM), client.post("/explore", data=FORM)]
    entry = client.post("/explore", json=FORM).json["broader"][0]
    assert [reply.json["broader"][0] for reply in replies] == [entry, entry]
    step = client.post("/explore", json=FORM | {"at": entry["id"]}, headers={"Accept": "text/plain"})
    assert step.text.startswith("The query has 4 answers")


def test_axioms_come_as_text(client):
    reply = client.post("/explore", json=FORM | {"axioms": AXIOMS})
    assert [entry["edit"] for entry in reply.json["narrower"]] == ["Replace any event with any concert"]


@pytest.mark.parametrize(
    ("change", "status", "detail"),
    [
        ({"query": None}, 400, "has no query"),
        ({"axioms": str(example.ONTOLOGY)}, 400, "not Turtle"),
        ({"axioms": ["x"]}, 400, "must be text"),
        ({"axioms_text": AXIOMS}, 400, "no option 'axioms_text'"),
        ({"timeout": 1000}, 400, "timeout_cap"),
        ({"query": QUERY.replace("}", "MINUS { ?e a :Concert } }")}, 422, "cannot be explored"),
    ],
)
def test_bad_requests_are_problems(client, change, status, detail):
    reply = client.post("/explore", json=FORM | change)
    assert reply.status_code == status and detail in reply.json["detail"]


def test_the_command_prints_text_or_json_and_reads_axioms_from_a_file(tmp_path):
    command = ["explore", "--example", "--query", QUERY]
    assert "Replace Porto with Portugal" in CliRunner().invoke(main, [*command, "--generalize", ":porto"]).output
    assert CliRunner().invoke(main, command).exit_code == 2
    (tmp_path / "axioms.ttl").write_text(AXIOMS)
    command += ["--specialize", ":Event", "--axioms", str(tmp_path / "axioms.ttl"), "--format", "json"]
    assert json.loads(CliRunner().invoke(main, command).output)["stats"]["queries"] == 2
