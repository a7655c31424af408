"""News of a change to the data or the ontology, passed among the processes of one server."""

import logging
import mmap
import os
import threading

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import AbductError, StoreTimeoutError
from sparql_abduct.runtime.deadline import Deadline

_log = logging.getLogger(__name__)


class Stamp:
    """A value that forked processes share, and that is new after each `renew`."""

    def __init__(self) -> None:
        self._memory = mmap.mmap(-1, 8)

    def read(self) -> bytes:
        return self._memory[:]

    def renew(self) -> bytes:
        self._memory[:] = value = os.urandom(8)
        return value


class Changes:
    """One process's view of the stamps that announce changes.

    Each process follows the stamps before it answers, so a caller never meets one that is behind.
    """

    def __init__(self, knowledge_base: KnowledgeBase, ontology: Stamp | None = None) -> None:
        self.data, self.ontology = Stamp(), ontology or Stamp()
        # Why this process still has the ontology of before the last reload.
        self.failure: str | None = None
        self._knowledge_base = knowledge_base
        self._data_seen, self._ontology_seen = self.data.read(), self.ontology.read()
        self._reloading = threading.Lock()

    def follow_data(self) -> None:
        if (stamp := self.data.read()) != self._data_seen:
            self._knowledge_base.data_changed()
            self._data_seen = stamp

    def follow(self, deadline: Deadline | None = None) -> None:
        """Catches up with the changes that other processes made to the data and the ontology.

        A reload that outlasts the deadline is left to the next request, and this one runs out of time.
        """
        self.follow_data()
        if self.ontology.read() == self._ontology_seen:
            return
        deadline = deadline or Deadline()
        if not self._reloading.acquire(timeout=min(deadline.remaining(), threading.TIMEOUT_MAX)):
            raise StoreTimeoutError("The ontology was still being read again at the timeout. Try again in a moment.")
        try:
            if (stamp := self.ontology.read()) != self._ontology_seen:
                self._reload(deadline)
                self._ontology_seen = stamp
        finally:
            self._reloading.release()

    def _reload(self, deadline: Deadline) -> None:
        try:
            self._knowledge_base.reload(deadline.remaining())
            self.failure = None
        except AbductError as error:
            if isinstance(error, StoreTimeoutError) and not deadline.remaining():
                raise
            self.failure = f"The ontology was not reloaded, so the old one is in use. {error}"
            _log.error(self.failure)

    def reload_ontology(self) -> None:
        """Reads the ontology again, and then tells the other processes to.

        This process goes first, so that a fault is the caller's to see, and the others keep what they have.
        """
        with self._reloading:
            self._knowledge_base.reload()
            self._ontology_seen, self.failure = self.ontology.renew(), None
