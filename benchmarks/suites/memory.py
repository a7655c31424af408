"""The memory of `sparql-abduct serve --store`, with its default workers, while it answers the suites."""

import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import requests

from benchmarks.figures import Figure
from benchmarks.harness import SUMMARY_MAX_AGE, Bench
from benchmarks.inputs import empty_library_cache
from benchmarks.questions import Question, all_about_named_individuals, atomic
from benchmarks.service import service
from sparql_abduct.runtime.disk_cache import cache_path

_SAMPLE_SECONDS = 0.05
_SUMMARY_SECONDS = 600
# Requests fall to any worker, so this many replies in a row must have had the summary.
_IN_A_ROW = 10


def run(bench: Bench) -> Iterator[Figure]:
    questions = all_about_named_individuals()
    note = f"PSS summed over its processes, sampled every {_SAMPLE_SECONDS:g} s; summary from the cache"
    for size in bench.sizes:
        peak = _peak_megabytes(bench, size, questions)
        yield Figure(f"Peak memory of the service, LUBM({size})", peak, "MB", at_most=250, note=note)


def _peak_megabytes(bench: Bench, size: int, questions: list[Question]) -> float:
    summary = cache_path("summaries", bench.knowledge_base(size).store.identity)
    store_url = bench.url(size)
    flags = ["--summary-max-age", str(SUMMARY_MAX_AGE), "--timeout-cap", str(bench.timeout)]
    flags += ["--max-size-cap", "all", "--limit-cap", "all"]
    with empty_library_cache():
        # The service looks the summary up by the store's URL.
        copy = cache_path("summaries", store_url)
        copy.parent.mkdir(parents=True)
        shutil.copy(summary, copy)
        with service(store_url, *flags) as running, ThreadPoolExecutor(1) as client:
            asking = client.submit(_ask_all, running.url, questions, bench.timeout)
            peak = running.megabytes()
            while wait([asking], _SAMPLE_SECONDS).not_done:
                peak = max(peak, running.megabytes())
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
