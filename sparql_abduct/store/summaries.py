"""Keeping a summary at hand: built in the background, cached on disk, and dropped when it is old."""

import logging
import os
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path

from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.runtime.deadline import Deadline, OutOfTime, StoreOutOfTime
from sparql_abduct.runtime.disk_cache import cache_path, read_json, turn_to_write, write_json
from sparql_abduct.store.base import CutAtTimeLimit, CutReply, StoreUnavailableError
from sparql_abduct.store.estimate import VAST_TRIPLES, Estimator
from sparql_abduct.store.protocol import ProtocolStore
from sparql_abduct.store.remote import RemoteStore
from sparql_abduct.store.summarizer import Summarizer, SummaryProgress, TooVaried
from sparql_abduct.store.summary import Summary

DEFAULT_MAX_AGE = 3600.0
FORMAT_VERSION = 2
FIRST_RETRY_SECONDS = 5.0
_LAST_RETRY_SECONDS = 900.0
_BUILD_SECONDS = 3600.0
_ESTIMATE_SECONDS = 60.0
_RECALL_SECONDS = 1.0
# A refusal may pass, and counts that do not add up may come of an update. A timeout is not tried twice.
_MOST_REFUSALS = 3
_LASTING = (StoreTimeoutError, CutAtTimeLimit, OutOfTime, TooVaried)
_MOST_TRIPLES_RECOUNTED = 50_000
# How long other processes take it on trust that the store cannot be summarized.
_REMEMBERED_SECONDS = 86_400.0
# The next summary is begun at this share of the greatest age, so that there is usually no gap.
_RENEW_AT = 0.75

_log = logging.getLogger(__name__)
# It is process-wide because a fork is, and a hook of os.register_at_fork cannot be removed with its keeper.
_instances: "weakref.WeakSet[Summaries]" = weakref.WeakSet()


class _Outdated(Exception):
    """The data changed during a build."""


class _Vast(Exception):
    """The store describes itself as too large to count."""


