"""Runs many small tasks in rounds, so that all which they need of the store travels in one request a round."""

from collections.abc import Callable, Iterable
from typing import TypeVar

K = TypeVar("K")
T = TypeVar("T")


class Postponed(Exception):
    """The signal of a task that has noted what it needs of the store, and is to be run again when that has come."""


def in_rounds(task: Callable[[K], T], keys: Iterable[K], fetch: Callable[[], None]) -> list[T]:
    """The task's result for each key. After each round in which some were postponed, `fetch` is called once."""
    waiting, done = dict(enumerate(keys)), dict[int, T]()
    while True:
        for position, key in list(waiting.items()):
            try:
                done[position] = task(key)
            except Postponed:
                continue
            del waiting[position]
        if not waiting:
            return [done[position] for position in range(len(done))]
        fetch()
