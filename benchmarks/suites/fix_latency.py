"""Generated faults of every kind in queries on LUBM: how long the reply takes, against the size of the data."""

from collections.abc import Iterator
from contextlib import suppress
from statistics import median

from benchmarks.faults.data_sets import lubm_graph
from benchmarks.faults.generation import Generator
from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.questions import Question, ask
from sparql_abduct.errors import InputError


def run(bench: Bench) -> Iterator[Figure]:
    # The queries are drawn from LUBM(1), with which every larger size begins.
    seconds: dict[str, dict[int, float]] = {}
    for case in Generator("lubm", lubm_graph()).wrong_queries():
        question = Question(case.name, case.query, case.answer, {"order": "likely", "limit": 5})
        # A query that is refused takes no time. One size follows the other, so that a slow spell falls on all.
        with suppress(InputError):
            seconds[case.kind] = {
                size: ask(bench.knowledge_base(size), question, bench.timeout, 3).seconds for size in bench.sizes
            }
    medians = {size: median(each[size] for each in seconds.values()) for size in bench.sizes}
    for size in bench.sizes:
        slowest, kind = max((each[size], kind) for kind, each in seconds.items())
        yield Figure(f"Median of {len(seconds)} damaged queries, LUBM({size})", 1000 * medians[size], "ms")
        yield Figure(f"Slowest, LUBM({size})", slowest, "s", at_most=3 if size == 1 else None, note=kind)
    least, most = bench.sizes[0], bench.sizes[-1]
    if least < most:
        yield Figure(f"Median, LUBM({most}) over LUBM({least})", medians[most] / medians[least], "times", at_most=2)
        ratio, kind = max((each[most] / each[least], kind) for kind, each in seconds.items())
        yield Figure(f"Largest ratio of one query, LUBM({most}) over LUBM({least})", ratio, "times", note=kind)
