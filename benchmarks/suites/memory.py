"""The memory of `sparql-abduct serve --store`, with its default workers, while it answers the suites."""

import shutil
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

import psutil
import requests

from benchmarks.figures import Figure
from benchmarks.harness import SUMMARY_MAX_AGE, Bench, lubm_ontology
from benchmarks.inputs import Unavailable, empty_library_cache
from benchmarks.questions import Question, all_about_named_individuals, atomic
from benchmarks.servers import free_port, serving
from sparql_abduct.cache import cache_path

_SAMPLE_SECONDS = 0.05
_SUMMARY_SECONDS = 600
# Requests fall to any worker, so this many replies in a row must have had the summary.
_IN_A_ROW = 10


def run(bench: Bench) -> Iterator[Figure]:
    if sys.platform != "linux":
        raise Unavailable("The proportional set size (PSS) of a process is known only on Linux.")
    questions = all_about_named_individuals()
    for size in bench.sizes:
        peak, processes = _peak(bench, size, questions)
        note = f"PSS summed over {processes} processes, sampled every {_SAMPLE_SECONDS:g} s; summary from the cache"
        yield Figure(f"Peak memory of the service, LUBM({size})", peak / 1e6, "MB", at_most=250, note=note)


def _peak(bench: Bench, size: int, questions: list[Question]) -> tuple[int, int]:
    """The most bytes at any one time, and the number of processes then."""
    summary = cache_path("summaries", bench.knowledge_base(size).store.identity)
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "endpoint", "serve", "--port", str(port), "--ontology", str(lubm_ontology())]
    command += ["--store", bench.url(size), "--summary-max-age", str(SUMMARY_MAX_AGE)]
    command += ["--max-size-cap", "all", "--limit-cap", "all", "--timeout-cap", str(bench.timeout)]
    with empty_library_cache():
        # The service looks the summary up by the store's URL.
        copy = cache_path("summaries", bench.url(size))
        copy.parent.mkdir(parents=True)
        shutil.copy(summary, copy)
        with serving(command, f"{url}/health") as service, ThreadPoolExecutor(1) as client:
            asking = client.submit(_ask_all, url, questions, bench.timeout)
            peak = _footprint(service.pid)
            while wait([asking], _SAMPLE_SECONDS).not_done:
                peak = max(peak, _footprint(service.pid))
            asking.result()
            return peak


def _ask_all(url: str, questions: list[Question], timeout: float) -> None:
    end = time.monotonic() + _SUMMARY_SECONDS
    while not all("summary_age" in _ask(url, atomic()[0], timeout)["stats"] for _ in range(_IN_A_ROW)):
        if time.monotonic() > end:
            raise RuntimeError(f"The service had no summary after {_SUMMARY_SECONDS} seconds.")
        time.sleep(0.5)
    for question in questions:
        _ask(url, question, timeout)


def _ask(url: str, question: Question, timeout: float) -> Any:
    body = {"query": question.query, "answer": question.answer, **question.options, "timeout": timeout}
    reply = requests.post(f"{url}/why-not", json=body, headers={"Accept": "application/json"}, timeout=timeout + 30)
    if not reply.ok:
        raise RuntimeError(f"The service refused {question.name}: {reply.text}")
    return reply.json()


def _footprint(pid: int) -> tuple[int, int]:
    """PSS divides each shared page among its processes, so the sum counts it once."""
    service = psutil.Process(pid)
    sizes = []
    for process in [service, *service.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            sizes.append(process.memory_full_info().pss)
    return sum(sizes), len(sizes)
