"""What the order of likelihood costs beside the order of size, for a first page, in front of an Oxigraph server."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.questions import Question, Reply, all_about_named_individuals, ask

_ORDERS = ("size", "likely")


def run(bench: Bench) -> Iterator[Figure]:
    replies = [_in_each_order(bench, question) for question in all_about_named_individuals()]

    def seconds(size: int, order: str) -> float:
        return median(each[size, order].seconds for each in replies)

    def requests(size: int, order: str) -> float:
        return float(median(each[size, order].result["stats"]["store_requests"] for each in replies))

    for size in bench.sizes:
        yield Figure(
            f"Median of {len(replies)} questions with limit=10, likely over size, LUBM({size})",
            seconds(size, "likely") / seconds(size, "size"),
            "times",
            at_most=2,
            note=f"{1000 * seconds(size, 'likely'):.0f} ms against {1000 * seconds(size, 'size'):.0f} ms",
            timed_out=any(each[size, "likely"].timed_out for each in replies),
        )
        note = f"{requests(size, 'size'):g} in order of size"
        yield Figure(f"Median requests of likely, LUBM({size})", requests(size, "likely"), at_most=6, note=note)
    least, most = bench.sizes[0], bench.sizes[-1]
    if least < most:
        growth = seconds(most, "likely") / seconds(least, "likely")
        yield Figure(f"Median of likely, LUBM({most}) over LUBM({least})", growth, "times", at_most=1.5)


def _in_each_order(bench: Bench, question: Question) -> dict[tuple[int, str], Reply]:
    """One straight after the other, so that a slow spell of the machine falls on all."""
    asked = {order: replace(question, options={**question.options, "order": order, "limit": 10}) for order in _ORDERS}
    return {
        (size, order): ask(bench.knowledge_base(size), asked[order], bench.timeout)
        for size in bench.sizes
        for order in _ORDERS
    }
