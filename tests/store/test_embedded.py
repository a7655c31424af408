import subprocess
import sys

import psutil
import pytest

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.store.embedded import EmbeddedStore
from tests.support.relay import refuse

THOUSAND = " ".join(map(str, range(1000)))
ENDLESS = " ".join(f"VALUES ?{name} {{ {THOUSAND} }}" for name in "abcd")


def size(store):
    return len(store.construct("?s ?p ?o", Deadline()))


@pytest.mark.parametrize(
    "call",
    [
        "SERVICE <URL> { ?s ?p ?o }",
        "service silent#remark\n<URL>{ ?s ?p ?o }",
        "SERVICE u: { ?s ?p ?o }",
        "SERVICEu: { ?s ?p ?o }",
        "SERVICESILENT<URL> { ?s ?p ?o }",
        "VALUES ?u { <URL> } SERVICE ?u { ?s ?p ?o }",
        "\\u0053ERVICE <URL> { ?s ?p ?o }",
        "FILTER(1<2)SERVICE#>\n<URL> { ?s ?p ?o }",
        "OPTIONAL { ?a ?b 1SERVICE <URL> { ?s ?p ?o } }",
    ],
)
def test_service_is_refused_however_it_is_written(relay, call):
    query = f"PREFIX u: <URL> SELECT * {{ {call} }}".replace("URL", relay.url)
    assert EmbeddedStore().forward(query, Deadline(20)).status in (400, 403)
    with pytest.raises((InputError, StoreError)):
        EmbeddedStore().select(query, Deadline(20))
    assert relay.requests == []


def test_the_words_are_harmless_elsewhere():
    store = EmbeddedStore()
    store.update('PREFIX load: <a:load> INSERT DATA { load:load <a:service> "SERVICE <a:x> {}"@load } # LOAD <a:x>')
    rows = store.select("PREFIX service: <a:> SELECT ?service { ?load service:service ?service }", Deadline())
    assert rows == [{"service": '"SERVICE <a:x> {}"@load'}]


def test_a_listed_service_is_called(oxigraph):
    oxigraph.replace("<a:s> <a:p> <a:o> .")
    store = EmbeddedStore()
    store.allowed = {oxigraph.url}
    query = f"PREFIX u: <{oxigraph.url}> SELECT ?o {{ SERVICE u: {{ ?s ?p ?o }} }}"
    assert store.select(query, Deadline(20)) == [{"o": "<a:o>"}]
    assert store.forward(query, Deadline(20), accept="text/csv").read().split() == [b"o", b"a:o"]


def test_load_runs_only_when_listed(relay):
    relay.always = refuse(200, {"Content-Type": "text/turtle"}, b"<a:s> <a:p> <a:o> .")
    store = EmbeddedStore()
    for update in f"LOAD <{relay.url}>", f"CLEAR ALL;loadsilent<{relay.url}>":
        assert store.forward(update, Deadline(20), operation="update").status in (400, 403)
    assert relay.requests == []
    store.allowed = [relay.url]
    store.update(f"LOAD <{relay.url}> INTO GRAPH <a:g> ; LOAD SILENT <{relay.url}>")
    assert (size(store), len(relay.requests)) == (1, 2)


def test_a_call_inside_another_is_bad_input(relay):
    store = EmbeddedStore(allowed=[relay.url])
    with pytest.raises(InputError):
        store.update(f"LOAD <{relay.url}> INTO GRAPH LOAD <{relay.url}>")
    assert relay.requests == []


def test_the_deadline_ends_the_work():
    before = set(psutil.Process().children())
    with pytest.raises(OutOfTime):
        EmbeddedStore().forward(f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}", Deadline(0.2))
    assert set(psutil.Process().children()) == before


def test_an_endless_reply_streams_until_it_is_closed():
    before = set(psutil.Process().children())
    reply = EmbeddedStore().forward(f"SELECT * {{ {ENDLESS} }}", Deadline(60), accept="text/csv")
    assert next(reply.body).startswith(b"a,b,c,d")
    reply.body.close()
    assert set(psutil.Process().children()) == before


@pytest.mark.parametrize(("operation", "start"), [("query", "ASK"), ("update", "DELETE {} WHERE")])
def test_deep_nesting_harms_nothing(operation, start):
    reply = EmbeddedStore().forward(start + "{" * 100_000 + "}" * 100_000, Deadline(20), operation=operation)
    assert reply.status >= 400


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("", "text/turtle"),
        ("text/html, application/rdf+xml;q=0.9, */*;q=0.1", "application/rdf+xml"),
        ("text/turtle;q=0, */*", "application/n-triples"),
        ("image/png", "text/plain"),
    ],
)
def test_content_negotiation(accept, expected):
    reply = EmbeddedStore().forward("CONSTRUCT WHERE { ?s ?p ?o }", Deadline(20), accept=accept)
    assert (reply.status, reply.content_type.partition(";")[0]) == (406 if "png" in accept else 200, expected)


def test_an_update_reads_the_graphs_of_its_request():
    store = EmbeddedStore()
    store.update("INSERT DATA { GRAPH <a:g> { <a:s> <a:p> 1 } }")
    options = {"operation": "update", "parameters": [("using-graph-uri", "a:g")]}
    assert store.forward("INSERT { ?s ?p ?o } USING <a:g> WHERE { ?s ?p ?o }", Deadline(20), **options).status == 400
    assert size(store) == 0
    assert store.forward("INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }", Deadline(20), **options).status == 204
    assert size(store) == 1


def test_a_store_on_disk_loads_a_file_once(tmp_path):
    (tmp_path / "a.ttl").write_text("@prefix a: <a:> . [] a:p 1 .")
    EmbeddedStore([tmp_path / "a.ttl"], path=tmp_path / "store")
    store = EmbeddedStore([tmp_path / "a.ttl"], path=tmp_path / "store")
    assert (size(store), store.prefixes) == (1, {"a": "a:"})
    with pytest.raises(StoreError, match="Stop the other process"):
        EmbeddedStore(path=tmp_path / "store")


@pytest.mark.parametrize("on_disk", [False, True])
def test_a_failed_load_adds_nothing(tmp_path, on_disk):
    (tmp_path / "bad.ttl").write_text("[] <a:p> 1 .\n" * 100 + "oops")
    store = EmbeddedStore(path=tmp_path / "store" if on_disk else None)
    with pytest.raises(InputError, match="line 101"):
        store.load(tmp_path / "bad.ttl")
    assert size(store) == 0


def test_a_killed_load_loses_nothing(tmp_path):
    EmbeddedStore(path=tmp_path / "store").update("INSERT DATA { <a:s> <a:p> 1 }")
    script = """
import os, sys
from sparql_abduct.files import rdf_file
from sparql_abduct.store.embedded import EmbeddedStore

def killed_midway(path):
    yield from ["[] <a:p> 2 .\\n" * 20_000] * 2
    os.kill(os.getpid(), 9)

rdf_file.text_chunks = killed_midway
EmbeddedStore([sys.executable], path=sys.argv[1])
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "store"]).returncode == -9
    assert size(EmbeddedStore(path=tmp_path / "store")) == 1
