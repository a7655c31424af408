"""`why` and `audit` by every way in, and the commands as tests in CI."""

import csv
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import rdflib
from click.testing import CliRunner

from endpoint import example
from endpoint.app import create_app
from endpoint.cli import main
from endpoint.settings import Settings
from sparql_abduct import InputError, KnowledgeBase, StoreError
from sparql_abduct.client import Client
from sparql_abduct.store.outside_calls import is_update
from tests.support.relay import refuse, stall
from tests.support.servers import ROOT

EX = "PREFIX : <http://example.org/> "
VENUES = EX + "SELECT ?v { ?v a :LicensedVenue }"
BOOKABLE = EX + "SELECT ?c { ?c a :BookableConcert }"
QUESTIONS = {"why": {"query": VENUES, "answer": {"v": ":riversideHall"}}, "audit": {"query": BOOKABLE}}
JSON = {"Accept": "application/json"}


def run(command, *flags, query=None, answer=None):
    bindings = (word for binding in (answer or {}).items() for word in ("--answer", "=".join(binding)))
    return CliRunner().invoke(main, [command, *flags, *(["--query", query] if query else []), *bindings])


def post(knowledge_base, name, given, settings=None, headers=JSON):
    return create_app(knowledge_base, settings).test_client().post(f"/{name}", json=given, headers=headers)


def gist(document):
    """The parts of a result that depend on neither the time nor the summary."""
    gaps = [(gap["count"], [member["answer"] for member in gap["members"]]) for gap in document.get("gaps", ())]
    return document.get("justifications"), document.get("answers"), gaps


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_way_in_gives_the_same_result(concerts, served, name):
    given = QUESTIONS[name]
    own, remote = getattr(concerts, name)(**given), getattr(Client(served.url), name)(**given)
    printed = json.loads(run(name, "--example", "--format", "json", **given).stdout)
    assert type(remote) is type(own) and gist(own.to_json()) == gist(remote.to_json()) == gist(printed)
    assert own.justifications if name == "why" else own.answers == 3 and own.gaps[0].count == 1


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_route_gives_turtle_that_asserts_nothing_about_the_data(concerts, name):
    reply = post(concerts, name, QUESTIONS[name], headers={})
    graph = rdflib.Graph().parse(data=reply.text, format=reply.mimetype)
    assert reply.mimetype == "text/turtle" and len(graph) > 5
    assert not any(link.startswith("http://example.org/") for link in graph.predicates())


def test_the_update_of_why_takes_the_row_out():
    knowledge_base = KnowledgeBase(example.ONTOLOGY, example.DATA)
    knowledge_base.store.update(run("why", "--example", "--format", "update", "--fix", "1", **QUESTIONS["why"]).stdout)
    assert knowledge_base.why(**QUESTIONS["why"]).status == "missing"


def test_an_audit_of_a_class_is_a_work_list(concerts):
    printed = run("audit", "--example", "--format", "csv", query=":BookableConcert").stdout
    sent = post(concerts, "audit", {"query": ":BookableConcert"}, headers={"Accept": "text/csv"}).text
    for text in printed, sent:
        assert [row["individual"] for row in csv.DictReader(text.splitlines())] == [
            "http://example.org/harbourJazzNight"
        ]
    assert "neither a file nor a SPARQL query" in run("audit", "--example", query="queries/absent.rq").stderr


