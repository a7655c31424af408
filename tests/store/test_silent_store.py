"""A store that accepts a request and never replies."""

import socket
import threading
import time

import pytest
from click.testing import CliRunner

from endpoint import example
from endpoint.app import create_app
from endpoint.changes import Stamp
from endpoint.cli import main
from sparql_abduct import KnowledgeBase, RemoteStore, StoreError, StoreTimeoutError
from sparql_abduct.runtime.deadline import Deadline, StoreOutOfTime
from tests.support.relay import passed, refuse, stall, trickle

HANG_SECONDS = 10
QUERY = "PREFIX : <http://example.org/> SELECT ?x { ?x a :B }"
DATA = "<http://example.org/A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <http://example.org/B> ."


@pytest.fixture(autouse=True)
def hang_guard(oxigraph):
    started = time.monotonic()
    yield
    assert time.monotonic() - started < HANG_SECONDS


@pytest.mark.parametrize("fault", [stall, trickle()])
def test_the_deadline_says_which_store_it_waited_for(relay, fault):
    relay.always = fault
    store = RemoteStore(relay.url.replace("//", "//me:hunter2@") + "?apikey=hunter2")
    with pytest.raises(StoreOutOfTime) as raised:
        store.select("ASK { }", Deadline(0.2))
    assert raised.value.identity == relay.url and raised.value.waited > 0.1


@pytest.mark.parametrize("fault", [stall, trickle()])
def test_the_first_question_waits_for_the_axioms_within_its_timeout(relay, fault):
    relay.always = fault
    kb = KnowledgeBase(store=relay.url)
    for ask in kb.why_not, kb.query, kb.rewrite, kb.explore:
        with pytest.raises(StoreTimeoutError, match=f"{relay.url} had not sent its axioms"):
            ask(QUERY, timeout=0.1)
    assert len(relay.requests) == 1


def test_axioms_that_come_late_are_used(relay, oxigraph, tmp_path):
    (tmp_path / "data.nt").write_text(DATA)
    oxigraph.replace(tmp_path / "data.nt")
    release = threading.Event()
    relay.faults = [lambda exchange: release.wait(HANG_SECONDS) and passed(exchange)]
    kb = KnowledgeBase(store=relay.url, summary_max_age=0)
    release.set()
    assert len(kb.why_not(QUERY, {"x": ":ann"}).explanations) == 2


def test_a_store_that_is_down_or_refuses_fails_in_the_constructor(relay):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(StoreError, match="Cannot reach"):
            KnowledgeBase(store=RemoteStore(f"http://127.0.0.1:{reserved.getsockname()[1]}/query", retries=4))
    for status in 401, 503:
        relay.always = refuse(status)
        with pytest.raises(StoreError, match=str(status)):
            KnowledgeBase(store=relay.url)


def test_a_store_that_failed_is_asked_again(relay):
    relay.always = refuse(401)
    kb = KnowledgeBase(store=relay.url, lazy=True, summary_max_age=0)
    with pytest.raises(StoreError, match="401"):
        kb.query("ASK { }")
    relay.always = None
    assert kb.query("ASK { }").askAnswer


COMMANDS = {
    "query": ["--query", QUERY],
    "explore": ["--query", QUERY, "--generalize", ":B"],
    "materialize": [],
    "summary": [],
    "check": [],
}


@pytest.mark.parametrize("command", [*COMMANDS, "why-not", "rewrite"])
def test_each_command_holds_its_timeout_without_an_ontology_file(relay, command):
    relay.always = stall
    flags = COMMANDS.get(command, ["--query", QUERY])
    result = CliRunner().invoke(main, [command, *flags, "--store", relay.url + "?key=hunter2", "--timeout", "0.2"])
    assert result.exit_code == 1 and relay.url in result.stderr and "hunter2" not in result.output


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_names_the_store_with_an_ontology_file(relay, command, tmp_path):
    relay.always = stall
    path = tmp_path / "ontology.nt"
    path.write_text(
        DATA + DATA.replace("2000/01/rdf-schema#subClassOf", "2002/07/owl#disjointWith").replace("/A", "/C")
    )
    sources = ["--ontology", str(path), "--store", relay.url]
    assert relay.url in CliRunner().invoke(main, [command, *COMMANDS[command], *sources, "--timeout", "0.4"]).output


@pytest.mark.parametrize("reasoning", ["true", "false"])
def test_the_service_names_the_store(relay, reasoning):
    relay.always = stall
    client = create_app(KnowledgeBase(example.ONTOLOGY, store=relay.url)).test_client()
    reply = client.post("/sparql", data={"query": QUERY, "timeout": 0.2, "reasoning": reasoning})
    assert reply.status_code == 504 and relay.url in reply.json["detail"]


def test_a_reload_does_not_hold_a_request_past_its_timeout(relay):
    reloads = Stamp()
    client = create_app(KnowledgeBase(store=relay.url, summary_max_age=0), None, reloads).test_client()
    relay.always = stall
    reloads.renew()
    reply = client.post("/why-not", data={"query": QUERY, "timeout": 0.2})
    assert reply.status_code == 504 and relay.url in reply.json["detail"]
