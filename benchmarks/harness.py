"""What the benchmarks of one run share: its settings, its servers and its knowledge bases."""

import logging
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.datasets import lubm_store
from benchmarks.inputs import shared
from benchmarks.servers import oxigraph
from sparql_abduct import KnowledgeBase
from sparql_abduct.store.remote import RemoteStore

# The stores never change, so a summary is kept for as long as the service allows: over a week.
SUMMARY_MAX_AGE = 1_000_000.0

_log = logging.getLogger(__name__)


def lubm_ontology() -> Path:
    return shared("data/lubm/univ-bench.owl")


@dataclass(eq=False)
class Bench:
    """The settings, servers and knowledge bases of one run.

    `sizes` are numbers of universities, ascending. The timeouts are seconds a question.
    """

    sizes: tuple[int, ...] = (1, 10, 100)
    timeout: float = 30
    baseline_timeout: float = 60
    _servers: ExitStack = field(default_factory=ExitStack, init=False)
    _urls: dict[int, str] = field(default_factory=dict, init=False)
    _knowledge_bases: dict[int, KnowledgeBase] = field(default_factory=dict, init=False)

    def url(self, size: int) -> str:
        """The query URL of an Oxigraph server that has LUBM(size) on disk. It runs until `close`."""
        if size not in self._urls:
            self._urls[size] = self._servers.enter_context(oxigraph(lubm_store(size)))
        return self._urls[size]

    def knowledge_base(self, size: int) -> KnowledgeBase:
        """univ-bench in front of that server, with its summary ready."""
        if size not in self._knowledge_bases:
            ontology = lubm_ontology()
            store = RemoteStore(self.url(size))
            # Summaries are cached by identity, which is the URL by default, and the port changes with each run.
            store.identity = lubm_store(size).as_uri()
            kb = KnowledgeBase(ontology, store=store, summary_max_age=SUMMARY_MAX_AGE)
            assert kb.summaries
            _log.info("Summarizing LUBM(%d), or checking the cached summary", size)
            kb.summaries.refresh(reuse=True)
            self._knowledge_bases[size] = kb
        return self._knowledge_bases[size]

    def close(self) -> None:
        self._servers.close()
