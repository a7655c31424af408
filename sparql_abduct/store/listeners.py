"""The listeners that are told when this process changes the data of a store."""

from typing import Protocol
from weakref import WeakKeyDictionary

from sparql_abduct.store.protocol import ProtocolStore


class ChangeListener(Protocol):
    """The keeper of something that was worked out from a store's data."""

    def data_changed(self) -> None: ...


# Each listener, and the key of its store's data. No store can own this: an update through one object for a URL
# must reach the listeners of every other object for that URL.
_listeners: WeakKeyDictionary[ChangeListener, object] = WeakKeyDictionary()


def listen(store: ProtocolStore, listener: ChangeListener) -> None:
    """Has the listener told after each change. This does not keep it alive."""
    _listeners[listener] = _data_of(store)


def announce_change(store: ProtocolStore) -> None:
    """Tells each listener of this store's data that it has changed."""
    data = _data_of(store)
    for reference in _listeners.keyrefs():
        if (listener := reference()) and _listeners.get(listener) == data:
            listener.data_changed()


def _data_of(store: ProtocolStore) -> object:
    """A key that is equal for stores with the same data, as two objects for one URL are.

    The listener holds a store in memory, so its id is not used again.
    """
    return store.identity if store.persistent else id(store)
