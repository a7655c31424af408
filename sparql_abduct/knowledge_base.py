"""KnowledgeBase, the class through which the library is used."""

from __future__ import annotations

import math
import os
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Never, cast

import rdflib

from sparql_abduct.errors import InputError, InputWarning
from sparql_abduct.evidence.names.local_names import valid_iris
from sparql_abduct.files.rdf import Source
from sparql_abduct.logic.terms import Term
from sparql_abduct.options import OPTIONS, Minimality, Mode, Order
from sparql_abduct.owl.loading import load_ontology
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.answering.answers import answers, as_pasted, of_empty_data
from sparql_abduct.questions.answering.rdflib_results import QueryResult
from sparql_abduct.questions.answering.rewriting import rewritten
from sparql_abduct.questions.audit.auditing import audit
from sparql_abduct.questions.audit.options import AUDIT_OPTIONS
from sparql_abduct.questions.audit.result import Audit
from sparql_abduct.questions.exploration.explorer import explore
from sparql_abduct.questions.exploration.options import EXPLORE_OPTIONS
from sparql_abduct.questions.exploration.result import Exploration
from sparql_abduct.questions.why.options import WHY_OPTIONS, read_why_options
from sparql_abduct.questions.why.pipeline import why
from sparql_abduct.questions.why.result import WhyResult
from sparql_abduct.questions.why_not.pipeline import why_not
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.reasoner import ClassLinks, Reasoner
from sparql_abduct.reasoner.schema_request import SchemaRequest, forget_axioms
from sparql_abduct.reasoner.stored_schema import read_schema, stored_ontology
from sparql_abduct.results.prose import printable
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import DEFAULT_MEGABYTES, Deadline
from sparql_abduct.runtime.option_tables import BOUND, Bound, Option, named_in, read_values
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.listeners import listen
from sparql_abduct.store.remote import RemoteStore
from sparql_abduct.store.summaries import DEFAULT_MAX_AGE, Summaries

_LEAST_SECONDS = 0.01


