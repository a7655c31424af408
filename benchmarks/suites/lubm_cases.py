"""The `lubm` cases on the original LUBM(1), against both baselines given the whole data."""

from collections.abc import Iterator

from benchmarks.comparison import compare
from benchmarks.figures import Figure
from benchmarks.harness import Bench


def run(bench: Bench) -> Iterator[Figure]:
    return compare(bench, "lubm", {"clingo": 50, "Prolog": 50}, clingo_has_data=True)
