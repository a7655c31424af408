"""The request for a remote store's axioms, run in the background so that each caller can choose how long to wait."""

import math
import os
import threading
import time
from collections.abc import Sequence

from sparql_abduct.errors import StoreTimeoutError
from sparql_abduct.logic.terms import Triple
from sparql_abduct.reasoner.stored_schema import read_schema
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.store.remote import RemoteStore

_MOST_SECONDS = 120
# A store that refuses the request nearly always does so within this time of accepting it.
_SECONDS_TO_REFUSE = 0.75
_POLL_SECONDS = 0.05


class SchemaRequest:
    """One request for the triples of a store's axioms. It starts at once, and outlives a caller that gives up."""

    def __init__(self, store: RemoteStore, graphs: Sequence[str]) -> None:
        self._store = store
        self._started = time.monotonic()
        self._process = os.getpid()
        self._outcome: list[Triple] | Exception = []
        self._ended = threading.Event()
        threading.Thread(target=self._run, args=(graphs,), name="axioms", daemon=True).start()

    @property
    def is_lost(self) -> bool:
        """Whether the triples will never come: the request failed, or a fork left its thread behind."""
        return isinstance(self._outcome, Exception) or (self._process != os.getpid() and not self._ended.is_set())

    def ends_promptly(self) -> bool:
        """Waits until the request ends, or until the store has accepted it and shown itself to be slow."""
        while not self._ended.wait(_POLL_SECONDS):
            accepted = self._store.accepted_at
            if accepted and self._started <= accepted < time.monotonic() - _SECONDS_TO_REFUSE:
                return False
        return True

    def triples(self, deadline: Deadline) -> list[Triple]:
        """Waits for the axioms' triples.

        Raises what the request raised, or StoreTimeoutError if the deadline comes first.
        """
        if not self._ended.wait(min(deadline.remaining(), threading.TIMEOUT_MAX)):
            raise self._too_slow("Check the store, raise the timeout, or give the ontology as a file.")
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def _run(self, graphs: Sequence[str]) -> None:
        try:
            self._outcome = read_schema(self._store, Deadline(_MOST_SECONDS, math.inf), graphs)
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
