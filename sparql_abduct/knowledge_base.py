"""KnowledgeBase, the class through which the library is used."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import rdflib

from sparql_abduct.answering.answers import answers
from sparql_abduct.answering.rewriting import rewritten
from sparql_abduct.deadline import DEFAULT_MEGABYTES, Deadline, OutOfTime
from sparql_abduct.errors import InputError, StoreTimeoutError
from sparql_abduct.exploration.explorer import explore
from sparql_abduct.exploration.result import Exploration
from sparql_abduct.ontology.loading import load_ontology
from sparql_abduct.ontology.ontology import Ontology
from sparql_abduct.option_tables import BOUND
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.results.result import Result
from sparql_abduct.retrieval.stored_schema import load_from_store
from sparql_abduct.sources.rdf import Source
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.remote import RemoteStore
from sparql_abduct.store.summaries import DEFAULT_MAX_AGE, Summaries
from sparql_abduct.why_not.pipeline import why_not
from sparql_abduct.why_not.question import Question

_SECONDS_TO_READ_AXIOMS = 120


class KnowledgeBase:
    """An ontology in front of data. One instance serves any number of questions and threads.

    `ontology` and `data` are paths or rdflib graphs. The data goes into an embedded store; `store` is
    the URL of a SPARQL endpoint to use instead. With no `ontology`, the axioms are those in the data,
    or in `ontology_graph`. `graphs` are the named graphs to read in place of the default graph.
    A `summary_max_age` of 0 seconds turns the summary off. `query_memory` is the megabytes that the rows
    of one query may fill.
    """

    def __init__(
        self,
        ontology: Source | Iterable[Source] = (),
        data: Source | Iterable[Source] = (),
        store: str | RemoteStore | EmbeddedStore | None = None,
        *,
        graphs: Iterable[str] = (),
        ontology_graph: str | None = None,
        allow_network_imports: bool = False,
        summary_max_age: float = DEFAULT_MAX_AGE,
        query_memory: float = DEFAULT_MEGABYTES,
    ) -> None:
        self._query_memory = BOUND.read(query_memory, "query_memory")
        self._sources = _as_list(ontology)
        self._ontology_graph = ontology_graph
        self._allow_network_imports = allow_network_imports
        self._graphs = (graphs,) if isinstance(graphs, str) else tuple(graphs)
        if self._sources and ontology_graph:
            raise InputError("Both ontology files and an ontology graph are given. Give one of the two.")
        self.store = _open_store(_as_list(data), store)
        self.summaries = Summaries(self.store, self._graphs, summary_max_age) if summary_max_age else None
        self.reload()

    @property
    def ontology(self) -> Ontology:
        return self.reasoner.ontology

    @property
    def prefixes(self) -> dict[str, str]:
        return self.reasoner.prefixes

    def reload(self) -> None:
        """Reads the ontology again. Questions under way finish with the old one, which stays if reading fails."""
        self.reasoner = Reasoner(self._read_ontology(), self.store, self._graphs, self.summaries)

    def data_changed(self) -> None:
        """Drops the summary and the explored query spaces. All else is read live."""
        self.reasoner.data_version += 1
        if self.summaries:
            self.summaries.invalidate()

    def why_not(self, query: str, answer: Mapping[str, object] | None = None, **options: Any) -> Result:
        """Why the query does not return the tuple `answer`. docs/interfaces.md lists the options."""
        return why_not(self.reasoner, Question.read(query, answer, options, self.prefixes))

    def query(self, query: str, *, reasoning: bool = True, timeout: float = 300) -> rdflib.query.Result:
        """The certain answers under the ontology, or without `reasoning` the store's own."""
        return answers(self.reasoner, query, self._deadline(timeout), reasoning=reasoning)

    def rewrite(self, query: str, form: str = "plain") -> str:
        """SPARQL that has the certain answers on the bare store (`plain`), or on the materialized one (`combined`)."""
        return rewritten(self.reasoner, query, form)

    def explore(
        self, query: str, specialize: Iterable[str] = (), generalize: Iterable[str] = (), **options: Any
    ) -> Exploration:
        """The narrower and broader queries that come of changing the marked terms. See docs/exploration.md."""
        return explore(self.reasoner, query, specialize, generalize, **options)

    def _deadline(self, timeout: float) -> Deadline:
        if isinstance(timeout, bool) or not isinstance(timeout, int | float) or not timeout > 0:
            raise InputError(f"The timeout must be a number of seconds above 0, not {timeout!r}.")
        return Deadline(timeout, self._query_memory)

    def _read_ontology(self) -> Ontology:
        if self._sources:
            return load_ontology(self._sources, allow_network=self._allow_network_imports)
        graphs = [self._ontology_graph] if self._ontology_graph else self._graphs
        try:
            return load_from_store(self.store, Deadline(_SECONDS_TO_READ_AXIOMS), graphs)
        except OutOfTime:
            raise StoreTimeoutError(
                "The store took too long to send its axioms. Give the ontology as a file."
            ) from None


def _as_list(sources: Source | Iterable[Source] | None) -> list[Source]:
    return [sources] if isinstance(sources, str | os.PathLike | rdflib.Graph) else list(sources or ())


def _open_store(data: list[Source], store: str | RemoteStore | EmbeddedStore | None) -> RemoteStore | EmbeddedStore:
    if store is None:
        return EmbeddedStore(data)
    if data:
        raise InputError("Both data and a store are given. Give data files, or the URL of the store that has them.")
    return RemoteStore(store) if isinstance(store, str) else store
