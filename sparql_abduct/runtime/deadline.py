"""The time that a question has left, and the memory that it may fill meanwhile."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")

MEGABYTE = 2**20
DEFAULT_MEGABYTES = 2048
# About what a row, or one value in it, takes in Python.
_BYTES_A_VALUE = 200
_BETWEEN_CHECKS = 1024


class OutOfTime(Exception):
    """The deadline has passed. Whoever set it reports what was done by then."""


class StoreOutOfTime(OutOfTime):
    """The deadline passed during a request to a remote store, which had by then taken `waited` seconds.

    `identity` names the store, without secrets.
    """

    def __init__(self, identity: str, waited: float) -> None:
        super().__init__(f"The store at {identity} had not finished its reply after {waited:.1f} s.")
        self.identity = identity
        self.waited = waited


class OutOfMemory(OutOfTime):
    """The work needs more memory than its deadline allows. It ends early, just as if its time had run out."""

    def __init__(self, megabytes: float) -> None:
        super().__init__(
            f"The query has more rows than fit in the {megabytes:,.0f} MB that it may fill. "
            "Narrow its patterns, join those that share no variable, or raise the setting query_memory."
        )
        self.megabytes = megabytes


class Deadline:
    """The moment at which some work must end, and the `megabytes` that any one of its results may fill.

    Every request to a store is given the deadline, and counts itself in `requests`.
    """

    def __init__(self, seconds: float = math.inf, megabytes: float = DEFAULT_MEGABYTES) -> None:
        self.seconds = seconds
        self.megabytes = megabytes
        self.requests = 0
        self._end = time.monotonic() + seconds

    @contextmanager
    def shortened(self, seconds: float) -> Iterator[None]:
        """Brings the deadline to at most so many seconds away, within the block."""
        end, self._end = self._end, min(self._end, time.monotonic() + seconds)
        try:
            yield
        finally:
            self._end = end

    def remaining(self) -> float:
        """The seconds that are left."""
        return max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        """Raises OutOfTime if the deadline has passed."""
        if time.monotonic() >= self._end:
            raise OutOfTime

    def check_bytes(self, size: float) -> None:
        """Raises OutOfMemory if a result of this size does not fit."""
        if size > self.megabytes * MEGABYTE:
            raise OutOfMemory(self.megabytes)

    def check_rows(self, count: int, width: int) -> None:
        """Raises OutOfMemory if so many rows of `width` values do not fit."""
        self.check_bytes(count * (width + 1) * _BYTES_A_VALUE)

    def watch(self, items: Iterable[T], width: int | None = None) -> Iterator[T]:
        """The items, with the time checked as they pass. With `width`, they are rows to keep, and must also fit."""
        return chain.from_iterable(self._batches(iter(items), width))

    def _batches(self, items: Iterator[T], width: int | None) -> Iterator[list[T]]:
        count = 0
        while batch := list(islice(items, _BETWEEN_CHECKS)):
            self.check()
            count += len(batch)
            if width is not None:
                self.check_rows(count, width)
            yield batch