class KnowledgeBase:
    """An ontology in front of data. One instance serves any number of questions and threads.

    `ontology` and `data` are rdflib graphs, or the paths of files, archives or folders. The data goes into an embedded
    store; `store` is the URL of a SPARQL endpoint to use instead. With no `ontology`, the axioms are those in the data,
    or in `ontology_graph`. `graphs` are the named graphs to read in place of the default graph.
    A `summary_max_age` of 0 seconds turns the summary off, and the disk cache of a remote store's axioms.
    `query_memory` is the megabytes that the rows of one query, or one question, may fill.
    `ignored_imports` are the owl:imports that are left out on purpose.
    `strict` refuses a file with bad lines, which are otherwise mended or skipped with a warning.
    `class_link` and `subclass_link` are the IRIs of the properties that the data has in the place of rdf:type and
    rdfs:subClassOf, where their names do not show it.

    The constructor does not wait for the axioms of a remote store that is slow to send them, and with `lazy` it
    does not wait for a remote store at all. The first question then waits, within its timeout.
    """

    def __init__(
        self,
        ontology: Source | Iterable[Source] = (),
        data: Source | Iterable[Source] = (),
        store: str | RemoteStore | EmbeddedStore | rdflib.Graph | None = None,
        *,
        graphs: Iterable[str] = (),
        ontology_graph: str | None = None,
        allow_network_imports: bool = False,
        ignored_imports: Iterable[str] = (),
        summary_max_age: float = DEFAULT_MAX_AGE,
        query_memory: float = DEFAULT_MEGABYTES,
        strict: bool = False,
        class_link: str | None = None,
        subclass_link: str | None = None,
        lazy: bool = False,
    ) -> None:
        self._query_memory = BOUND.read(query_memory, "query_memory")
        self._sources = _as_list(ontology)
        self._allow_network_imports = allow_network_imports
        self._strict = strict
        self._class_links = ClassLinks(_property(class_link, "class_link"), _property(subclass_link, "subclass_link"))
        self._ignored_imports = (ignored_imports,) if isinstance(ignored_imports, str) else tuple(ignored_imports)
        self._graphs = (graphs,) if isinstance(graphs, str) else tuple(graphs)
        self._schema_graphs = (ontology_graph,) if ontology_graph else self._graphs
        if self._sources and ontology_graph:
            raise InputError("Both ontology files and an ontology graph are given. Give one of the two.")
        self.store = _open_store(_as_list(data), store, strict)
        self.summaries = Summaries(self.store, self._graphs, summary_max_age) if summary_max_age else None
        self._max_age = summary_max_age
        self._reasoner: Reasoner | None = None
        self._request = self._request_schema()
        listen(self.store, self)
        if not self._request or (not lazy and self._request.ends_promptly()):
            self._install(self._request, Deadline())

    @property
    def reasoner(self) -> Reasoner:
        """The ontology joined to the store. It waits for the store's axioms, if they are still to come."""
        return self._reasoner or self._install(self._pending_request(), Deadline())

    @property
    def ontology(self) -> Ontology:
        """The axioms and facts that were loaded."""
        return self.reasoner.ontology

    @property
    def prefixes(self) -> dict[str, str]:
        """The prefixes that a query may use undeclared: the ontology's, and those of the data's files."""
        return self.reasoner.prefixes

    def reload(self, timeout: float = math.inf) -> None:
        """Reads the ontology again. Questions under way finish with the old one, which stays if reading fails.

        `timeout` bounds the wait for the axioms of a remote store.
        """
        self._install(self._request_schema(reuse=False), Deadline(timeout))

    def data_changed(self) -> None:
        """Drops the summary, the explored query spaces and the axioms' disk cache. All else is read live."""
        if isinstance(self.store, RemoteStore):
            forget_axioms(self.store)
        if self._reasoner:
            self._reasoner.data_version += 1
        if self.summaries:
            self.summaries.invalidate()

    def why_not(
        self,
        query: str,
        answer: Mapping[str, object] | None = None,
        *,
        mode: Mode = "representative",
        abducible: Iterable[str] | None = None,
        exclude: Iterable[str] = (),
        domain: Iterable[str] | None = None,
        minimal: Minimality = "subset",
        nontrivial: bool = False,
        max_size: Bound | None = None,
        order: Order = "size",
        limit: Bound = 100,
        offset: int = 0,
        timeout: float = 30,
        group: bool = False,
        family: str | None = None,
        proofs: bool = False,
        verify: bool = False,
        findings: bool = True,
        relax: bool = False,
        language: str = "en",
        **unknown: Never,
    ) -> Result:
        """Why the query does not return the tuple `answer`. docs/interfaces.md describes the options."""
        options = self._once_ready(named_in(locals(), OPTIONS) | unknown, OPTIONS)
        pasted = as_pasted(self.reasoner, query, reasoning=True)
        with pasted.own_lines():
            question = Question.read(pasted.text, answer, options, self.prefixes)
            return why_not(self.reasoner, replace(question, remarks=pasted.warnings), self._query_memory)

    def why(
        self,
        query: str,
        answer: Mapping[str, object] | None = None,
        *,
        limit: Bound = 100,
        timeout: float = 30,
        findings: bool = True,
        language: str = "en",
        **unknown: Never,
    ) -> WhyResult:
        """Why the query returns the tuple `answer`, and what would remove it."""
        options = read_why_options(self._once_ready(named_in(locals(), WHY_OPTIONS) | unknown, WHY_OPTIONS))
        pasted = as_pasted(self.reasoner, query, reasoning=True)
        with pasted.own_lines():
            return why(self.reasoner, pasted.text, answer, options, pasted.warnings, self._query_memory)

    def audit(
        self,
        query: str,
        *,
        limit: Bound = 1000,
        offset: int = 0,
        fixes: bool = True,
        other_classes: bool = True,
        timeout: float = 60,
        language: str = "en",
        progress: Callable[[str, int, int], None] | None = None,
        **unknown: Never,
    ) -> Audit:
        """Which individuals nearly are answers of a SELECT, or members of a class, and what each lacks.

        `progress` is called with the name of a stage, and with how much of it is done and there is in all.
        """
        options = self._once_ready(named_in(locals(), AUDIT_OPTIONS) | unknown, AUDIT_OPTIONS)
        report = (lambda now: progress(*now)) if progress else None
        return audit(self.reasoner, query, options, self._query_memory, report)

    def query(self, query: str, *, reasoning: bool = True, timeout: float = 300) -> QueryResult:
        """The certain answers under the ontology, or without `reasoning` the store's own."""
        deadline = Deadline(self.await_axioms(timeout), self._query_memory)
        reasoner = self.reasoner
        pasted = as_pasted(reasoner, query, reasoning=reasoning)
        with pasted.own_lines():
            result = answers(reasoner, pasted.text, deadline, reasoning=reasoning)
        # Programs run many small queries, and a remote store would get a second request for each.
        is_embedded = isinstance(self.store, EmbeddedStore)
        of_data = of_empty_data(reasoner, pasted.text, Deadline()) if is_embedded else []
        for remark in (*reasoner.warnings, *pasted.warnings, *of_data):
            warnings.warn(printable(remark), InputWarning, stacklevel=2)
        return result

    def rewrite(self, query: str, form: str = "plain", *, timeout: float = 300) -> str:
        """SPARQL that has the certain answers on the bare store (`plain`), or on the materialized one (`combined`)."""
        seconds = self.await_axioms(timeout)
        return rewritten(self.reasoner, query, form, seconds)

    def explore(
        self,
        query: str,
        specialize: Iterable[str] = (),
        generalize: Iterable[str] = (),
        *,
        axioms: Source | None = None,
        at: str | None = None,
        individuals: int = 20,
        max_queries: int = 5_000,
        limit: Bound = 100,
        sample: int = 5,
        timeout: float = 60,
        max_age: float = 600,
        language: str = "en",
        **unknown: Never,
    ) -> Exploration:
        """The narrower and broader queries that come of changing the marked terms. See docs/exploration.md."""
        options = self._once_ready(named_in(locals(), EXPLORE_OPTIONS) | unknown, EXPLORE_OPTIONS)
        return explore(self.reasoner, query, axioms=axioms, **options)

    def await_axioms(self, timeout: float) -> float:
        """Waits for the store's axioms, if they are still to come. Returns the seconds that are left of the timeout."""
        if isinstance(timeout, bool) or not isinstance(timeout, int | float) or not timeout > 0:
            raise InputError(f"The timeout must be a number of seconds above 0, not {timeout!r}.")
        if self._reasoner:
            return timeout
        started = time.monotonic()
        request = self._pending_request()
        if request:
            request.wait(Deadline(timeout))
        left = max(round(timeout - (time.monotonic() - started), 2), _LEAST_SECONDS)
        # Compiling is a part of loading, as it is for files, and so no part of the question.
        self._install(request, Deadline())
        return left

    def _once_ready(self, options: dict[str, Any], rows: Mapping[str, Option]) -> dict[str, Any]:
        """A question's options once the store's axioms have come, with what is left of its timeout."""
        if self._reasoner:
            return options
        timeout = read_values(options, rows, "option").get("timeout", rows["timeout"].default)
        return options | {"timeout": self.await_axioms(timeout)}

    def _request_schema(self, *, reuse: bool = True) -> SchemaRequest | None:
        if self._sources or not isinstance(self.store, RemoteStore):
            return None
        return SchemaRequest(self.store, self._schema_graphs, self._ignored_imports, self._max_age, reuse=reuse)

    def _pending_request(self) -> SchemaRequest | None:
        """The request that is under way or has succeeded. A store that failed is asked again."""
        request = self._request
        if not request or request.is_lost:
            request = self._request = self._request_schema()
        return request

    def _install(self, request: SchemaRequest | None, deadline: Deadline) -> Reasoner:
        ignored = self._ignored_imports
        if self._sources:
            ontology = load_ontology(
                self._sources, allow_network=self._allow_network_imports, ignored_imports=ignored, strict=self._strict
            )
        elif request:
            ontology = request.ontology(deadline)
        else:
            graphs = self._schema_graphs
            ontology = stored_ontology(read_schema(self.store, Deadline(), graphs), graphs, ignored)
        self._reasoner = reasoner = Reasoner(ontology, self.store, self._graphs, self.summaries, self._class_links)
        self._request = None
        return reasoner


