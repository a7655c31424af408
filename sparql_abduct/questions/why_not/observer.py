"""Turns a query into observations, asking the store for what the query leaves open."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, cached_property

from sparql_abduct.evidence import samples
from sparql_abduct.evidence.samples import NameSample, NameSort
from sparql_abduct.logic.terms import Argument, Term, is_iri
from sparql_abduct.questions.why_not.plain_queries import PlainQueries, open_places
from sparql_abduct.questions.why_not.store_tests import StoreTests
from sparql_abduct.reasoner.entailment_check import Trial
from sparql_abduct.reasoner.evaluation.entailment import BranchRows
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.reasoner.module.open_triples import read_graph_names
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.flattening import TooManyNames
from sparql_abduct.sparql.conjunctive.model import MAX_BRANCHES, Observation
from sparql_abduct.sparql.conjunctive.observation import observe_per_graph
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.syntax import Query
from sparql_abduct.store.functions import StoreFunctions

_MOST_INDIVIDUALS = 48


class Observer:
    """The maker of the observations of one question, and of the corrected queries that are tried for it."""

    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._deadline = deadline
        self._names = _OpenNames(reasoner, deadline)
        self._plain = PlainQueries(StoredAnswers(reasoner.store, reasoner.graphs, deadline))
        self._functions = StoreFunctions(reasoner.store, deadline)
        self._sample = cache(self._select)
        self._tests = StoreTests(self._functions, lambda observation, head: self._sample(observation, tuple(head)))

    @property
    def incomplete(self) -> list[Incompleteness]:
        return [*self._names.incomplete, *self._plain.incomplete, *self._tests.incomplete]

    def observations(self, query: Query, answer: Mapping[str, Term]) -> list[Observation]:
        """Puts the tuple into the query, once for each graph that it can read. Nearly always there is one."""
        if self._functions.refused_in(query):
            # The store runs no such query, whatever the facts.
            return [Observation((), len(query.triples))]
        query, answer = self._plain.plain(query, answer)
        cut_tables = self._tests.cut_tables
        observations = self._with_names(query, answer)
        if self._tests.cut_tables > cut_tables and (matching := self._plain.as_the_store_matches(query, answer)):
            return self._with_names(matching, answer)
        return observations

    def _with_names(self, query: Query, answer: Mapping[str, Term]) -> list[Observation]:
        """The observations with each known class and property in the open places, or with some if those are many."""
        try:
            return self._observe(query, answer)
        except TooManyNames:
            if not open_places(query, answer):
                raise
            named = self._plain.with_stored_names(query, answer, lambda sort: self._names.of(sort, query, answer)[0])
            return self._observe(named, answer)

    def _observe(self, query: Query, answer: Mapping[str, Term]) -> list[Observation]:
        observations = observe_per_graph(
            query,
            answer,
            classes=lambda: self._names.of("classes", query, answer),
            properties=lambda: self._names.of("properties", query, answer),
            graphs=lambda: self._graphs,
            matches=self._matches,
        )
        return [self._tests.settled(observation) for observation in observations]

    @cached_property
    def _graphs(self) -> list[Term]:
        given = [f"<{graph}>" for graph in self._reasoner.graphs]
        return given or read_graph_names(self._reasoner.store, self._deadline)

    def _matches(self, observation: Observation, head: Sequence[Argument]) -> list[Row] | None:
        """The observation's matches, or None if they are too many."""
        rows, is_whole = self._sample(observation, tuple(head))
        return rows if is_whole else None

    def _select(self, observation: Observation, head: Sequence[Argument]) -> BranchRows:
        reasoner, deadline = self._reasoner, self._deadline
        rewriting = reasoner.rewrite(observation, deadline, head)
        module = reasoner.module([rewriting.program], constants_in(observation), observation.graphs, deadline)
        found = Trial(rewriting, module, deadline).rows(MAX_BRANCHES)
        is_whole = not module.reader.cuts and all(branch.is_whole for branch in found)
        return BranchRows([row for branch in found for row in branch.rows], is_whole)


class _OpenNames:
    """The classes or properties to try for the variable in `?x a ?c` or `?x ?p ?o`.

    They come from a sample of the data, the ontology, the summary and the question's individuals.
    """

    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._read = cache(lambda sample: sample.read(reasoner.store, deadline))
        self.incomplete: dict[Incompleteness, None] = {}

    def of(self, sort: NameSort, query: Query, answer: Mapping[str, Term]) -> list[Term]:
        reasoner, ontology = self._reasoner, self._reasoner.ontology
        graphs = tuple(clause.graph.value[1:-1] for clause in query.dataset)
        with_named_graphs = not graphs and any(isinstance(part, syntax.Graph) for part in syntax.walk(query.body))
        sample = NameSample(sort, graphs or reasoner.graphs, with_named_graphs)
        found, is_whole = self._read(sample)
        names: list[Collection[Term]] = [found]
        names += [ontology.classes] if sort == "classes" else [ontology.object_properties, ontology.data_properties]
        if not is_whole:
            if own := _individuals_of(query, answer):
                names.append(self._read(sample._replace(around=own))[0])
            summary = None if with_named_graphs else reasoner.summary(graphs)
            if summary:
                names.append(summary.classes if sort == "classes" else summary.properties)
            if not (summary and reasoner.knows_every_change):
                self.incomplete[_not_all_tried(sort, summary.age if summary else None)] = None
        return sorted(filter(is_iri, set[Term]().union(*names)))


def _individuals_of(query: Query, answer: Mapping[str, Term]) -> tuple[Term, ...]:
    ends = (node.value for triple in query.triples for node in (triple.subject, triple.object))
    return tuple(dict.fromkeys(filter(is_iri, (*answer.values(), *ends))))[:_MOST_INDIVIDUALS]


def _not_all_tried(sort: NameSort, summary_age: float | None) -> Incompleteness:
    if summary_age is None:
        rest = (
            "there is no summary to list those of the data. Only those of the ontology, of the question's individuals"
            f" and of {samples.MOST_TRIPLES:,} triples were tried."
        )
    else:
        rest = f"those of the data come from a summary that is {summary_age:.0f} s old. Newer ones may be missing."
    return Incompleteness("store", f"The query leaves its {sort} open, and {rest}")
