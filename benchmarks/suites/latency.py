"""Latency against data size, for questions about named individuals, in front of an Oxigraph server."""

import logging
from collections.abc import Iterator
from statistics import median

from benchmarks.datasets import lubm_triples
from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.questions import Question, Reply, about_named_individuals, ask

_log = logging.getLogger(__name__)


def run(bench: Bench) -> Iterator[Figure]:
    everything: list[dict[int, Reply]] = []
    late = []
    for suite, questions in about_named_individuals().items():
        replies = {question.name: _at_each_size(bench, question) for question in questions}
        everything += replies.values()
        for size in bench.sizes:
            seconds = {name: by_size[size].seconds for name, by_size in replies.items()}
            slowest = max(seconds, key=seconds.__getitem__)
            late += [f"{name} at LUBM({size})" for name, by_size in replies.items() if by_size[size].timed_out]
            yield Figure(
                f"Median of {len(questions)} {suite}, LUBM({size})",
                1000 * median(seconds.values()),
                "ms",
                note=f"slowest {slowest}, {1000 * seconds[slowest]:,.0f} ms",
                series=suite,
                triples=lubm_triples(size),
            )
        yield from _growth(bench, suite, list(replies.values()))
    yield from _growth(bench, "all questions", everything)
    yield Figure(f"Timeouts at {bench.timeout:g} s", len(late), at_most=0, note=", ".join(late))


def _at_each_size(bench: Bench, question: Question) -> dict[int, Reply]:
    """One size straight after the other, so that a slow spell of the machine falls on all."""
    replies = {size: ask(bench.knowledge_base(size), question, bench.timeout) for size in bench.sizes}
    times = ", ".join(f"{1000 * reply.seconds:.1f} ms {reply.result['status']}" for reply in replies.values())
    _log.info("    %s: %s", question.name, times)
    return replies


def _growth(bench: Bench, suite: str, replies: list[dict[int, Reply]]) -> Iterator[Figure]:
    least, most = bench.sizes[0], bench.sizes[-1]
    if least < most:
        small, large = (median(by_size[size].seconds for by_size in replies) for size in (least, most))
        yield Figure(f"Median of {suite}, LUBM({most}) over LUBM({least})", large / small, "times", at_most=1.5)