def _property(iri: str | None, setting: str) -> Term | None:
    if iri is None:
        return None
    # A prefixed name would pass for an IRI.
    is_whole = isinstance(iri, str) and ("/" in iri or iri.startswith("urn:"))
    if not (term := next(valid_iris([iri] * is_whole), None)):
        raise InputError(
            f"{setting} must be a whole IRI without brackets, such as http://example.org/kind, not {iri!r}."
        )
    return term


def _as_list(sources: Source | Iterable[Source] | None) -> list[Source]:
    return [sources] if isinstance(sources, str | os.PathLike | rdflib.Graph) else list(sources or ())


def _open_store(data: list[Source], store: object, strict: bool) -> RemoteStore | EmbeddedStore:
    if store is None:
        return EmbeddedStore(data, strict=strict)
    if data:
        raise InputError("Both data and a store are given. Give data files, or the URL of the store that has them.")
    if isinstance(store, rdflib.Graph):
        if hasattr(store.store, "query_endpoint"):
            raise InputError("This graph stands for a SPARQL endpoint. Give the endpoint's URL as the store.")
        return EmbeddedStore([store])
    if isinstance(store, str):
        return RemoteStore(store)
    if isinstance(store, os.PathLike) or not hasattr(store, "select"):
        raise InputError(
            f"A store is the URL of a SPARQL endpoint, a RemoteStore or an EmbeddedStore, not {type(store).__name__}. "
            "Give files as data, and the folder of a store on disk as EmbeddedStore(path=…)."
        )
    return cast(RemoteStore | EmbeddedStore, store)
