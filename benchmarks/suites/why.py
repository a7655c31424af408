"""The time of why against data size: the LUBM queries and atomic questions, each about one of its own answers."""

import logging
from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.questions import Question, atomic, lubm_queries
from benchmarks.timing import median_time

_log = logging.getLogger(__name__)


def run(bench: Bench) -> Iterator[Figure]:
    seconds: dict[int, dict[str, float]] = {size: {} for size in bench.sizes}
    requests: dict[int, list[int]] = {size: [] for size in bench.sizes}
    cut = []
    for question in _answered(bench):
        # One size straight after the other, so that a slow spell of the machine falls on all.
        for size in bench.sizes:
            ask = partial(bench.knowledge_base(size).why, question.query, question.answer, timeout=bench.timeout)
            seconds[size][question.name], result = median_time(ask)
            requests[size].append(result.stats["store_requests"])
            if result.status != "answer" or not result.complete:
                cut.append(f"{question.name} at LUBM({size})")
        times = ", ".join(f"{1000 * seconds[size][question.name]:.1f} ms" for size in bench.sizes)
        _log.info("    %s: %s, %d justifications", question.name, times, len(result.justifications))
    for size, times_of in seconds.items():
        slowest = max(times_of, key=times_of.__getitem__)
        note = f"{median(requests[size]):g} requests; slowest {slowest}, {1000 * times_of[slowest]:,.0f} ms"
        name = f"Median of {len(times_of)} why questions, LUBM({size})"
        yield Figure(name, 1000 * median(times_of.values()), "ms", note=note)
    least, most = bench.sizes[0], bench.sizes[-1]
    if least < most:
        for word, summed, target in ("Median", median, 1.5), ("Total", sum, None):
            ratio = summed(seconds[most].values()) / summed(seconds[least].values())
            yield Figure(f"{word} of why, LUBM({most}) over LUBM({least})", ratio, "times", at_most=target)
    yield Figure("Results that are not complete", len(cut), note=", ".join(cut))


def _answered(bench: Bench) -> Iterator[Question]:
    """Each question with its first answer at the least size, if it has one. The larger data has that answer too."""
    kb = bench.knowledge_base(bench.sizes[0])
    for question in (*atomic(), *lubm_queries()):
        [variable] = question.answer
        if values := sorted(row[variable].n3() for row in kb.query(question.query)):
            yield Question(question.name, question.query, {variable: values[0]})
