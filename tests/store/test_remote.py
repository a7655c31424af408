import json

import pytest

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.remote import RemoteStore
from tests.support.relay import Relay, altered, cut, hang_up, refuse, require, stall, trickle
from tests.support.servers import Oxigraph, free_port

SIZE = 130
DATA = "".join(f"<a:s> <a:p> <a:o{n}> ." for n in range(SIZE))
ENDLESS = " ".join(f"?s <a:p> ?{name} ." for name in "abcde") + (
    ' FILTER(CONCAT(STR(?a), STR(?b), STR(?c), STR(?d), STR(?e)) = "")'
)
MID_STREAM_ERROR = altered(lambda body: body[: len(body) // 2] + b"\nInternal error")


@pytest.fixture(autouse=True)
def _data(oxigraph):
    oxigraph.replace(DATA)


def everything(store, seconds=20, graphs=()):
    return store.construct("?s ?p ?o", Deadline(seconds), graphs)


def silent_cap(keep):
    def change(body):
        if not body.startswith(b"{"):
            return b"".join(keep(body.splitlines(keepends=True)))
        reply = json.loads(body)
        reply["results"]["bindings"] = reply["results"]["bindings"][: len(keep(range(SIZE)))]
        return json.dumps(reply).encode()

    return altered(change)


def test_a_whole_reply_takes_one_request(relay):
    assert len(everything(relay.store())) == SIZE
    (request,) = relay.requests
    assert request.form["query"][0].startswith("CONSTRUCT")
    assert request.headers["User-Agent"].startswith("sparql-abduct/")


def test_a_round_size_is_counted_only_where_it_could_be_the_cap(relay):
    store = relay.store()
    for clause, size, requests in ("LIMIT 100", 100, 1), ("OFFSET 30", 100, 2), ("", SIZE, 1), ("OFFSET 30", 100, 1):
        relay.requests.clear()
        assert len(store.select(f"SELECT * {{ ?s ?p ?o }} {clause}", Deadline(20))) == size
        assert len(relay.requests) == requests


def test_a_whole_reply_of_just_the_cap_does_not_hide_a_later_cut(relay):
    relay.always = silent_cap(lambda rows: rows[:100])
    store = relay.store()
    assert len(store.select("SELECT * { ?s ?p ?o } OFFSET 30", Deadline(20))) == 100
    assert len(store.select("SELECT * { ?s ?p ?o }", Deadline(20))) == SIZE


def test_virtuosos_own_time_limit(virtuoso):
    virtuoso.replace(DATA)
    with pytest.raises(CutReply, match="time limit"):
        RemoteStore(virtuoso.url + "?timeout=1000").select(f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}", Deadline(30))


def test_oxigraphs_own_time_limit(tmp_path):
    with Oxigraph(tmp_path, "--timeout-s", "1") as server:
        server.load(DATA)
        rows = "{ ?s ?p ?o }"
        with pytest.raises(CutReply, match="its own time limit"):
            server.store().select(f"SELECT * {{ {rows} UNION {{ {ENDLESS} }} UNION {rows} }}", Deadline(10))


@pytest.mark.parametrize("keep", [lambda rows: rows[:37], lambda rows: rows[-50:]], ids=["first", "last"])
def test_a_silent_cap_is_noticed_and_paged(relay, keep):
    relay.always = silent_cap(keep)
    assert len(everything(relay.store())) == SIZE


def test_blank_nodes_of_an_unknown_store_are_not_joined_across_pages(relay, oxigraph):
    oxigraph.replace(DATA.replace("<a:s>", "_:s"))
    relay.always = silent_cap(lambda rows: rows[:50])
    with pytest.raises(CutReply, match="blank nodes") as error:
        everything(relay.store())
    assert len(error.value.triples) == 50


def test_virtuoso_is_told_by_one_probe_behind_a_proxy_that_hides_its_name(virtuoso):
    with Relay(virtuoso.url) as relay:
        store = relay.store()
        assert [store.is_virtuoso(Deadline(20)) for _ in range(2)] == [True, True]
        assert len(relay.requests) == 1


def test_the_probe_of_a_busy_store_is_sent_again(relay):
    relay.faults = [refuse(503)]
    store = relay.store(retries=0)
    assert [store.is_virtuoso(Deadline(20)) for _ in range(3)] == [False] * 3
    assert len(relay.requests) == 2


def test_virtuoso_is_paged_behind_a_proxy_that_hides_its_name(virtuoso):
    virtuoso.replace(DATA)
    with Relay(virtuoso.url) as relay:
        assert len(everything(relay.store(), graphs=[virtuoso.GRAPH])) == SIZE


@pytest.mark.parametrize("fault", [cut, hang_up, MID_STREAM_ERROR, refuse(429), refuse(502), refuse(503)])
def test_a_passing_fault_is_retried(relay, fault):
    relay.faults = [fault, fault]
    assert len(everything(relay.store())) == SIZE


@pytest.mark.parametrize("fault", [cut, MID_STREAM_ERROR, altered(headers={"X-SQL-State": "S1TAT"})])
def test_a_reply_that_stays_broken_is_never_taken_as_whole(relay, fault):
    relay.always = fault
    with pytest.raises(CutReply):
        everything(relay.store(retries=1))


def test_retries_are_bounded(relay):
    relay.always = refuse(503, body=b"<html><h1>Down</h1></html>")
    with pytest.raises(StoreError, match="503: Down"):
        everything(relay.store(retries=2))
    assert len(relay.requests) == 3


@pytest.mark.parametrize("wait", ["40", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_retry_after_binds_later_calls_too(relay, wait):
    relay.faults = [refuse(429, {"Retry-After": wait})]
    store = relay.store()
    for message in "429", "is busy":
        with pytest.raises(StoreError, match=message):
            everything(store)
    assert len(relay.requests) == 1


@pytest.mark.parametrize("fault", [stall, trickle(), trickle(b"HTTP/1.1 200 OK\r\nEndless:")])
def test_a_slow_reply_ends_at_the_deadline_and_the_store_recovers(relay, fault):
    relay.faults = [fault]
    store = relay.store()
    with pytest.raises(OutOfTime):
        everything(store, 0.2)
    assert len(everything(store)) == SIZE


def test_a_forwarded_reply_that_breaks_says_so(relay):
    relay.faults = [cut]
    with pytest.raises(CutReply):
        relay.store().forward("SELECT * { ?s ?p ?o }", Deadline(20)).read()


def test_an_update_is_not_sent_twice(relay):
    relay.faults = [hang_up]
    with pytest.raises(StoreError):
        relay.store(update_url=relay.url).update("CLEAR ALL")
    assert len(relay.requests) == 1


def test_an_update_needs_its_url(relay):
    with pytest.raises(StoreError, match="no update URL"):
        relay.store().update("CLEAR ALL")


@pytest.mark.parametrize(
    ("options", "header"), [({"user": "ann", "password": "pw"}, "Basic YW5uOnB3"), ({"token": "t0\n"}, "Bearer t0")]
)
def test_credentials(relay, options, header):
    relay.always = require(header)
    assert len(everything(relay.store(**options))) == SIZE
    with pytest.raises(StoreError, match=r"401.*password"):
        everything(relay.store())


def test_digest_credentials(virtuoso):
    store = RemoteStore(virtuoso.digest_url, user="dba", password="dba", auth="digest")
    assert [store.select("ASK { ?s ?p ?o }", Deadline(20)) for _ in range(3)] == [[{}]] * 3
    with pytest.raises(StoreError, match="401"):
        everything(RemoteStore(virtuoso.digest_url, user="dba", password="wrong", auth="digest"))


def test_credentials_do_not_follow_a_redirect_to_another_site(relay, oxigraph):
    with Relay(oxigraph.url) as other:
        relay.always = refuse(301, {"Location": other.url})
        assert len(everything(relay.store(token="t0"))) == SIZE
    assert "Authorization" not in other.requests[0].headers


def test_an_unreachable_store_is_named_without_its_secrets():
    address = f"127.0.0.1:{free_port()}/query"
    with pytest.raises(StoreError, match=f"Cannot reach the store at http://{address}.infer=false: Conn") as error:
        everything(RemoteStore(f"http://ann:secret@{address}?infer=false&apikey=secret", retries=0))
    assert "secret" not in str(error.value)


def test_a_web_page_is_no_store(relay):
    relay.always = refuse(200, {"Content-Type": "text/html"}, b"<html>")
    with pytest.raises(StoreError, match="web page"):
        everything(relay.store())


@pytest.mark.parametrize("url", ["localhost:7878", "file:///data.ttl", "http://", "http://localhost:port/"])
def test_a_bad_url(url):
    with pytest.raises(InputError, match="no HTTP URL"):
        RemoteStore(url)
