"""Recursion over expressions of any depth, without the interpreter's stack."""

from collections.abc import Callable, Generator, Hashable
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Trampoline(Generic[Key, Value]):
    """A memoized function, written as a generator that yields an argument where it would call itself.

    A call that leads into a cycle has the value `on_cycle`, wherever the cycle is entered.
    """

    def __init__(self, step: Callable[[Key], Generator[Key, Value, Value]], on_cycle: Value) -> None:
        self._step = step
        self._on_cycle = on_cycle
        self._values: dict[Key, Value] = {}

    def __call__(self, key: Key) -> Value:
        values = self._values
        if key in values:
            return values[key]
        calls = [(key, self._step(key))]
        under_way = {key}
        returned: Key | None = None
        while calls:
            current, call = calls[-1]
            try:
                wanted = next(call) if returned is None else call.send(values[returned])
            except StopIteration as stop:
                values[current], returned = stop.value, current
                under_way.remove(current)
                calls.pop()
                continue
            if wanted in under_way or (wanted in values and values[wanted] is self._on_cycle):
                values.update(dict.fromkeys(under_way, self._on_cycle))
                break
            if wanted in values:
                returned = wanted
            else:
                calls.append((wanted, self._step(wanted)))
                under_way.add(wanted)
                returned = None
        return values[key]
