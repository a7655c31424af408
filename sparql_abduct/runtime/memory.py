"""The cap on a question's memory, and the return of what the question has left behind."""

import ctypes
import gc
import math
import mmap
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sparql_abduct.runtime.caches import empty_scratch_caches
from sparql_abduct.runtime.deadline import DEFAULT_MEGABYTES, MEGABYTE, Deadline, OutOfMemory, OutOfTime

_SECONDS_BETWEEN_WEIGHINGS = 0.02
# The share of its memory at which a question is stopped first. The rest is for listing what it has proved.
_FIRST_STOP = 0.8
# About what one of Python's small objects takes, with its share of the large ones.
_BYTES_A_BLOCK = 120
_LONGEST_STATM = 256
# A full collection takes longer the more the process holds. It waits until so much, and such a share, may be garbage.
_WORTH_COLLECTING = 96 * MEGABYTE
_SHARE_WORTH_COLLECTING = 0.5
_QUICK_SECONDS = 2


class _Garbage:
    """What is known of the garbage in the process."""

    # What it held when it was last collected, or at its least since.
    held_without = math.inf
    # Set once a question has reached its cap.
    is_much = False


class MemoryCapReached(OutOfMemory):
    """A question has made the process grow by as much as it may."""

    @classmethod
    def by_failed_allocation(cls) -> "MemoryCapReached":
        """Stands for a MemoryError, after which the cap is what the process holds."""
        return cls(held_bytes() / MEGABYTE)


class CappedDeadline(Deadline):
    """A deadline that also passes once the process has grown by its `megabytes`, or nears the system's limit.

    It weighs the whole process, since a search fills many tables and no one of them tells. So questions that run at
    the same time count against each other.
    """

    def __init__(self, seconds: float, megabytes: float = DEFAULT_MEGABYTES) -> None:
        super().__init__(seconds, megabytes)
        self._held_at_start = held_bytes()
        self._share = _FIRST_STOP
        self._next_weighing = time.monotonic() + _SECONDS_BETWEEN_WEIGHINGS

    @contextmanager
    def shortened(self, seconds: float) -> Iterator[None]:
        """For one stage of the work, the deadline is at most so many seconds away. A failed allocation ends it too."""
        try:
            with super().shortened(seconds):
                yield
        except MemoryError:
            raise MemoryCapReached.by_failed_allocation() from None

    def check(self) -> None:
        now = time.monotonic()
        if now >= self._end:
            raise OutOfTime
        if now >= self._next_weighing:
            self._weigh()
            self._next_weighing = now + _SECONDS_BETWEEN_WEIGHINGS

    def _weigh(self) -> None:
        grown = held_bytes() - self._held_at_start
        cap = min(self.megabytes * MEGABYTE, _FIRST_STOP * (grown + bytes_left()))
        if grown > self._share * cap:
            self._share = 1
            _Garbage.is_much = True
            raise MemoryCapReached(cap / MEGABYTE)


def held_bytes() -> int:
    """The resident memory of the process. Where the system does not tell, it is judged by Python's objects."""
    sizes = _sizes()
    return sizes[1] if sizes else sys.getallocatedblocks() * _BYTES_A_BLOCK


def bytes_left() -> float:
    """What the process may still take under its limit on address space, as `ulimit -v` sets it."""
    if sys.platform == "linux":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY and (sizes := _sizes()):
            return limit - sizes[0]
    return math.inf


def _sizes() -> list[int]:
    """The bytes of address space and of resident memory, on Linux."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as file:
            return [int(pages) * mmap.PAGESIZE for pages in file.read(_LONGEST_STATM).split()[:2]]
    except OSError:
        return []


@contextmanager
def memory_given_back() -> Iterator[None]:
    """After the work, frees its garbage and hands the pages back to the system, if the process has grown by much.

    The tables of a search refer to each other, and the collector would not get to them for many questions.
    """
    started = time.monotonic()
    before = _Garbage.held_without = min(held_bytes(), _Garbage.held_without)
    try:
        yield
    finally:
        worth = max(_WORTH_COLLECTING, _SHARE_WORTH_COLLECTING * before)
        # A slow question is not made slower for a little garbage. The next quick one collects it.
        is_slow = time.monotonic() - started > _QUICK_SECONDS
        if _Garbage.is_much or held_bytes() - before > (2 * worth if is_slow else worth):
            empty_scratch_caches()
            gc.collect()
            # Only glibc has this, and only it keeps freed pages for long.
            with suppress(AttributeError, OSError, TypeError):
                ctypes.CDLL(None).malloc_trim(0)
            _Garbage.held_without, _Garbage.is_much = held_bytes(), False
