"""Requests to an Oxigraph server, and a question's time over that of the same requests replayed directly."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from statistics import median
from unittest import mock
from urllib.parse import urlsplit

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.questions import Question, all_about_named_individuals, ask
from benchmarks.timing import median_time
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.connection import Connection, Request, Response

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
    with recorded_requests() as requests:
        if ask(kb, question, timeout, repeats=1).timed_out:
            return None
    seconds = ask(kb, question, bench.timeout).seconds
    address = urlsplit(bench.url(size))
    with closing(HTTPConnection(address.netloc, timeout=bench.timeout)) as connection:
        in_store, _ = median_time(partial(replay, connection, address.path, requests))
    return len(requests), seconds, in_store


@contextmanager
def recorded_requests() -> Iterator[list[Request]]:
    """The list of the requests that are sent to any remote store meanwhile."""
    requests, post = list[Request](), Connection.post

    def recording(self: Connection, make: Callable[[], Request], deadline: Deadline, **options: bool) -> Response:
        requests.append(make())
        return post(self, make, deadline, **options)

    with mock.patch.object(Connection, "post", recording):
        yield requests


def replay(connection: HTTPConnection, path: str, requests: list[Request]) -> None:
    for request in requests:
        sent = {"Accept": request.headers["Accept"], "Content-Type": "application/x-www-form-urlencoded"}
        connection.request("POST", path, request.form, sent)
        reply = connection.getresponse()
        body = reply.read()
        if reply.status != 200:
            raise RuntimeError(f"The store refused a replayed request: {body.decode()}")
