import random
import subprocess
import sys
import time
from collections import Counter
from dataclasses import replace

import pytest

from sparql_abduct.logic.terms import TYPE
from sparql_abduct.runtime.disk_cache import cache_path, read_json, write_json
from sparql_abduct.store import summaries as upkeep
from sparql_abduct.store import summarizer
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.summaries import Summaries
from sparql_abduct.store.summary import LITERAL, UNTYPED
from tests.support.relay import refuse, stall

DATA = "<a:ann> a <a:A> ; <a:p> <a:bob> . <a:cy> a <a:B> ; <a:p> 1 ."
A, B = frozenset({"<a:A>"}), frozenset({"<a:B>"})


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path


def generated(seed, size=14):
    chance = random.Random(seed)
    individuals = [f"<a:i{n}>" for n in range(size)] + ["_:b"]
    classes, values = [f"<a:C{n}>" for n in range(size // 2)] + ["_:c"], [*individuals, '"x"', '"y"']
    triples = {(chance.choice(individuals), TYPE, chance.choice(classes)) for _ in range(size)}
    return triples | {
        (chance.choice(individuals), f"<a:p{chance.randrange(3)}>", chance.choice(values)) for _ in range(2 * size)
    }


def turtle(triples):
    return "".join(f"{s} {p} {o} ." for s, p, o in triples)


def embedded(text):
    store = EmbeddedStore()
    store.update(f"INSERT DATA {{ {text} }}")
    return store


def assert_is_an_image(summary, triples):
    def node(term):
        classes = frozenset(o for s, p, o in triples if (s, p) == (term, TYPE) and o[0] == "<")
        if classes and summary.merged:
            (classes,) = (merged for merged in summary.nodes if classes <= merged)
        return LITERAL if term[0] == '"' else classes

    links = [(s, p, o) for s, p, o in triples if p != TYPE or o[0] != "<"]
    assert Counter((node(s), p, node(o)) for s, p, o in links) <= Counter(summary.edges)
    assert Counter(map(node, {s for s, _, _ in triples} | {o for _, _, o in links})) <= Counter(summary.nodes)
    assert summary.properties == Counter(p for _, p, _ in triples)


def awaited(condition):
    end = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < end
        time.sleep(0.01)
    return value


def test_nodes_and_edges():
    summary = Summaries(embedded(DATA)).refresh()
    assert summary.nodes == {A: 1, B: 1, UNTYPED: 1, LITERAL: 1}
    assert summary.edges == {(A, "<a:p>", UNTYPED): 1, (B, "<a:p>", LITERAL): 1}
    assert (summary.classes, summary.triples, summary.merged) == ({"<a:A>": 1, "<a:B>": 1}, 4, False)


def test_an_empty_store():
    summary = Summaries(EmbeddedStore()).refresh()
    assert (summary.nodes, summary.edges, summary.triples) == ({}, {}, 0)


@pytest.mark.parametrize("most_nodes", [2000, 2])
def test_the_summary_is_an_image_of_the_data(monkeypatch, most_nodes):
    monkeypatch.setattr(summarizer, "MOST_NODES", most_nodes)
    for seed in range(60):
        summary = Summaries(embedded(turtle(generated(seed)))).refresh()
        assert summary.merged == (most_nodes == 2)
        assert_is_an_image(summary, generated(seed))


@pytest.mark.parametrize("name", ["oxigraph", "virtuoso"])
def test_servers_give_the_same_summary(request, name):
    server, text = request.getfixturevalue(name), turtle(generated(1, size=240))
    server.clear()
    server.load(text, "a:g")
    summary, expected = Summaries(server.store(), ["a:g"]).refresh(), Summaries(embedded(text)).refresh()
    assert (summary.nodes, summary.edges) == (expected.nodes, expected.edges)


def test_progress_is_reported():
    steps = []
    Summaries(embedded(DATA)).refresh(steps.append)
    assert [step.done for step in steps] == list(range(steps[-1].total + 1))


def test_current_does_not_wait_for_the_store(relay):
    relay.always = stall
    summaries = Summaries(relay.store(retries=0))
    assert summaries.current() is None
    assert awaited(lambda: summaries.progress).done == 0


def test_a_failed_build_is_tried_again(relay, oxigraph, monkeypatch):
    monkeypatch.setattr(upkeep, "FIRST_RETRY_SECONDS", 0.01)
    oxigraph.replace(DATA)
    relay.faults = [refuse(500)]
    assert awaited(Summaries(relay.store()).current).triples == 4


def test_an_old_summary_is_replaced_and_never_returned(monkeypatch):
    summaries = Summaries(embedded(DATA), max_age=60)
    old, now = summaries.refresh(), time.time
    monkeypatch.setattr(time, "time", lambda: now() + 61)
    assert awaited(summaries.current).built_at > old.built_at + 60


def test_a_change_during_a_build_starts_it_again():
    store = embedded(DATA)
    summaries, changes = Summaries(store), ["INSERT DATA { <a:s> <a:q> 1 }"]

    def change(progress):
        if progress.step == "done" and changes:
            store.update(changes.pop())
            summaries.invalidate()

    assert summaries.refresh(change).triples == 5


def test_the_cached_summary_is_used_only_while_it_fits(oxigraph):
    first = Summaries(oxigraph.replace(DATA)).refresh()
    assert awaited(Summaries(oxigraph.store()).current) == first
    same_counts = "<a:ann> a <a:A> ; <a:p> 1 . <a:cy> a <a:B> ; <a:p> <a:bob> ."
    assert (A, "<a:p>", LITERAL) in awaited(Summaries(oxigraph.replace(same_counts)).current).edges


@pytest.mark.parametrize("damage", [lambda text: text[:90], lambda text: text.replace("a:p", "a:q"), lambda _: "[]"])
def test_a_damaged_cache_is_rebuilt(oxigraph, cache, damage):
    first = Summaries(oxigraph.replace(DATA)).refresh()
    (file,) = cache.rglob("*.json")
    file.write_text(damage(file.read_text()))
    second = Summaries(oxigraph.store()).refresh(reuse=True)
    assert second != first == replace(second, built_at=first.built_at)


def test_a_command_uses_a_cached_summary_and_starts_no_build(oxigraph, relay):
    def of_a_command():
        summaries = Summaries(relay.store())
        summaries.builds_unasked = False
        return summaries.current()

    oxigraph.replace(DATA)
    assert (of_a_command(), relay.requests) == (None, [])
    built = Summaries(relay.store()).refresh()
    assert of_a_command().edges == built.edges
    oxigraph.load("<a:dan> a <a:C> .")
    assert of_a_command() is None


def test_a_store_in_memory_is_not_cached(cache):
    Summaries(embedded(DATA)).refresh()
    assert list(cache.iterdir()) == []


def test_another_format_version_is_a_miss():
    write_json(path := cache_path("kind", "key"), 1, {"a": 1})
    assert (read_json(path, 1), read_json(path, 2)) == ({"a": 1}, None)


def test_an_unwritable_cache_is_no_error(oxigraph, cache):
    (cache / "sparql-abduct").write_text("a file in the directory's place")
    assert Summaries(oxigraph.replace(DATA)).refresh(reuse=True).triples == 4


@pytest.mark.parametrize("on_disk", [False, True])
def test_the_interpreter_exits_in_the_middle_of_a_build(tmp_path, on_disk):
    (tmp_path / "data.ttl").write_text(turtle(generated(0, size=6000)))
    script = f"""
import time
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.summaries import Summaries
summaries = Summaries(EmbeddedStore(["data.ttl"], path={"store" if on_disk else None!r}))
while not (summaries.current() or (summaries.progress and summaries.progress.done > 1)):
    time.sleep(0.001)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")