def test_an_audit_shows_its_progress_on_a_terminal_only(concerts):
    stages = []
    concerts.audit(BOOKABLE, progress=lambda stage, _done, _total: stages.append(stage))
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "endpoint", "audit", "--example", "--query", BOOKABLE, "--format", "json"]
    with subprocess.Popen(
        command, cwd=ROOT, env=os.environ | {"TERM": "xterm"}, stdout=subprocess.PIPE, stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        with open(screen, "rb", buffering=0) as pieces, suppress(OSError):
            while piece := pieces.read(4096):
                shown += piece
        assert json.load(process.stdout)["answers"] == 3
    assert stages[0].encode() in shown and run("audit", "--example", query=BOOKABLE).stderr == ""


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_route_keeps_the_caps_and_the_token_and_is_counted(concerts, name):
    client = create_app(concerts, Settings(token="secret", limit_cap=2, timeout_cap=20)).test_client()
    headers = JSON | {"Authorization": "Bearer secret"}
    assert client.post(f"/{name}", json=QUESTIONS[name]).status_code == 401
    for option, cap in ("limit", 2), ("timeout", 20):
        reply = client.post(f"/{name}", json=QUESTIONS[name] | {option: 21}, headers=headers)
        assert reply.status_code == 400 and f"{option} of at most {cap}" in reply.json["detail"]
    assert client.post(f"/{name}", json=QUESTIONS[name] | {"limit": "all"}, headers=headers).status_code == 200
    assert f'sparql_abduct_questions_total{{question="{name}"}} 1.0' in client.get("/metrics", headers=headers).text


@pytest.mark.parametrize(
    ("name", "given", "said"),
    [
        ("why", {"query": EX + "SELECT ?v { ?v a :Venue"}, "Query, line 1"),
        ("audit", {"query": EX + "SELECT ?v { ?v a :Venue"}, "Query, line 1"),
        ("why", {"query": "DELETE WHERE { ?s ?p ?o }"}, "Query, line 1"),
        ("audit", {"query": "DELETE WHERE { ?s ?p ?o }"}, "Query, line 1"),
        ("why", {"query": VENUES, "answer": {"w": ":porto"}}, "Its variables are ?v."),
        ("why", {"query": VENUES, "answer": {"v": "No Such Hall"}}, "Nothing was found with the label"),
        ("why", {"query": VENUES, "answer": {"v": ":riversideHal"}}, "Did you mean `:riversideHall`?"),
        ("audit", {"query": ":Bookable"}, "Did you mean ':BookableConcert'?"),
    ],
)
def test_bad_input_gets_the_same_clear_error_everywhere(concerts, name, given, said):
    with pytest.raises(InputError) as caught:
        getattr(concerts, name)(**given)
    printed, reply = run(name, "--example", **given), post(concerts, name, given)
    assert said in str(caught.value) and reply.json["detail"] == str(caught.value)
    assert (printed.exit_code, printed.stdout) == (2, "") and said in printed.stderr
    assert reply.status_code in (400, 422) and reply.mimetype == "application/problem+json"


def test_an_iri_that_occurs_nowhere_is_named_as_such_everywhere(concerts):
    given = {"query": VENUES, "answer": {"v": ":nobody"}}
    texts = str(concerts.why(**given)), run("why", "--example", **given).stdout, post(concerts, "why", given).text
    assert all("`:nobody` occurs in neither the data nor the ontology." in text for text in texts)


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_store_that_fails_gets_a_clear_error_everywhere(relay, name):
    relay.always, given = refuse(500, body=b"disk full"), QUESTIONS[name]
    remote = KnowledgeBase(example.ONTOLOGY, store=relay.store(retries=0), summary_max_age=0)
    with pytest.raises(StoreError, match="disk full"):
        getattr(remote, name)(**given)
    reply = post(remote, name, given)
    assert reply.status_code == 502 and "disk full" in reply.json["detail"]
    printed = run(name, "--ontology", example.ONTOLOGY, "--store", relay.url, "--exit-code", **given)
    assert (printed.exit_code, printed.stdout) == (1, "") and "disk full" in printed.stderr


@pytest.mark.parametrize("name", QUESTIONS)
def test_nothing_is_written(oxigraph, relay, name):
    oxigraph.replace(Path(example.DATA))
    remote = KnowledgeBase(example.ONTOLOGY, store=relay.store(update_url=relay.url), summary_max_age=0)
    headers = {"Accept": "application/sparql-update"}
    assert post(remote, name, QUESTIONS[name], Settings(allow_updates=True), headers).status_code == 200
    assert relay.requests and not any("update" in each.form or is_update(str(each.form)) for each in relay.requests)
    assert gist(getattr(remote, name)(**QUESTIONS[name]).to_json()) == gist(
        getattr(KnowledgeBase(example.ONTOLOGY, example.DATA), name)(**QUESTIONS[name]).to_json()
    )


@pytest.mark.parametrize(
    ("command", "given", "status"),
    [
        ("why-not", {"query": VENUES, "answer": {"v": ":blueWarehouse"}}, 3),
        ("why-not", {"query": VENUES, "answer": {"v": ":riversideHall"}}, 0),
        ("why", {"query": VENUES, "answer": {"v": ":riversideHall"}}, 3),
        ("why", {"query": VENUES, "answer": {"v": ":blueWarehouse"}}, 0),
        ("audit", {"query": BOOKABLE}, 3),
        ("audit", {"query": EX + "SELECT ?e { ?e a :Event ; :heldAt ?v }"}, 0),
        ("check", {}, 0),
    ],
)
def test_the_exit_code_tells_the_outcome_only_on_request(command, given, status):
    test, plain = run(command, "--example", "--exit-code", **given), run(command, "--example", **given)
    assert (test.exit_code, plain.exit_code) == (status, 0) and test.stdout


def test_check_exits_with_3_on_a_contradiction(tmp_path):
    (tmp_path / "more.ttl").write_text(EX + ":porto a :Concert .")
    test = run("check", "--example", "--data", str(tmp_path / "more.ttl"), "--exit-code")
    assert test.exit_code == 3 and "Porto" in test.stdout


@pytest.mark.parametrize(("command", "given"), [("why-not", QUESTIONS["why"]), *QUESTIONS.items(), ("check", {})])
def test_a_test_that_is_not_settled_in_time_fails(relay, command, given):
    relay.always = stall
    sources = "--ontology", example.ONTOLOGY, "--store", relay.url, "--summary-max-age", "0"
    test = run(command, *sources, "--timeout", "0.3", "--exit-code", **given)
    assert test.exit_code == 1 and "had not finished its reply" in test.stderr