class Summaries:
    """The keeper of one store's summary.

    `progress` is that of the build that is running, and `failure` says why the last one failed.
    Once a store has shown that it cannot be summarized, `has_given_up` is true, and only `refresh` tries again.
    A program that ends after one question turns `builds_unasked` off, since it would abandon the build.
    """

    progress: SummaryProgress | None
    _worker: threading.Thread | None
    _state: threading.Lock
    _building: threading.Lock

    def __init__(self, store: ProtocolStore, graphs: Sequence[str] = (), max_age: float = DEFAULT_MAX_AGE) -> None:
        self.max_age = max_age
        self.builds_unasked = True
        self.failure: str | None = None
        self._store = store
        self._graphs = tuple(graphs)
        self._is_remote = isinstance(store, RemoteStore)
        key = " ".join([store.identity, *sorted(graphs)])
        self._file = cache_path("summaries", key) if store.persistent else None
        self._estimate_file = cache_path("estimates", key) if store.persistent else None
        self.has_given_up = False
        self._has_recalled = False
        self._refusals = 0
        self._estimate: Summary | None = None
        self._summary: Summary | None = None
        self._generation = 0
        self._retry_seconds = FIRST_RETRY_SECONDS
        self._rest_until = 0.0
        self._forget_threads()
        _instances.add(self)

    def current(self) -> Summary | None:
        """A summary no older than `max_age`, if there is one. It may start a build, and never waits for that."""
        if self._is_remote and not self.builds_unasked:
            self._recall()
            return self._summary
        summary = self._summary
        if not (self._is_young(summary) or self.has_given_up) and time.monotonic() >= self._rest_until:
            with self._state:
                if not (self._worker and self._worker.is_alive()):
                    self._worker = threading.Thread(target=self._renew, name="summary", daemon=True)
                    with suppress(RuntimeError):  # The interpreter is shutting down.
                        self._worker.start()
        return summary if summary and 0 <= summary.age <= self.max_age else None

    def current_or_estimate(self) -> Summary | None:
        """The summary, or else an estimate, for ranking and suggesting.

        An estimate rules nothing out, since it lacks whatever its sample missed.
        """
        return self.current() or self._estimate

    def refresh(
        self,
        progress: Callable[[SummaryProgress], None] | None = None,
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
        """Drops the summary, the cached one and the one being built, since the data has changed."""
        with self._state:
            self._generation += 1
            self._summary = None
            _remove(self._file)

    def _recall(self) -> None:
        """Takes the cached summary if the store shows promptly that it still fits, or else a cached estimate."""
        with self._state:
            if self._has_recalled or self._summary:
                return
            self._has_recalled = True
        if not self._recall_failure() and (cached := self._cached(share=1)):
            with suppress(StoreError, CutReply, OutOfTime):
                summarizer = Summarizer(self._store, Deadline(_RECALL_SECONDS), self._graphs)
                is_costly = self._is_costly_to_count(cached)
                if summarizer.seems_unchanged(cached.census) if is_costly else summarizer.census() == cached.census:
                    self._summary = cached

    def _renew(self) -> None:
        with self._building:
            if self._is_young(self._summary) or self._recall_failure():
                return
            started = time.monotonic()
            pause = 0.0
            try:
                self._obtain(None, Deadline(_BUILD_SECONDS), reuse=True, may_estimate=self._is_remote)
            except _Outdated:
                pass
            except Exception as error:  # Questions are answered without a summary, so no failure may escape.
                self.failure = str(error) or type(error).__name__
                _log.info("The summary of %s was not built: %s", self._store.identity, self.failure)
                self._refusals += not isinstance(error, StoreUnavailableError)
                if isinstance(error, (*_LASTING, _Vast)) or self._refusals >= _MOST_REFUSALS:
                    self._give_up(self.failure)
                pause = self._retry_seconds
                self._retry_seconds = min(2 * pause, _LAST_RETRY_SECONDS)
            # However often the data changes, the store spends at most half of its time on summaries.
            self._rest_until = time.monotonic() + max(pause, time.monotonic() - started)

    def _give_up(self, cause: str) -> None:
        with suppress(OutOfTime):
            estimate = Estimator(self._store, Deadline(_ESTIMATE_SECONDS), self._graphs).summary()
            self._estimate = estimate if estimate.properties else None
        self.failure = (
            "The data has no summary, so counts come from the store's VoID description or from samples. "
            f"`sparql-abduct summary --refresh` tries again. {cause}"
        )
        self.has_given_up = True
        _log.info("No summary of %s will be built: %s", self._store.identity, cause)
        if self._estimate_file:
            saved = {
                "at": time.time(),
                "failure": self.failure,
                "estimate": self._estimate and self._estimate.to_json(),
            }
            write_json(self._estimate_file, FORMAT_VERSION, saved)

    def _recall_failure(self) -> bool:
        """Whether another process has given up lately. Each run of a command would otherwise try anew."""
        saved = self._estimate_file and read_json(self._estimate_file, FORMAT_VERSION)
        if saved and 0 <= time.time() - saved["at"] < _REMEMBERED_SECONDS:
            self._estimate = saved["estimate"] and Summary.from_json(saved["estimate"])
            self.failure, self.has_given_up = saved["failure"], True
        return self.has_given_up

    def _obtain(
        self,
        listener: Callable[[SummaryProgress], None] | None,
        deadline: Deadline,
        *,
        reuse: bool,
        may_estimate: bool = False,
    ) -> Summary:
        generation = self._generation

        def report(progress: SummaryProgress) -> None:
            if generation != self._generation:
                raise _Outdated
            self.progress = progress
            if listener:
                listener(progress)

        try:
            # Of several workers on one store, one builds, and the others then find its file.
            with turn_to_write(self._file, deadline) if self._file and reuse else nullcontext():
                summarizer = Summarizer(self._store, deadline, self._graphs, report)
                cached = self._cached() if reuse else None
                if cached and self._is_costly_to_count(cached) and summarizer.seems_unchanged(cached.census):
                    summary = cached
                else:
                    if may_estimate and not cached:
                        report(SummaryProgress("looking for a VoID description", 0, 1))
                        self._refuse_if_vast(deadline)
                    census = summarizer.census()
                    summary = cached if cached and cached.census == census else summarizer.summary(census)
                if self._file and summary is not cached:
                    write_json(self._file, FORMAT_VERSION, summary.to_json())
        finally:
            self.progress = None
        with self._state:
            if generation == self._generation:
                self._summary, self.failure, self._retry_seconds = summary, None, FIRST_RETRY_SECONDS
                self._estimate, self.has_given_up, self._refusals = None, False, 0
                _remove(self._estimate_file)
                return summary
        self.invalidate()
        raise _Outdated

    def _is_costly_to_count(self, summary: Summary) -> bool:
        """Whether a sample must do to check a cached summary. That of an embedded store is trusted to be exact."""
        return self._is_remote and summary.triples > _MOST_TRIPLES_RECOUNTED

    def _refuse_if_vast(self, deadline: Deadline) -> None:
        if Estimator(self._store, deadline, self._graphs).is_described_as_vast():
            raise _Vast(f"By that description it has over {VAST_TRIPLES:,} triples, so it was not scanned.")

    def _cached(self, share: float = _RENEW_AT) -> Summary | None:
        saved = self._file and read_json(self._file, FORMAT_VERSION)
        summary = Summary.from_json(saved) if saved else None
        return summary if self._is_young(summary, share) else None

    def _is_young(self, summary: Summary | None, share: float = _RENEW_AT) -> bool:
        return summary is not None and 0 <= summary.age < share * self.max_age

    def _forget_threads(self) -> None:
        self.progress = None
        self._worker = None
        self._state = threading.Lock()
        self._building = threading.Lock()


def _remove(file: Path | None) -> None:
    if file:
        with suppress(OSError):
            file.unlink()


def _after_fork() -> None:
    for summaries in _instances:
        summaries._forget_threads()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
