"""The cache of compiled query spaces."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

from sparql_abduct.questions.exploration.space import QuerySpace
from sparql_abduct.runtime.deadline import Deadline

_MOST_SPACES = 64
_MOST_BYTES = 256 * 2**20


class SpaceCache:
    """A cache of query spaces that drops the least recently used.

    Threads that want the same space wait for one of them to compile it.
    """

    def __init__(self, most_bytes: int = _MOST_BYTES) -> None:
        self._most_bytes = most_bytes
        self._spaces: OrderedDict[Hashable, QuerySpace] = OrderedDict()
        self._under_way: set[Hashable] = set()
        self._changed = threading.Condition()

    def get(
        self, key: Hashable, max_age: float, compile_space: Callable[[], QuerySpace], deadline: Deadline
    ) -> QuerySpace:
        """The space under the key, which is compiled unless one younger than `max_age` is kept."""
        with self._changed:
            while key in self._under_way:
                deadline.check()
                self._changed.wait(min(deadline.remaining(), threading.TIMEOUT_MAX))
            if key in self._spaces and self._spaces[key].age < max_age:
                self._spaces.move_to_end(key)
                return self._spaces[key]
            self._spaces.pop(key, None)
            self._under_way.add(key)
        try:
            space = compile_space()
            self._keep(key, space)
            return space
        finally:
            with self._changed:
                self._under_way.remove(key)
                self._changed.notify_all()

    def _keep(self, key: Hashable, space: QuerySpace) -> None:
        """Stores a space, and drops the least recently used until the rest fit.

        The newest stays whatever its size, or each of its steps would compile it again.
        """
        with self._changed:
            spaces = self._spaces
            spaces[key] = space
            while len(spaces) > 1 and (
                len(spaces) > _MOST_SPACES or sum(kept.bytes for kept in spaces.values()) > self._most_bytes
            ):
                spaces.popitem(last=False)
