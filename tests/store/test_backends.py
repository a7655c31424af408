"""What every store must do alike."""

import json
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import XSD
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.store.embedded import EmbeddedStore

GRAPH = "urn:test:people"
DATA = f"""@prefix : <a:> .
:ann :knows :bob, [ :knows :cy ] ; :is true ; :weight 61.23456789e0 ;
     :name "Ann", "A"^^<{XSD}string>, "Änn\\n"@de-AT .
""" + "".join(f":hub :has :n{n} .\n" for n in range(250))
JSON = "application/sparql-results+json"


@pytest.fixture(scope="module", params=["memory", "disk", "oxigraph", "virtuoso"])
def store(request, tmp_path_factory):
    if request.param in ("oxigraph", "virtuoso"):
        server = request.getfixturevalue(request.param)
        server.clear()
        server.load(DATA, GRAPH)
        return server.store()
    directory = tmp_path_factory.mktemp("embedded")
    prefix, _, triples = DATA.partition("\n")
    (directory / "data.trig").write_text(f"{prefix} <{GRAPH}> {{ {triples} }}")
    return EmbeddedStore([directory / "data.trig"], path=directory / "store" if request.param == "disk" else None)


def construct(store, pattern):
    return store.construct(pattern, Deadline(20), [GRAPH])


def select(store, query):
    return store.select(query, Deadline(20), [GRAPH])


def test_literals_have_one_spelling(store):
    triples = construct(store, "VALUES (?s ?p) { (<a:ann> <a:name>) (<a:ann> <a:is>) (<a:ann> <a:weight>) } ?s ?p ?o")
    values = ['"A"', '"Ann"', '"Änn\\n"@de-at', f'"true"^^<{XSD}boolean>', f'"61.23456789"^^<{XSD}double>']
    assert sorted(value for _, _, value in triples) == sorted(values)


def test_a_string_matches_with_or_without_its_datatype(store):
    assert len(construct(store, 'VALUES (?p ?o) { (<a:name> "Ann") (<a:name> "A") (<a:name> "B") } ?s ?p ?o')) == 2


def test_a_union_of_tests_and_scans(store):
    triples = construct(
        store,
        "{ VALUES (?s ?q) { (<a:bob> <a:knows>) (<a:ann> <a:knows>) } FILTER EXISTS { ?z ?q ?s } "
        "BIND(<a:in> AS ?p) BIND(?q AS ?o) } UNION "
        "{ { SELECT DISTINCT ?s { ?s <a:has> ?z } LIMIT 1 } BIND(<a:out> AS ?p) BIND(<a:has> AS ?o) }",
    )
    assert sorted(triples) == [("<a:bob>", "<a:in>", "<a:knows>"), ("<a:hub>", "<a:out>", "<a:has>")]


def test_replies_past_the_row_cap_are_whole_and_keep_their_blank_nodes(store):
    triples = construct(store, "?s ?p ?o")
    assert len(triples) == 258
    assert len({term for triple in triples for term in triple if term.startswith("_:")}) == 1


def test_paging_keeps_order_and_repeated_rows(store):
    rows = select(store, "PREFIX : <a:> SELECT ?o { :hub :has ?o } ORDER BY DESC(STR(?o)) LIMIT 230")
    assert [row["o"][1:-1] for row in rows] == sorted((f"a:n{n}" for n in range(250)), reverse=True)[:230]
    assert select(store, "SELECT ?s { ?s <a:has> ?o } # a remark") == [{"s": "<a:hub>"}] * 250


def test_ask(store):
    assert select(store, "ASK { <a:ann> ?p ?o }") == [{}]
    assert select(store, "ASK { <a:bob> ?p ?o }") == []


def test_a_deadline_that_has_passed(store):
    with pytest.raises(OutOfTime):
        store.construct("?s ?p ?o", Deadline(0))


def test_threads_and_forks_share_a_store(store):
    def is_right(n):
        return construct(store, f"VALUES ?o {{ <a:n{n}> }} ?s ?p ?o") == [("<a:hub>", "<a:has>", f"<a:n{n}>")]

    def check_in_child():
        assert all(map(is_right, range(40)))

    assert is_right(0)
    child = multiprocessing.get_context("fork").Process(target=check_in_child)
    child.start()
    with ThreadPoolExecutor(4) as threads:
        assert all(threads.map(is_right, range(40, 120)))
    child.join()
    assert child.exitcode == 0


def test_forward_takes_a_dataset_and_a_format(store):
    query, dataset = "SELECT ?o { <a:ann> <a:knows> ?o FILTER(isIRI(?o)) }", [("default-graph-uri", GRAPH)]
    reply = store.forward(query, Deadline(20), parameters=dataset, accept=JSON)
    assert (reply.status, reply.content_type) == (200, JSON)
    assert json.loads(reply.read())["results"]["bindings"] == [{"o": {"type": "uri", "value": "a:bob"}}]
    reply = store.forward(query, Deadline(20), parameters=[("default-graph-uri", "a:none")], accept="text/csv")
    assert reply.content_type.startswith("text/csv")
    assert len(reply.read().splitlines()) == 1


def test_forward_gives_the_stores_refusal(store):
    reply = store.forward("SELEKT", Deadline(20))
    assert reply.status == 400
    assert reply.read()


def test_updates_are_seen_at_once(store):
    ask = "ASK { GRAPH <a:new> { ?s ?p ?o } }"
    store.update("INSERT DATA { GRAPH <a:new> { <a:s> <a:p> <a:o> } }")
    assert store.select(ask, Deadline(20)) == [{}]
    assert b"a:o" in store.forward("SELECT * { GRAPH <a:new> { ?s ?p ?o } }", Deadline(20), accept=JSON).read()
    reply = store.forward("CLEAR GRAPH <a:new>", Deadline(20), operation="update")
    reply.read()
    assert reply.status in (200, 204)
    assert store.select(ask, Deadline(20)) == []
    with pytest.raises(InputError):
        store.update("INSERT NONSENSE")
