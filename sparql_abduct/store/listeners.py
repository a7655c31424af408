"""The listeners that are told when this process changes the data of a store."""

from collections.abc import Callable
from weakref import WeakMethod

from sparql_abduct.store.protocol import ProtocolStore

# Each method that listens, and its store. An entry goes when the method's object does.
_listeners: dict[WeakMethod[Callable[[], None]], object] = {}


def listen(store: ProtocolStore, method: Callable[[], None]) -> None:
    """Has the bound method called after each change. This does not keep its object alive."""
    _listeners[WeakMethod(method, lambda dead: _listeners.pop(dead, None))] = _data_of(store)


def announce_change(store: ProtocolStore) -> None:
    data = _data_of(store)
    for reference, watched in _listeners.copy().items():
        if watched == data and (method := reference()):
            method()


def _data_of(store: ProtocolStore) -> object:
    """Two objects for one URL are one store. The listener holds a store in memory, so its id is not used again."""
    return store.identity if store.persistent else id(store)
