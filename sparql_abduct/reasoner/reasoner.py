"""An ontology and a store, joined: what every kind of question starts from."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from sparql_abduct.logic.atoms import constants_of
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.rules import Existential
from sparql_abduct.logic.terms import SAME_AS, Argument, Term, is_iri
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.slicing import Slice
from sparql_abduct.reasoner.datalog.tbox import NO_AXIOMS, CompiledTBox
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.other_names import has_same_as
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.reasoner.module.summary_filter import StoreSummaryFilter
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting, rewrite
from sparql_abduct.reasoner.values.equality import stored_form
from sparql_abduct.runtime.caches import CacheOwner, Recent
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.protocol import ProtocolStore
from sparql_abduct.store.summaries import Summaries
from sparql_abduct.store.summary import Summary

_REWRITINGS_KEPT = 64
# How long an answer that needs no implied individuals waits for a simple ontology to be compiled.
_PATIENCE_SECONDS = 0.5

UNMERGED_NAMES = "Names that owl:sameAs ties are not merged here. They are in a query with reasoning and no SERVICE."


class ClassLinks(NamedTuple):
    """The properties that the data has in the place of rdf:type and rdfs:subClassOf. They take no part in reasoning."""

    instance_of: Term | None = None
    subclass_of: Term | None = None


class Reasoner(CacheOwner):
    """An ontology joined to a store. It supplies rewritings, modules and the summary, and evaluates nothing itself.

    Threads share it. It keeps rewritings, and none of the data.
    """

    def __init__(
        self,
        ontology: Ontology,
        store: ProtocolStore,
        graphs: Sequence[str],
        summaries: Summaries | None,
        class_links: ClassLinks | None = None,
    ) -> None:
        self.ontology = ontology
        self.store = store
        self.graphs = tuple(graphs)
        self.summaries = summaries
        # As the settings give them. Those that are not given are learnt from the data.
        self.class_links = class_links or ClassLinks()
        self.tbox = CompiledTBox(ontology)
        # Goes up with each update that is known of, so that whatever was kept of the data can be dropped.
        self.data_version = 0
        self._rewritings = Recent[Rewriting](_REWRITINGS_KEPT, lambda kept: kept.program.room_taken)

    def under(self, ontology: Ontology) -> "Reasoner":
        """A reasoner for the same store. If only the ontology's facts differ, it shares what was compiled."""
        if ontology.rules is not self.ontology.rules:
            return Reasoner(ontology, self.store, self.graphs, self.summaries, self.class_links)
        other = copy(self)
        other.ontology = ontology
        for of_the_facts in "ontology_facts", "caches":
            vars(other).pop(of_the_facts, None)
        return other

    @property
    def prefixes(self) -> dict[str, str]:
        """The prefixes of the ontology, and of the data where it came from files."""
        of_data = self.store.prefixes if isinstance(self.store, EmbeddedStore) else {}
        return {**of_data, **self.ontology.prefixes}

    @property
    def warnings(self) -> tuple[str, ...]:
        """The remarks on the ontology's files, on the data's, and on a summary that cannot be built."""
        of_data = self.store.warnings if isinstance(self.store, EmbeddedStore) else []
        of_summary = self.summaries.failure if self.summaries and self.summaries.has_given_up else None
        return tuple(dict.fromkeys(filter(None, [*self.ontology.warnings, *of_data, of_summary])))

    @cached_property
    def ontology_facts(self) -> FactSet:
        return FactSet((subject, name, stored_form(value)) for subject, name, value in self.ontology.facts)

    @property
    def knows_every_change(self) -> bool:
        """Whether the data changes only through this program, so that a summary is never out of date."""
        return isinstance(self.store, EmbeddedStore)

    def rewrite(self, observation: Observation, deadline: Deadline, head: Sequence[Argument] = ()) -> Rewriting:
        """The observation under the ontology. `head` lists the variables whose values the caller wants."""
        return self._rewritings.get(
            _key_of(observation, head),
            lambda: rewrite(self.tbox, observation.branches, observation.path_rules, deadline, head),
        )

    def rewritings(self, observation: Observation, deadline: Deadline) -> Iterator[Rewriting]:
        """The partial rewritings, and then the exact one."""
        yield from self.partial_rewritings(observation, deadline)
        yield self.rewrite(observation, deadline)

    def partial_rewritings(self, observation: Observation, deadline: Deadline) -> Iterator[Rewriting]:
        """Cheap rewritings for when the exact one takes long: for stored matches, then for named individuals.

        A match of these is an answer, as more axioms take one away only through negation.
        """
        if _key_of(observation, ()) in self._rewritings or any(branch.absent for branch in observation.branches):
            return
        if not (self.tbox.is_large and self.tbox.implies_individuals):
            with suppress(OutOfTime), deadline.shortened(min(_PATIENCE_SECONDS, deadline.remaining() / 2)):
                self.rewrite(observation, deadline)
                return
        yield without_axioms(observation, deadline)
        # Where many successors merge, the rules for named individuals are nearly all the rules.
        if self.tbox.implies_individuals and not self.tbox.merges_many:
            yield self._rewritings.get(
                ("named individuals", _key_of(observation, ())),
                lambda: rewrite(self._without_existentials, observation.branches, observation.path_rules, deadline),
            )

    @cached_property
    def _without_existentials(self) -> CompiledTBox:
        return CompiledTBox(Ontology(rules=[rule for rule in self.tbox.rules if not isinstance(rule, Existential)]))

    def module(
        self,
        programs: Collection[Program | Slice],
        constants: Collection[Term],
        graphs: Sequence[str],
        deadline: Deadline,
    ) -> MergedModule:
        """An empty module for these rules, whose first request will describe the constants."""
        properties, nominals = {SAME_AS}, list[Term]()
        for program in programs:
            properties.update(filter(is_iri, program.properties))
            nominals += sorted(program.individuals)
        reader = Reader(self.store, graphs or self.graphs, deadline, properties)
        reader.keep_spelling([*nominals, *constants])
        goals = (name for program in islice(programs, 1) for name in program.goal_properties if is_iri(name))
        # Where individuals are implied, each class that the data does not use spares many rules.
        module = MergedModule(
            reader,
            self.ontology_facts,
            [*nominals, *constants],
            [SAME_AS, *goals],
            lists_classes=self.tbox.implies_individuals,
        )
        module.expect(constants)
        return module

    def ties_names(self, graphs: Sequence[str], deadline: Deadline, *, in_named_graphs: bool = False) -> bool:
        """Whether the data or the ontology has owl:sameAs between individuals."""
        if self.ontology_facts.subjects(SAME_AS):
            return True
        if self.knows_every_change and not in_named_graphs and (summary := self.summary(graphs)):
            return SAME_AS in summary.properties
        return has_same_as(self.store, graphs or self.graphs, deadline, in_named_graphs=in_named_graphs)

    def is_known_to_tie_names(self, deadline: Deadline, *, in_named_graphs: bool = False) -> bool:
        """Whether owl:sameAs is known to be in use, without asking a remote store."""
        if self.knows_every_change or self.ontology_facts.subjects(SAME_AS):
            return self.ties_names((), deadline, in_named_graphs=in_named_graphs)
        return (summary := self.summary()) is not None and SAME_AS in summary.properties

    def summary(self, graphs: Sequence[str] = ()) -> Summary | None:
        """The summary of these graphs, if one is ready. Never waits."""
        is_summarized = not graphs or set(graphs) == set(self.graphs)
        return self.summaries.current() if self.summaries and is_summarized else None

    def statistics(self) -> Summary | None:
        """The summary, or an estimate where the store cannot give one. It ranks and suggests, and rules nothing out."""
        return self.summaries.current_or_estimate() if self.summaries else None

    def summary_filter(self, program: Program, graphs: Sequence[str], deadline: Deadline) -> StoreSummaryFilter | None:
        summary = self.summary(graphs)
        # A summary does not show which of its nodes owl:sameAs joins.
        if summary is None or SAME_AS in summary.properties or self.ontology_facts.subjects(SAME_AS):
            return None
        return StoreSummaryFilter(summary, program, self.ontology_facts, deadline, is_current=self.knows_every_change)


def without_axioms(observation: Observation, deadline: Deadline) -> Rewriting:
    return rewrite(NO_AXIOMS, observation.branches, observation.path_rules, deadline)


def _key_of(observation: Observation, head: Sequence[Argument]) -> object:
    return observation.branches, observation.path_rules, tuple(head)


def constants_in(observation: Observation) -> list[Term]:
    parts = (part for branch in observation.branches for part in (branch, *branch.absent))
    return list(constants_of(atom for part in parts for atom in part.atoms))
