"""Wall-clock time."""

import time
from collections.abc import Callable
from statistics import median
from typing import TypeVar

T = TypeVar("T")
# Work that has taken this long is measured well enough, and is not repeated.
_ENOUGH_SECONDS = 1.0


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """The seconds that the work took, and its result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def median_time(work: Callable[[], T], repeats: int = 5) -> tuple[float, T]:
    """The median seconds of up to `repeats` runs, and the last result."""
    times: list[float] = []
    while True:
        seconds, result = timed(work)
        times.append(seconds)
        if len(times) >= repeats or sum(times) > _ENOUGH_SECONDS:
            return median(times), result
