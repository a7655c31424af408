"""The limits that public and hosted stores set, each against a stand-in on loopback."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store import estimate, requester
from sparql_abduct.store import summaries as upkeep
from sparql_abduct.store.base import CutAtTimeLimit, StoreUnavailableError
from sparql_abduct.store.dialects import dialect_of_url
from sparql_abduct.store.summaries import Summaries
from tests.support.relay import altered, cut, refuse
from tests.support.servers import eventually

DATA = "".join(f"<a:s{n}> a <a:C> ; <a:p{n}> <a:o> ." for n in range(450))
ENDINGS = {
    "wikidata": b"SPARQL-QUERY: queryStr=\njava.util.concurrent.TimeoutException\n" + b"\tat java.util.Frame\n" * 400,
    "fuseki": b"\n##  Query cancelled due to timeout during execution   ##\n##  ****  Incomplete results  ****  ##\n",
    "qlever": b"\n !!!!>># An error has occurred while exporting the query result.",
}


@pytest.fixture(autouse=True)
def _data(oxigraph, tmp_path, monkeypatch):
    oxigraph.replace(DATA)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def ask(store):
    return store.select("ASK { ?s ?p ?o }", Deadline(20))


def queries(relay):
    return [request.form["query"][0] for request in relay.requests]


def ending_in(message):
    return altered(lambda body: body[: body.rfind(b"\n", 0, len(body) // 2) + 1 or len(body) // 2] + message)


def neptune(code, status=500):
    return refuse(status, body=json.dumps({"requestId": "1", "code": code, "detailedMessage": "In detail"}).encode())


@pytest.mark.parametrize("name", ENDINGS)
def test_a_reply_that_a_timeout_cuts_is_not_asked_for_again(relay, name):
    relay.always, store = ending_in(ENDINGS[name]), relay.store()
    with pytest.raises(CutAtTimeLimit):
        store.select("SELECT * { ?s ?p ?o }", Deadline(20))
    with pytest.raises(CutAtTimeLimit):
        store.construct("?s ?p ?o", Deadline(20))
    assert len(relay.requests) == 2


def test_nor_is_it_when_the_connection_breaks_late(relay, monkeypatch):
    monkeypatch.setattr(requester, "LATE_BREAK_SECONDS", 0)
    relay.always = cut
    with pytest.raises(CutAtTimeLimit):
        ask(relay.store())
    assert len(relay.requests) == 1


def test_a_result_is_incomplete_where_a_timeout_hid_the_answer(relay):
    kb = KnowledgeBase(store=relay.store(), summary_max_age=0)
    assert kb.why_not("SELECT ?x { ?x <a:p1> <a:o> }", {"x": "<a:s1>"}).status == "answer"
    relay.faults = [ending_in(ENDINGS["wikidata"])]
    result = kb.why_not("SELECT ?x { ?x <a:p1> <a:o> }", {"x": "<a:s1>"})
    assert any(gap.reason == "store" and "time limit" in gap.message for gap in result.incomplete)


@pytest.mark.parametrize("host", ["query", "query-main", "query-scholarly"])
def test_each_of_wikidatas_endpoints_is_known_by_its_address(host):
    assert dialect_of_url(f"https://{host}.wikidata.org/sparql").name == "wikidata"


def test_wikidata_is_left_alone_for_a_minute_after_a_bare_429(relay):
    relay.faults, store = [refuse(429)], relay.store(dialect="wikidata")
    with pytest.raises(StoreUnavailableError, match="429"):
        ask(store)
    with pytest.raises(StoreUnavailableError, match=r"Try again in \d\d s"):
        ask(store)
    assert len(relay.requests) == 1


def test_nothing_is_sent_during_a_ban(relay):
    end = (datetime.now(UTC) + timedelta(minutes=89.9)).isoformat().replace("+00:00", "Z")
    relay.faults = [refuse(403, body=f"You have been banned until {end}, please respect throttling.".encode())]
    store = relay.store()
    with pytest.raises(StoreUnavailableError, match="Wait for the ban to end"):
        ask(store)
    with pytest.raises(StoreUnavailableError, match="banned this client for 90 more minutes"):
        ask(store)
    assert len(relay.requests) == 1


def test_neptunes_throttling_is_waited_out(relay):
    relay.faults, store = [neptune("ThrottlingException"), neptune("ConcurrentModificationException")], relay.store()
    assert ask(store) == [{}]


@pytest.mark.parametrize(
    ("code", "kind", "advice"),
    [
        ("TimeLimitExceededException", StoreTimeoutError, "Raise that limit"),
        ("MemoryLimitExceededException", StoreError, "Ask a narrower question"),
    ],
)
def test_neptunes_limits_are_not_taken_for_a_feature_that_it_lacks(relay, code, kind, advice):
    relay.always, store = neptune(code), relay.store()
    with pytest.raises(kind, match=f"{code}: In detail.*{advice}"):
        store.select("ASK { GRAPH ?g { ?s ?p ?o } }", Deadline(20))
    assert (len(relay.requests), store.dialect.name) == (1, "neptune")


def test_rare_properties_share_the_requests_for_a_summary(relay):
    summary = Summaries(relay.store()).refresh()
    assert len(summary.edges) == 450
    assert len([query for query in queries(relay) if "OPTIONAL" in query]) <= 6


def test_the_cached_summary_of_a_large_store_is_checked_without_a_scan(relay, oxigraph, monkeypatch):
    monkeypatch.setattr(upkeep, "_MOST_TRIPLES_RECOUNTED", 100)
    first = Summaries(relay.store()).refresh()
    relay.requests.clear()
    assert Summaries(relay.store()).refresh(reuse=True) == first
    assert not [query for query in queries(relay) if "{ ?s ?p ?o } GROUP BY" in query or "?s a ?c" in query]
    oxigraph.load("<a:new> <a:p0> 1 .")
    assert Summaries(relay.store()).refresh(reuse=True).triples == first.triples + 1


@pytest.mark.parametrize(("vast", "is_scanned"), [(50_000, False), (500_000, True)], ids=["own", "of other data"])
def test_a_store_that_describes_itself_as_vast_is_not_scanned(relay, oxigraph, monkeypatch, vast, is_scanned):
    monkeypatch.setattr(estimate, "VAST_TRIPLES", vast)
    oxigraph.load("PREFIX void: <http://rdfs.org/ns/void#> [] void:property <a:p1> ; void:triples 900000 .")
    statistics = eventually(Summaries(relay.store()).current_or_estimate)
    assert statistics.properties["<a:p1>"] == (1 if is_scanned else 900_000)
    assert any("GROUP BY" in query for query in queries(relay)) is is_scanned


def test_the_cause_is_unknown_where_a_timeout_hid_the_answer(relay):
    kb = KnowledgeBase(store=relay.store(), summary_max_age=0)
    assert kb.why_not("SELECT ?x { ?x <a:p1> <a:o> }", {"x": "<a:s1>"}).status == "answer"
    relay.faults = [ending_in(ENDINGS["wikidata"])]
    result = kb.why_not("SELECT ?x { ?x <a:p1> <a:o> }", {"x": "<a:s1>"})
    assert (result.complete, result.cause.kind) == (False, "unknown")
