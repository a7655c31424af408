"""Keeping a summary at hand: built in the background, cached on disk, and dropped when it is old."""

import logging
import os
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress

from sparql_abduct.cache import cache_path, read_json, turn_to_write, write_json
from sparql_abduct.deadline import Deadline, OutOfTime, StoreOutOfTime
from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.protocol import ProtocolStore
from sparql_abduct.store.summarizer import Progress, Summarizer
from sparql_abduct.store.summary import Summary

DEFAULT_MAX_AGE = 3600.0
FORMAT_VERSION = 1
FIRST_RETRY_SECONDS = 5.0
_LAST_RETRY_SECONDS = 900.0
_BUILD_SECONDS = 3600.0
# The next summary is begun at this share of the greatest age, so that there is usually no gap.
_RENEW_AT = 0.75

_log = logging.getLogger(__name__)
_instances: "weakref.WeakSet[Summaries]" = weakref.WeakSet()


class _Outdated(Exception):
    """The data changed during a build."""


class Summaries:
    """The keeper of one store's summary.

    `progress` is that of the build that is running, and `failure` says why the last one failed.
    """

    progress: Progress | None
    _worker: threading.Thread | None
    _state: threading.Lock
    _building: threading.Lock

    def __init__(self, store: ProtocolStore, graphs: Sequence[str] = (), max_age: float = DEFAULT_MAX_AGE) -> None:
        self.max_age = max_age
        self.failure: str | None = None
        self._store = store
        self._graphs = tuple(graphs)
        key = " ".join([store.identity, *sorted(graphs)])
        self._file = cache_path("summaries", key) if store.persistent else None
        self._summary: Summary | None = None
        self._generation = 0
        self._retry_seconds = FIRST_RETRY_SECONDS
        self._rest_until = 0.0
        self._forget_threads()
        _instances.add(self)

    def current(self) -> Summary | None:
        """A summary no older than `max_age`, if there is one. Never waits, but may start a build."""
        summary = self._summary
        if not self._is_young(summary) and time.monotonic() >= self._rest_until:
            with self._state:
                if not (self._worker and self._worker.is_alive()):
                    self._worker = threading.Thread(target=self._renew, name="summary", daemon=True)
                    with suppress(RuntimeError):  # The interpreter is shutting down.
                        self._worker.start()
        return summary if summary and 0 <= summary.age <= self.max_age else None

    def refresh(
        self,
        progress: Callable[[Progress], None] | None = None,
        *,
        reuse: bool = False,
        timeout: float = _BUILD_SECONDS,
    ) -> Summary:
        """Build a summary now. With `reuse`, a cached one will do if it is young and still fits the data."""
        deadline, late = Deadline(timeout), f"The summary was not built within {timeout:,g} s."
        if not self._building.acquire(timeout=min(timeout, threading.TIMEOUT_MAX)):
            raise StoreTimeoutError(f"{late} An earlier build is still running.")
        try:
            while True:
                with suppress(_Outdated):
                    return self._obtain(progress, deadline, reuse=reuse)
        except CutReply as error:
            raise StoreError(f"The summary cannot be built. {error}") from None
        except StoreOutOfTime as slow:
            raise StoreTimeoutError(f"{late} {slow} Check the store, or select fewer graphs.") from None
        except OutOfTime:
            raise StoreTimeoutError(f"{late} Select fewer graphs.") from None
        finally:
            self._building.release()

    def invalidate(self) -> None:
        """The data has changed: drop the summary, the cached one and the one being built."""
        with self._state:
            self._generation += 1
            self._summary = None
            if self._file:
                with suppress(OSError):
                    self._file.unlink()

    def _renew(self) -> None:
        with self._building:
            if self._is_young(self._summary):
                return
            started = time.monotonic()
            pause = 0.0
            try:
                self._obtain(None, Deadline(_BUILD_SECONDS), reuse=True)
            except _Outdated:
                pass
            except Exception as error:  # Questions are answered without a summary, so no failure may escape.
                self.failure = str(error) or type(error).__name__
                _log.info("The summary of %s was not built: %s", self._store.identity, self.failure)
                pause = self._retry_seconds
                self._retry_seconds = min(2 * pause, _LAST_RETRY_SECONDS)
            # However often the data changes, the store spends at most half of its time on summaries.
            self._rest_until = time.monotonic() + max(pause, time.monotonic() - started)

    def _obtain(self, listener: Callable[[Progress], None] | None, deadline: Deadline, *, reuse: bool) -> Summary:
        generation = self._generation

        def report(progress: Progress) -> None:
            if generation != self._generation:
                raise _Outdated
            self.progress = progress
            if listener:
                listener(progress)

        try:
            # Of several workers on one store, one builds, and the others then find its file.
            with turn_to_write(self._file, deadline) if self._file and reuse else nullcontext():
                summarizer = Summarizer(self._store, deadline, self._graphs, report)
                census = summarizer.census()
                cached = self._cached() if reuse else None
                summary = cached if cached and cached.census == census else summarizer.summary(census)
                if self._file and summary is not cached:
                    write_json(self._file, FORMAT_VERSION, summary.to_json())
        finally:
            self.progress = None
        with self._state:
            if generation == self._generation:
                self._summary, self.failure, self._retry_seconds = summary, None, FIRST_RETRY_SECONDS
                return summary
        self.invalidate()
        raise _Outdated

    def _cached(self) -> Summary | None:
        saved = self._file and read_json(self._file, FORMAT_VERSION)
        summary = Summary.from_json(saved) if saved else None
        return summary if self._is_young(summary) else None

    def _is_young(self, summary: Summary | None) -> bool:
        return summary is not None and 0 <= summary.age < _RENEW_AT * self.max_age

    def _forget_threads(self) -> None:
        self.progress = None
        self._worker = None
        self._state = threading.Lock()
        self._building = threading.Lock()


def _after_fork() -> None:
    for summaries in _instances:
        summaries._forget_threads()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
