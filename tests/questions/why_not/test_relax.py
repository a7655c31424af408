"""The option `relax`, by each way in."""

import json

import pytest
from click.testing import CliRunner

from endpoint import example
from endpoint.app import create_app
from endpoint.cli import main
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase

QUERY = "PREFIX : <http://example.org/> SELECT ?c { ?c a :Concert ; :takesPlaceIn :lisbon }"
EXPECTED = ":harbourJazzNight"


@pytest.fixture(scope="module")
def kb():
    return KnowledgeBase(ontology=[example.ONTOLOGY], data=[example.DATA])


@pytest.fixture(scope="module")
def relaxations(kb):
    return kb.why_not(QUERY, {"c": EXPECTED}, relax=True, max_size=1).to_json()["relaxations"]


def test_each_relaxation_returns_the_tuple_and_counts_its_answers(kb, relaxations):
    before = set(kb.query(QUERY, reasoning=True))
    assert "Replace Lisbon with Portugal" in [entry["edit"] for entry in relaxations]
    for entry in relaxations:
        rows = set(kb.query(entry["query"], reasoning=True))
        assert (len(rows), len(rows - before)) == (entry["answers"], entry["gained"])
        assert kb.why_not(entry["query"], {"c": EXPECTED}, relax=True).status == "answer"


@pytest.mark.parametrize(
    ("query", "expected", "relax"),
    [
        (QUERY, EXPECTED, False),
        (QUERY.replace("lisbon", "porto"), EXPECTED, True),
        (QUERY.replace("}", "MINUS { ?c a :Venue } }"), EXPECTED, True),
        (QUERY, ":nobody", True),
    ],
)
def test_where_there_are_none(kb, query, expected, relax):
    assert kb.why_not(query, {"c": expected}, relax=relax, max_size=1).relaxations == ()


def test_the_command_line(relaxations):
    command = ["why-not", "--example", "--query", QUERY, "--answer", f"c={EXPECTED}", "--max-size", "1", "--relax"]
    assert "These broader queries return it:" in CliRunner().invoke(main, command).stdout
    assert json.loads(CliRunner().invoke(main, [*command, "--format", "json"]).stdout)["relaxations"] == relaxations


def test_http(kb, relaxations):
    client = create_app(kb, Settings()).test_client()
    as_json = {"Accept": "application/json"}
    form = {"query": QUERY, "answer": f"c={EXPECTED}", "max_size": "1", "relax": "true"}
    body = {"query": QUERY, "answer": {"c": EXPECTED}, "max_size": 1, "relax": True}
    assert client.post("/why-not", json=body, headers=as_json).json["relaxations"] == relaxations
    assert client.get("/why-not", query_string=form, headers=as_json).json["relaxations"] == relaxations
    assert "Replace Lisbon with Portugal" in client.post("/why-not", json=body, headers={"Accept": "text/turtle"}).text
