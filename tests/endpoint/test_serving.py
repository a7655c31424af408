"""The service on gunicorn: its workers, its faults and its stop."""

import re
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
import requests

from endpoint import example
from tests.support import relay as faults
from tests.support.servers import Oxigraph, Served, eventually

EX = "PREFIX : <http://example.org/> "
QUESTION = {"query": f"{EX} SELECT ?c {{ ?c a :BookableConcert }}", "answer": "c=:harbourJazzNight", "max_size": 1}
CALL = f"""PREFIX abd: <urn:sparql-abduct:>
SELECT * {{ [] abd:query "{EX} ASK {{ :porto a :Band }}" ; abd:complete ?complete }}"""
APPROVAL = f"{EX} INSERT DATA {{ :permit17 a :ApprovedPermit }}"
JSON = {"Accept": "application/sparql-results+json, application/json"}
WRITER = {"Authorization": "Bearer writer"}


def post(url, headers=JSON, **fields):
    return requests.post(url, data=fields, headers=headers, timeout=60)


def status(service):
    return post(f"{service.url}/why-not", **QUESTION).json()["status"]


def on_each_worker(service, ask):
    """Holds all workers but one still, so that the request can only go to that one."""
    master = psutil.Process(service.process.pid)
    workers = eventually(lambda: len(children := master.children()) == 2 and children)
    outcomes = []
    for other in workers:
        other.suspend()
        try:
            outcomes.append(ask())
        finally:
            other.resume()
    return outcomes


@pytest.fixture
def in_front(tmp_path, oxigraph):
    oxigraph.replace(Path(example.DATA))

    def start(url, *flags, **settings):
        return Served(tmp_path, "--ontology", example.ONTOLOGY, "--store", url, *flags, **settings)

    return start


@pytest.fixture(scope="module")
def ontology(tmp_path_factory):
    return Path(shutil.copy(example.ONTOLOGY, tmp_path_factory.mktemp("writable")))


@pytest.fixture(scope="module")
def writable(ontology, oxigraph):
    """Two workers that take updates, in front of Oxigraph."""
    oxigraph.replace(Path(example.DATA))
    sources = "--ontology", ontology, "--store", oxigraph.url, "--update-url", oxigraph.update_url
    with Served(ontology.parent, *sources, "--allow-updates", "--workers", 2, update_token="writer") as service:
        yield service


def test_metrics_add_up_the_workers(served):
    def count():
        text = requests.get(f"{served.url}/metrics", timeout=60).text
        return sum(map(float, re.findall(r'requests_total\{route="/why-not",status="200"\} (.*)', text)))

    before = count()
    assert on_each_worker(served, lambda: status(served)) == ["explained"] * 2
    assert on_each_worker(served, count) == [before + 2] * 2


def test_an_update_reaches_every_worker_and_a_second_replica(writable, in_front, oxigraph):
    def triples():
        return requests.get(f"{writable.url}/status", timeout=60).json()["summary"].get("triples")

    with in_front(oxigraph.url, "--workers", 1) as second:
        before, _ = on_each_worker(writable, lambda: eventually(triples))
        assert status(writable) == status(second) == "explained"
        assert post(writable.sparql, WRITER, update=APPROVAL).status_code == 204
        assert on_each_worker(writable, lambda: eventually(triples)) == [before + 1] * 2
        assert status(writable) == status(second) == "answer"


def test_a_reload_reaches_every_worker_and_a_broken_file_changes_nothing(writable, ontology, oxigraph):
    def reload():
        return post(f"{writable.url}/status", WRITER, action="reload-ontology")

    oxigraph.replace(Path(example.DATA))
    original = ontology.read_text()
    ontology.write_text(f"{original}\n:Permit rdfs:subClassOf :ApprovedPermit .")
    assert reload().ok and on_each_worker(writable, lambda: status(writable)) == ["answer"] * 2
    ontology.write_text(f"{original}\n:Permit rdfs:subClassOf .")
    assert "ontology.ttl, line" in reload().json()["detail"] and status(writable) == "answer"
    ontology.write_text(original)
    writable.process.send_signal(signal.SIGHUP)
    eventually(lambda: status(writable) == "explained")
    assert on_each_worker(writable, lambda: status(writable)) == ["explained"] * 2


