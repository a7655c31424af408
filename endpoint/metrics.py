"""What the service counts, for Prometheus."""

import os
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess, values

_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"
_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)


def share_between_processes(folder: str) -> None:
    """Makes each process keep its counts in a file of this folder, so that any of them can report the sums."""
    os.environ[_FOLDER_VARIABLE] = folder
    values.ValueClass = values.get_value_class()  # type: ignore[no-untyped-call]


def forget_process(process: int) -> None:
    multiprocess.mark_process_dead(process)  # type: ignore[no-untyped-call]


class Metrics:
    """The Prometheus counters, gauges and histograms of one service."""

    def __init__(self) -> None:
        self._registry = own = CollectorRegistry()
        self.requests = Counter(
            "sparql_abduct_requests", "Requests that have ended.", ["route", "status"], registry=own
        )
        self.seconds = Histogram(
            "sparql_abduct_request_seconds", "Time to a reply's last byte.", ["route"], registry=own, buckets=_SECONDS
        )
        self.open = Gauge(
            "sparql_abduct_open_requests", "Requests that run or wait.", registry=own, multiprocess_mode="livesum"
        )
        self.cut = Counter("sparql_abduct_cut_replies", "Streamed replies that broke off.", registry=own)
        self._questions = Counter("sparql_abduct_questions", "Questions answered.", ["question"], registry=own)
        self._results = Counter("sparql_abduct_results", "Why-not results.", ["status"], registry=own)
        self._gaps = Counter("sparql_abduct_incomplete_results", "Incomplete results.", ["reason"], registry=own)
        self._fetches = Counter("sparql_abduct_store_requests", "Store requests for questions.", registry=own)

    def count_result(self, question: str, result: Any) -> None:
        self._questions.labels(question).inc()
        if question == "why-not":
            self._results.labels(result.status).inc()
        self._fetches.inc(result.stats.get("store_requests", 0))
        for reason in {gap.reason for gap in result.incomplete}:
            self._gaps.labels(reason).inc()

    def exposition(self) -> bytes:
        if _FOLDER_VARIABLE not in os.environ:
            return generate_latest(self._registry)
        summed = CollectorRegistry()
        multiprocess.MultiProcessCollector(summed)  # type: ignore[no-untyped-call]
        return generate_latest(summed)
