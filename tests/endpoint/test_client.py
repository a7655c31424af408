import math
import socket
from dataclasses import replace

import pytest
from rdflib import Literal, URIRef
from rdflib.compare import isomorphic

from endpoint import example
from sparql_abduct import InputError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.client import Client, ServiceError
from tests.support.servers import Served

EX = "PREFIX : <http://example.org/> "
BOOKABLE = f"{EX} SELECT ?c {{ ?c a :BookableConcert }}"
QUESTIONS = [(question["query"], question["answer"], question["options"]) for question in example.questions()] + [
    (BOOKABLE, {"c": URIRef("http://example.org/harbourJazzNight")}, {"abducible": [], "limit": math.inf}),
    (f"{EX} SELECT * {{ ?v :capacity ?n }}", {"v": ":blueWarehouse", "n": Literal(9)}, {"abducible": {":capacity"}}),
]


@pytest.fixture(scope="module")
def client(served):
    return Client(served.url)


@pytest.mark.parametrize(("query", "answer", "options"), QUESTIONS, ids=range(len(QUESTIONS)))
def test_why_not_gives_the_librarys_result(client, concerts, query, answer, options):
    remote, local = (replace(kb.why_not(query, answer, **options), stats={}) for kb in (client, concerts))
    assert remote == local


@pytest.mark.parametrize("reasoning", [False, True])
def test_query_gives_the_librarys_result(client, concerts, reasoning):
    def both(query):
        return (kb.query(f"{EX} {query}", reasoning=reasoning) for kb in (client, concerts))

    remote, local = both("SELECT ?e ?p { ?e :takesPlaceIn|:heldAt ?p }")
    assert sorted(remote) == sorted(local) != []
    assert [result.askAnswer for result in both("ASK { ?c a :BookableConcert }")] == [reasoning] * 2
    assert isomorphic(*(result.graph for result in both("CONSTRUCT WHERE { ?c a :Concert ; :heldAt ?v }")))


def test_rewrite_and_explore_give_the_librarys_results(client, concerts):
    assert client.rewrite(BOOKABLE) == concerts.rewrite(BOOKABLE)
    query = f"{EX} SELECT ?c {{ ?c a :Concert ; :takesPlaceIn :porto }}"
    assert client.explore(query, generalize=[":porto"]) == concerts.explore(query, generalize=[":porto"])


def test_errors_are_the_librarys(client):
    with pytest.raises(InputError) as refusal:
        client.why_not("ASK {\n ?x 'é' }")
    assert refusal.value.line == 2 and "`'é'`" in str(refusal.value)
    with pytest.raises(UnsupportedQueryError):
        client.why_not("DESCRIBE <urn:a>")
    with pytest.raises(InputError):
        client.query("SELECT {")
    with pytest.raises(StoreTimeoutError):
        client.query("SELECT (COUNT(*) AS ?x) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }", timeout=0.1)
    with socket.socket() as reserved, pytest.raises(ServiceError, match="Check that the service runs"):
        reserved.bind(("127.0.0.1", 0))
        Client(f"http://127.0.0.1:{reserved.getsockname()[1]}").rewrite(BOOKABLE)


def test_a_query_that_does_not_parse_has_the_librarys_fixes(client, concerts):
    def fixes(kb):
        with pytest.raises(InputError) as refusal:
            kb.why_not(f"{EX} SELECT ?c {{ ?c a :Concert ", {"c": ":posterArt"})
        return refusal.value.fixes

    assert fixes(client) == fixes(concerts) != []


def test_tokens(tmp_path):
    with Served(tmp_path, token="reader", update_token="writer") as service:
        for tokens, status in ({}, 401), ({"token": "reader"}, 403):
            with pytest.raises(ServiceError) as refusal:
                Client(service.url, **tokens).update("CLEAR ALL")
            assert refusal.value.status == status
        client = Client(service.url, token="reader", update_token="writer")
        question = BOOKABLE, {"c": ":harbourJazzNight"}
        client.update(client.why_not(*question).to_update())
        assert client.why_not(*question).status == "answer"
