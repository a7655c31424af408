"""Requests to an Oxigraph server, and a question's time over that of the same requests replayed directly."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from statistics import median
from unittest import mock
from urllib.parse import urlsplit

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.questions import Question, all_about_named_individuals, ask
from benchmarks.timing import median_time
from sparql_abduct.store.connection import Connection

# A question that takes longer is not asked twice more. It counts against both medians.
_PATIENCE_SECONDS = 2


def run(bench: Bench) -> Iterator[Figure]:
    questions = all_about_named_individuals()
    for size in bench.sizes:
        measured = [found for question in questions if (found := _measure(bench, size, question))]
        worst = [float("inf")] * (len(questions) - len(measured))
        note = f"{len(worst)} of {len(questions)} too slow to measure, ranked last" if worst else ""
        counts = [requests for requests, _, _ in measured]
        ratios = [seconds / in_store for _, seconds, in_store in measured]
        yield Figure(f"Median requests, LUBM({size})", median(counts + worst), at_most=6, note=note)
        in_store = median([in_store for _, _, in_store in measured] + worst)
        yield Figure(
            f"Median time in the store, LUBM({size})", 1000 * in_store, "ms", note="replayed, replies unparsed"
        )
        yield Figure(f"Median time over the store's, LUBM({size})", median(ratios + worst), "times", at_most=3)


def _measure(bench: Bench, size: int, question: Question) -> tuple[int, float, float] | None:
    """The number of requests, the question's seconds and the store's."""
    kb, timeout = bench.knowledge_base(size), min(bench.timeout, _PATIENCE_SECONDS)
    with mock.patch.object(Connection, "post", autospec=True, side_effect=Connection.post) as post:
        if ask(kb, question, timeout, repeats=1).timed_out:
            return None
    requests = [(form, accept) for _, _, form, accept, *_ in (call.args for call in post.call_args_list)]
    seconds = ask(kb, question, bench.timeout).seconds
    address = urlsplit(bench.url(size))
    with closing(HTTPConnection(address.netloc, timeout=bench.timeout)) as connection:
        in_store, _ = median_time(partial(_replay, connection, address.path, requests))
    return len(requests), seconds, in_store


def _replay(connection: HTTPConnection, path: str, requests: list[tuple[bytes, str]]) -> None:
    for form, accept in requests:
        connection.request("POST", path, form, {"Accept": accept, "Content-Type": "application/x-www-form-urlencoded"})
        reply = connection.getresponse()
        body = reply.read()
        if reply.status != 200:
            raise RuntimeError(f"The store refused a replayed request: {body.decode()}")
