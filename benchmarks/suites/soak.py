"""32 clients ask mixed questions for two minutes, and each reply is held against the library's own answer."""

import json
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass
from statistics import quantiles
from typing import Any

import click
import requests

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.inputs import shared
from benchmarks.questions import Question, atomic, lubm_queries
from benchmarks.service import service
from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.terms import ABD
from sparql_abduct.results.identity import id_of

_CLIENTS = 32
_SECONDS = 120.0
_SAMPLES = 120
_LIMIT = 10
_QUERIES = ("q01", "q03", "q04", "q05", "q10", "q11", "q12")
_ACCEPT = {"Accept": "application/sparql-results+json, application/json"}


@dataclass(frozen=True)
class _Probe:
    """A request, with the status and the test that its reply must meet."""

    route: str
    form: dict[str, Any]
    status: int
    is_right: Callable[[Any], bool]


def run(bench: Bench, seconds: float = _SECONDS) -> Iterator[Figure]:
    size = bench.sizes[0]
    probes = list(_probes(bench.knowledge_base(size)))
    with service(bench.url(size)) as running, ThreadPoolExecutor(_CLIENTS) as pool:
        end = time.monotonic() + seconds
        clients = [pool.submit(_client, running.url, probes, random.Random(seed), end) for seed in range(_CLIENTS)]
        memory = []
        while wait(clients, seconds / _SAMPLES).not_done:
            memory.append(running.megabytes())
        replies = [reply for client in clients for reply in client.result()]
    outcomes = Counter(outcome for outcome, _ in replies)
    cuts = quantiles((latency for _, latency in replies), n=100)
    note = f"{len(replies):,} requests of {len(probes)} kinds in {seconds:g} s from {_CLIENTS} clients, LUBM({size})"
    yield Figure("Right answers a second", outcomes["right"] / seconds, note=note)
    yield Figure("Wrong answers", outcomes["wrong"], at_most=0)
    yield Figure("Failures: 500, 502, 504 or no reply", outcomes["failed"], at_most=0)
    yield Figure("Told to come back (503)", outcomes["busy"])
    yield Figure("Median latency", 1000 * cuts[49], "ms", note=f"99th percentile {1000 * cuts[98]:,.0f} ms")
    yield Figure("Peak memory of the service", max(memory), "MB", at_most=250, note="PSS, summed over its processes")
    # The first quarter fills the caches. Memory swings by a third from second to second, so peaks are compared.
    quarter = len(memory) // 4
    second, last = max(memory[quarter : 2 * quarter]), max(memory[-quarter:])
    yield Figure("Peak memory, last quarter over the second", last / second, at_most=1.1, note=f"{last:.0f} MB")


def _client(url: str, probes: list[_Probe], choice: random.Random, end: float) -> list[tuple[str, float]]:
    replies = []
    with requests.Session() as session:
        while (start := time.monotonic()) < end:
            replies.append((_outcome(session, url, choice.choice(probes)), time.monotonic() - start))
    return replies


def _outcome(session: requests.Session, url: str, probe: _Probe) -> str:
    try:
        reply = session.post(f"{url}/{probe.route}", probe.form, headers=_ACCEPT, timeout=120)
    except requests.RequestException:
        return "failed"
    if reply.status_code == 503:
        time.sleep(float(reply.headers["Retry-After"]))
        return "busy"
    if reply.status_code >= 500:
        return "failed"
    return "right" if reply.status_code == probe.status and probe.is_right(reply.json()) else "wrong"


def _probes(kb: KnowledgeBase) -> Iterator[_Probe]:
    for question in [*atomic(), *(question for question in lubm_queries() if question.name in _QUERIES)]:
        yield from _why_not(kb, question)
    for name in _QUERIES:
        query = shared(f"data/lubm/queries/{name}.rq").read_text("utf-8")
        yield from (_answers(kb, query, reasoning=reasoning) for reasoning in (False, True))
    yield _Probe("why-not", {"query": "ASK { ?x"}, 400, lambda problem: problem["line"] == 1)


def _why_not(kb: KnowledgeBase, question: Question) -> Iterator[_Probe]:
    """The question by its own route, and as a call in SPARQL."""
    result = kb.why_not(question.query, question.answer, limit=_LIMIT)
    expected = result.to_json()
    ((variable, term),) = question.answer.items()
    form = {"query": question.query, "answer": f"{variable}={term}", "limit": _LIMIT}
    keys = ("status", "complete", "explanations")
    yield _Probe("why-not", form, 200, lambda reply: all(reply[key] == expected[key] for key in keys))

    call = f"""PREFIX abd: <{ABD}> SELECT ?e {{
        ?call abd:query {json.dumps(question.query)} ; abd:bind [ abd:variable "{variable}" ; abd:value {term} ] ;
            abd:limit {_LIMIT} ; abd:explanation ?e }}"""
    names = sorted((f"{ABD}explanation:{id_of(explanation)}",) for explanation in result.explanations)
    yield _Probe("sparql", {"query": call}, 200, lambda reply: _rows(reply) == names)


def _answers(kb: KnowledgeBase, query: str, *, reasoning: bool) -> _Probe:
    rows = _rows(json.loads(kb.query(query, reasoning=reasoning).serialize(format="json") or b""))
    return _Probe("sparql", {"query": query, "reasoning": reasoning}, 200, lambda reply: _rows(reply) == rows)


def _rows(reply: Any) -> list[tuple[str, ...]]:
    return sorted(tuple(row[name]["value"] for name in sorted(row)) for row in reply["results"]["bindings"])


@click.command(context_settings={"show_default": True})
@click.option("--seconds", default=_SECONDS, type=click.FloatRange(min=1), help="How long the clients ask.")
@click.option("--size", default=1, type=click.IntRange(1), help="The number of universities.")
def main(seconds: float, size: int) -> None:
    """Run the soak by itself, for any length of time."""
    with closing(Bench((size,))) as bench:
        for figure in run(bench, seconds):
            click.echo(f"{figure.name}: {figure.value:.4g} {figure.unit} {figure.verdict} {figure.note}".rstrip())


if __name__ == "__main__":
    main()
