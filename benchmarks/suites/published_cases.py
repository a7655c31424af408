"""The questions published with ABEL and CATS, against clingo given no data and Prolog given all of it."""

from collections.abc import Iterator

from benchmarks.comparison import compare
from benchmarks.figures import Figure
from benchmarks.harness import Bench


def run(bench: Bench) -> Iterator[Figure]:
    return compare(bench, "published", {"clingo": 1}, clingo_has_data=False)
