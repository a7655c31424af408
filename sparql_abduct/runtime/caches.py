"""Caches in memory. Each belongs to the thing whose life it shares, and goes with it."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import cached_property, lru_cache, wraps
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast

Value = TypeVar("Value")


class CacheOwner:
    """A long-lived thing, such as an ontology or a summary, that keeps what higher layers work out from it."""

    @cached_property
    def caches(self) -> dict[object, Any]:
        return {}


_Owner = TypeVar("_Owner", bound=CacheOwner)
_Further = ParamSpec("_Further")


def kept_by_owner(
    make: Callable[Concatenate[_Owner, _Further], Value],
) -> Callable[Concatenate[_Owner, _Further], Value]:
    """Makes a function run once for each first argument, which keeps the value.

    Further arguments, such as a deadline, must not change the value. Threads that race all get the first one made.
    """

    @wraps(make)
    def kept(owner: _Owner, /, *further: _Further.args, **named: _Further.kwargs) -> Value:
        if make not in owner.caches:
            owner.caches.setdefault(make, make(owner, *further, **named))
        return cast(Value, owner.caches[make])

    return kept


_scratch_caches: list[Any] = []


def scratch_cache(most: int) -> Callable[[Callable[_Further, Value]], Callable[_Further, Value]]:
    """An `lru_cache` for the values that a search makes. It is emptied when memory is given back.

    Its few entries lie scattered among all that the search has freed, and would keep those pages from the system.
    """

    def cached(function: Callable[_Further, Value]) -> Callable[_Further, Value]:
        _scratch_caches.append(lru_cache(most)(function))
        return cast(Callable[_Further, Value], _scratch_caches[-1])

    return cached


def empty_scratch_caches() -> None:
    for cache in _scratch_caches:
        cache.cache_clear()


class Recent(Generic[Value]):
    """A cache of the values that were used last.

    Unlike `lru_cache`, it lets each caller make a missing value within a deadline of its own.
    """

    def __init__(self, most: int, room_taken: Callable[[Value], int] = lambda _: 1) -> None:
        """Has room for `most` values. A large one may take the room of several."""
        self._most = most
        self._room_taken = room_taken
        self._values: OrderedDict[object, Value] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: object) -> bool:
        return key in self._values

    def get(self, key: object, make: Callable[[], Value]) -> Value:
        value = self._values.get(key)
        if value is None:
            value = make()
        with self._lock:
            is_new = key not in self._values
            self._values[key] = value
            self._values.move_to_end(key)
            while is_new and len(self._values) > 1 and sum(map(self._room_taken, self._values.values())) > self._most:
                self._values.popitem(last=False)
        return value
