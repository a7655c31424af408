"""Questions about an extract of Wikidata, on a store with no summary: how many are right, and what they cost."""

import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from statistics import median
from typing import NamedTuple
from unittest import mock

import rdflib

from benchmarks.datasets import oxigraph_store, virtuoso_store, wikidata_file
from benchmarks.faults.cases import Case
from benchmarks.faults.marking import Examiner, Mark
from benchmarks.faults.shared_sets import wikidata_cases
from benchmarks.faults.shares import Shares
from benchmarks.faults.trials import trial
from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.inputs import empty_library_cache
from benchmarks.servers import oxigraph, virtuoso
from benchmarks.suites.real_ontologies import in_new_process, peak_megabytes
from benchmarks.suites.remote import recorded_requests
from benchmarks.timing import timed
from sparql_abduct import KnowledgeBase
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.connection import Connection, Request, Response

_DELAY_SECONDS = 0.08
_COMMAND_RUNS = 3
# Some corrected queries take seconds on this data, and one that runs out of time is marked wrong.
_SECONDS_FOR_ROWS = 30
_EXAMPLE = "--example", "--answer", "c=:harbourJazzNight"
_EXAMPLE_QUERY = "PREFIX : <http://example.org/> SELECT ?c { ?c a :BookableConcert }"


class Cost(NamedTuple):
    """How one question did, and what it took."""

    mark: Mark
    seconds: float
    # The bytes of each of its requests.
    requests: list[int]


def run(_bench: Bench) -> Iterator[Figure]:
    cases, data = wikidata_cases(), wikidata_file()
    with oxigraph(oxigraph_store(data)) as url:
        # This pass warms the store for the two that are compared, each of which has a new process.
        delayed = costs(url, cases, delay=_DELAY_SECONDS)
        plain, megabytes = in_new_process(_costs_and_memory, url, cases)
        empty = in_new_process(_median_without_axioms, url, cases)
        yield from figures(plain, "Oxigraph")
        yield Figure("Peak memory, Oxigraph", megabytes, "MB", at_most=300, note="with the download of the axioms")
        full = _median_seconds(plain)
        note = f"{full:.2f} s over {empty:.2f} s"
        yield Figure("Median time over that with an empty ontology", full / empty, "times", at_most=2, note=note)
        yield _second_run(url, cases[0])
        yield from figures(delayed, f"{1000 * _DELAY_SECONDS:.0f} ms more a request")
    with virtuoso(virtuoso_store(data)) as url:
        other = costs(url, cases)
    yield from figures(other, "Virtuoso", has_target=False)
    marks = zip(cases, plain, other, strict=True)
    unlike = [case.name for case, one, two in marks if one.mark.is_right != two.mark.is_right]
    yield Figure("Cases that are right on only one of the stores", len(unlike), at_most=2, note=", ".join(unlike))


def figures(found: Sequence[Cost], where: str, *, has_target: bool = True) -> Iterator[Figure]:
    shares = Shares.of([each.mark for each in found])
    least_right, most_wrong = (86, 7) if has_target else (None, None)
    yield Figure(f"Right, of {shares.count} cases, {where}", shares.right, "%", at_least=least_right)
    yield Figure(f"Sure and wrong, {where}", shares.sure_and_wrong, "%", at_most=most_wrong)
    yield Figure(f"Median requests, {where}", median(len(each.requests) for each in found), at_most=8)
    longest = max(size for each in found for size in each.requests)
    yield Figure(f"Longest request, {where}", longest / 1000, "kB", at_most=64, note="as a form")
    slowest = max(each.seconds for each in found)
    yield Figure(f"Median time, {where}", _median_seconds(found), "s", note=f"the slowest took {slowest:.1f} s")


def costs(url: str, cases: Sequence[Case], *, delay: float = 0) -> list[Cost]:
    """Asks each case once, under the store's own axioms. Each request waits for `delay` seconds first."""
    kb = KnowledgeBase(store=url, summary_max_age=0)
    kb.await_axioms(120)
    found = []
    with warnings.catch_warnings(action="ignore"), _delayed(delay):
        for case in cases:
            with recorded_requests() as requests:
                done = trial("wikidata", case, kb, Examiner(kb, case, _SECONDS_FOR_ROWS))
            # The later ones are the marking's.
            own = requests[: done.reply.stats["store_requests"]] if isinstance(done.reply, Result) else requests
            found.append(Cost(done.mark, done.seconds, [len(request.form) for request in own]))
    return found


def _costs_and_memory(url: str, cases: Sequence[Case]) -> tuple[list[Cost], float]:
    return costs(url, cases), peak_megabytes()


def _median_without_axioms(url: str, cases: Sequence[Case]) -> float:
    """The median time under an empty ontology. Marking is slow, and is left out."""
    kb = KnowledgeBase([rdflib.Graph()], store=url, summary_max_age=0)
    kb.await_axioms(120)
    with warnings.catch_warnings(action="ignore"):
        return median(timed(partial(case.ask, kb))[0] for case in cases)


@contextmanager
def _delayed(seconds: float) -> Iterator[None]:
    post = Connection.post

    def later(self: Connection, make: Callable[[], Request], deadline: Deadline, **options: bool) -> Response:
        time.sleep(seconds)
        return post(self, make, deadline, **options)

    with mock.patch.object(Connection, "post", later):
        yield


def _second_run(url: str, case: Case) -> Figure:
    """The command's time once the axioms are cached, over its time for the bundled example."""

    def seconds(query: str, *flags: str) -> float:
        command = [sys.executable, "-m", "endpoint", "why-not", "--query", query, *flags]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]

    flags = ["--store", url, *(f"--answer={name}={term}" for name, term in case.answer.items())]
    with empty_library_cache():
        first = seconds(case.query, *flags)
        runs = [(seconds(case.query, *flags), seconds(_EXAMPLE_QUERY, *_EXAMPLE)) for _ in range(_COMMAND_RUNS)]
    later, example = map(median, zip(*runs, strict=True))
    note = f"{later:.2f} s over {example:.2f} s; the first run took {first:.1f} s"
    return Figure(
        "A second run of the command over the bundled example's", later / example, "times", at_most=2, note=note
    )


def _median_seconds(found: Sequence[Cost]) -> float:
    return median(each.seconds for each in found)
