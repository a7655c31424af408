"""An ontology and a store, joined: what every kind of question starts from."""

import threading
from collections import OrderedDict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from sparql_abduct.datalog.program import Program
from sparql_abduct.datalog.tbox import CompiledTBox
from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.atoms import constants_of
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.rules import is_nominal, member_of
from sparql_abduct.logic.terms import SAME_AS, Argument, Term, is_iri
from sparql_abduct.ontology.ontology import Ontology
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.retrieval.module import Module
from sparql_abduct.retrieval.reader import Reader
from sparql_abduct.retrieval.summary_filter import StoreSummaryFilter
from sparql_abduct.rewriting.rolling_up import Rewriting, rewrite
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.protocol import ProtocolStore
from sparql_abduct.store.summaries import Summaries
from sparql_abduct.store.summary import Summary
from sparql_abduct.values.equality import stored_form

_REWRITINGS_KEPT = 64


class Reasoner:
    """Safe to share between threads. It keeps what follows from the ontology, and none of the data."""

    def __init__(
        self, ontology: Ontology, store: ProtocolStore, graphs: Sequence[str], summaries: Summaries | None
    ) -> None:
        self.ontology = ontology
        self.store = store
        self.graphs = tuple(graphs)
        self.summaries = summaries
        self.tbox = CompiledTBox(ontology)
        # Goes up with each update that is known of, so that whatever was kept of the data can be dropped.
        self.data_version = 0
        self._rewritings: OrderedDict[object, Rewriting] = OrderedDict()
        self._lock = threading.Lock()

    @property
    def prefixes(self) -> dict[str, str]:
        """The prefixes of the ontology, and of the data where it came from files."""
        of_data = self.store.prefixes if isinstance(self.store, EmbeddedStore) else {}
        return {**of_data, **self.ontology.prefixes}

    @property
    def warnings(self) -> tuple[str, ...]:
        """The remarks on the ontology's files, and on the data's."""
        of_data = self.store.warnings if isinstance(self.store, EmbeddedStore) else []
        return tuple(dict.fromkeys([*self.ontology.warnings, *of_data]))

    @cached_property
    def ontology_facts(self) -> FactSet:
        return FactSet((subject, name, stored_form(value)) for subject, name, value in self.ontology.facts)

    def rewrite(self, observation: Observation, deadline: Deadline, head: Sequence[Argument] = ()) -> Rewriting:
        """The observation under the ontology. `head` lists the variables whose values the caller wants."""
        key = (observation.branches, observation.path_rules, tuple(head))
        with self._lock:
            known = self._rewritings.pop(key, None)
        rewriting = known or rewrite(self.tbox, observation.branches, observation.path_rules, deadline, head)
        with self._lock:
            self._rewritings[key] = rewriting
            if len(self._rewritings) > _REWRITINGS_KEPT:
                self._rewritings.popitem(last=False)
        return rewriting

    def module(
        self, programs: Iterable[Program], constants: Collection[Term], graphs: Sequence[str], deadline: Deadline
    ) -> Module:
        """An empty module for these programs, whose first request will describe the constants."""
        properties, nominals = {SAME_AS}, list[Term]()
        for program in programs:
            properties.update(filter(is_iri, program.properties))
            nominals += map(member_of, filter(is_nominal, program.landmarks))
        reader = Reader(self.store, graphs or self.graphs, deadline, properties)
        reader.keep_spelling([*nominals, *constants])
        module = Module(reader, self.ontology_facts)
        module.expect(constants)
        return module

    def summary(self, graphs: Sequence[str] = ()) -> Summary | None:
        """The summary of these graphs, if one is ready. Never waits."""
        is_summarized = not graphs or set(graphs) == set(self.graphs)
        return self.summaries.current() if self.summaries and is_summarized else None

    def outline(self, program: Program, graphs: Sequence[str], deadline: Deadline) -> StoreSummaryFilter | None:
        summary = self.summary(graphs)
        return StoreSummaryFilter(summary, program, self.ontology_facts, deadline) if summary else None


def constants_in(observation: Observation) -> list[Term]:
    parts = (part for branch in observation.branches for part in (branch, *branch.absent))
    return list(constants_of(atom for part in parts for atom in part.atoms))