def test_a_store_on_disk_keeps_an_update_and_serves_from_several_workers(tmp_path):
    sources = "--ontology", example.ONTOLOGY, "--store-path", tmp_path / "store"
    with Served(tmp_path, *sources, "--data", example.DATA, "--allow-updates") as service:
        assert post(service.sparql, update=APPROVAL).status_code == 204
    with Served(tmp_path, *sources, "--workers", 2) as service:
        assert on_each_worker(service, lambda: status(service)) == ["answer"] * 2
        assert post(service.sparql, query=f"{EX} ASK {{ :permit17 a :ApprovedPermit }}").json()["boolean"]
    assert service.process.returncode == 0


def test_when_full_it_says_so_stays_healthy_and_finishes_its_work_before_it_stops(in_front, relay):
    def slow(exchange):
        relay.closing.wait()
        faults.passed(exchange)

    flags = "--workers", 1, "--threads", 1, "--queue", 0, "--summary-max-age", 0
    with in_front(relay.url, *flags) as service, ThreadPoolExecutor() as pool:
        relay.faults = [slow]
        running = pool.submit(status, service)
        try:
            eventually(lambda: not relay.faults)
            busy = post(f"{service.url}/why-not", **QUESTION)
            assert (busy.status_code, busy.headers["Retry-After"]) == (503, "1")
            assert requests.get(f"{service.url}/health", timeout=60).ok and post(service.sparql, query="ASK {}").ok
            service.process.terminate()
            with pytest.raises(requests.RequestException):
                eventually(lambda: not requests.get(f"{service.url}/health", timeout=0.5))
        finally:
            relay.closing.set()
        assert running.result() == "explained" and service.process.wait() == 0


def test_the_log_is_json_without_secrets(in_front, oxigraph):
    with in_front(oxigraph.url.replace("//", "//me:hunter2@"), "--log-level", "debug", token="hunter3") as service:
        headers = {"Authorization": "Bearer hunter3", "X-Request-Id": "r-1"}
        assert requests.get(service.sparql, {"query": "ASK { ?s ?p 'hunter4' }"}, headers=headers, timeout=60).ok
        assert requests.get(f"{service.url}/hunter5", timeout=60).status_code == 401
    (event,) = (event for event in service.events() if event.get("id") == "r-1")
    assert (event["route"], event["status"]) == ("/sparql", 200) and "hunter" not in str(service.events())


def outcomes(service, timeout):
    """What each kind of request ends in: whole, incomplete, or a status."""

    def outcome(route, fields):
        reply = post(f"{service.url}/{route}", **fields, timeout=timeout)
        if not reply.ok:
            return reply.status_code
        rows = reply.json().get("results", {}).get("bindings", [])
        is_whole = reply.json().get("complete", True) and all(row["complete"]["value"] == "true" for row in rows)
        return "whole" if is_whole else "incomplete"

    ask = {"query": f"{EX} ASK {{ ?c a :BookableConcert }}"}
    kinds = [
        ("why-not", QUESTION),
        ("sparql", ask),
        ("sparql", ask | {"reasoning": "true"}),
        ("sparql", {"query": CALL}),
    ]
    with ThreadPoolExecutor() as pool:
        return set(pool.map(outcome, *zip(*kinds, strict=True)))


def test_a_faulty_store_gives_no_whole_answer_and_the_service_recovers(in_front, relay):
    with in_front(relay.url, "--workers", 1) as service:
        for fault in faults.stall, faults.cut, faults.hang_up, faults.trickle():
            relay.always = fault
            assert outcomes(service, timeout=0.4) <= {502, 504, "incomplete"}, fault
            relay.always = None
            assert outcomes(service, timeout=30) == {"whole"}

        relay.always = lambda exchange: (exchange.send(200, {}, b" " * 500_000, 10**6), faults.hang_up(exchange))
        with pytest.raises(requests.exceptions.ChunkedEncodingError):
            post(service.sparql, query="SELECT * { ?s ?p ?o }")


def test_a_killed_store_is_a_502_until_it_is_back(in_front, tmp_path):
    with Oxigraph(tmp_path) as store, in_front(store.url, "--workers", 1) as service:
        assert outcomes(service, timeout=30) == {"whole"}
        store.stop()
        assert outcomes(service, timeout=30) == {502}
        assert requests.get(f"{service.url}/health", timeout=60).status_code == 503
        store.start()
        assert outcomes(service, timeout=30) == {"whole"}
