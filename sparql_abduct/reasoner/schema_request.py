"""The request for a remote store's axioms, run in the background, and the disk cache that spares it."""

import json
import math
import os
import threading
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.logic.terms import Triple
from sparql_abduct.owl.loading import compiler_digests
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.owl.plain_data import FEWEST_TRIPLES_CACHED, FORMAT_VERSION, from_plain_data, to_plain_data
from sparql_abduct.reasoner.stored_schema import count_schema, read_schema, stored_ontology
from sparql_abduct.runtime.collector import paused_collector
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.runtime.disk_cache import cache_path, read_json, write_json
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.protocol import ProtocolStore
from sparql_abduct.store.remote import RemoteStore

_MOST_SECONDS = 120
# A store that refuses the request nearly always does so within this time of accepting it.
_SECONDS_TO_REFUSE = 0.75
_POLL_SECONDS = 0.05


class SchemaRequest:
    """One request for a store's axioms. It starts at once, and outlives a caller that gives up."""

    def __init__(
        self,
        store: RemoteStore,
        graphs: Sequence[str],
        ignored_imports: Collection[str],
        max_age: float,
        *,
        reuse: bool,
    ) -> None:
        """Starts the request. Many axioms are cached for `max_age` seconds, and with `reuse` those will do."""
        self._store = store
        self._graphs = graphs
        self._ignored_imports = ignored_imports
        self._cache = _AxiomCache(store, graphs, ignored_imports, max_age)
        self._counts: dict[str, int] | None = None
        self._started = time.monotonic()
        self._process = os.getpid()
        self._outcome: Ontology | list[Triple] | Exception = []
        self._ended = threading.Event()
        threading.Thread(target=self._run, args=(reuse,), name="axioms", daemon=True).start()

    @property
    def is_lost(self) -> bool:
        """Whether the axioms will never come: the request failed, or a fork left its thread behind."""
        return isinstance(self._outcome, Exception) or (self._process != os.getpid() and not self._ended.is_set())

    def ends_promptly(self) -> bool:
        """Waits until the request ends, or until the store has accepted it and shown itself to be slow."""
        while not self._ended.wait(_POLL_SECONDS):
            accepted = self._store.accepted_at
            if accepted and self._started <= accepted < time.monotonic() - _SECONDS_TO_REFUSE:
                return False
        return True

    def ontology(self, deadline: Deadline) -> Ontology:
        """The axioms, compiled. The deadline is for the wait alone."""
        if isinstance(found := self.wait(deadline), Ontology):
            return found
        ontology = stored_ontology(found, self._graphs, self._ignored_imports)
        if self._counts is not None:
            self._cache.keep(ontology, self._counts, time.time() - (time.monotonic() - self._started))
        return ontology

    def wait(self, deadline: Deadline) -> Ontology | list[Triple]:
        """Waits for the cached ontology, or else for the axioms' triples.

        Raises what the request raised, or StoreTimeoutError if the deadline comes first.
        """
        if not self._ended.wait(min(deadline.remaining(), threading.TIMEOUT_MAX)):
            raise self._too_slow("Check the store, raise the timeout, or give the ontology as a file.")
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def _run(self, reuse: bool) -> None:
        deadline = Deadline(_MOST_SECONDS, math.inf)
        try:
            if reuse and (cached := self._cache.recall(deadline)):
                self._outcome = cached
            else:
                self._outcome = triples = read_schema(self._store, deadline, self._graphs)
                self._counts = self._cache.counts_to_keep(len(triples), deadline)
        except OutOfTime:
            self._outcome = self._too_slow("Check the store, or give the ontology as a file.")
        except Exception as error:  # It is raised in the thread that waits.
            self._outcome = error
        self._ended.set()

    def _too_slow(self, mend: str) -> StoreTimeoutError:
        waited = time.monotonic() - self._started
        return StoreTimeoutError(
            f"The store at {self._store.identity} had not sent its axioms after {waited:.1f} s. {mend}"
        )


class _AxiomCache:
    """The compiled axioms of some graphs of a store, on disk, which spares each run of a command their download.

    It serves for `max_age` seconds, and only while the store has as many triples of each kind of axiom as it had.
    """

    def __init__(
        self, store: ProtocolStore, graphs: Sequence[str], ignored_imports: Collection[str], max_age: float
    ) -> None:
        self._store = store
        self._graphs = tuple(graphs)
        self._max_age = max_age
        settings = json.dumps([sorted(graphs), sorted(ignored_imports), compiler_digests()])
        self._file = _folder_of(store) / cache_path("axioms", settings).name

    def recall(self, deadline: Deadline) -> Ontology | None:
        """The cached ontology, if it is young and still fits the store."""
        with paused_collector():
            saved = read_json(self._file, FORMAT_VERSION) if self._max_age else None
            with suppress(LookupError, TypeError, ValueError, AttributeError):
                if (
                    saved
                    and 0 <= time.time() - saved["at"] < self._max_age
                    and saved["counts"] == self._counts(deadline)
                ):
                    ontology = from_plain_data(saved["ontology"])
                    ontology.stored_in = self._graphs
                    return ontology
        return None

    def counts_to_keep(self, triples: int, deadline: Deadline) -> dict[str, int] | None:
        """The counts to keep with axioms of so many triples, or None if those are not to be cached."""
        with suppress(OSError):
            self._file.unlink()
        with suppress(OutOfTime):
            return self._counts(deadline) if self._max_age and triples >= FEWEST_TRIPLES_CACHED else None
        return None

    def keep(self, ontology: Ontology, counts: dict[str, int], read_at: float) -> None:
        with paused_collector():
            saved = {"at": read_at, "counts": counts, "ontology": to_plain_data(ontology)}
            write_json(self._file, FORMAT_VERSION, saved)

    def _counts(self, deadline: Deadline) -> dict[str, int] | None:
        with suppress(StoreError, CutReply):
            return count_schema(self._store, deadline, self._graphs)
        return None


def forget_axioms(store: ProtocolStore) -> None:
    """Drops all that is cached of the store's axioms, since its data has changed."""
    with suppress(OSError):
        for file in _folder_of(store).glob("*.json"):
            file.unlink(missing_ok=True)


def _folder_of(store: ProtocolStore) -> Path:
    return cache_path("axioms", store.identity).with_suffix("")
