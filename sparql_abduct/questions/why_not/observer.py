"""Turns a query into observations, asking the store for what the query leaves open."""

from collections.abc import Mapping, Sequence
from functools import cache, cached_property, partial

from sparql_abduct.logic.terms import Argument, Term
from sparql_abduct.questions.why_not.open_names import OpenNames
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
from sparql_abduct.sparql.conjunctive.flattening import Narrower, TooManyNames
from sparql_abduct.sparql.conjunctive.model import MAX_BRANCHES, Observation
from sparql_abduct.sparql.conjunctive.observation import observe_per_graph
from sparql_abduct.sparql.text.syntax import Query
from sparql_abduct.store.functions import StoreFunctions


class Observer:
    """The maker of the observations of one question, and of the corrected queries that are tried for it."""

    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._deadline = deadline
        self._plain = PlainQueries(StoredAnswers(reasoner.store, reasoner.graphs, deadline))
        self._functions = StoreFunctions(reasoner.store, deadline)
        self._selected = cache(self._select)
        self._names = OpenNames(reasoner, deadline, self._sample)
        self._tests = StoreTests(self._functions, self._sample)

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
            # Names that are chosen for each place by itself would multiply.
            if len(open_places(query, answer)) > 1:
                query = self._plain.with_stored_names(
                    query, answer, lambda sort: self._names.of(sort, query, answer)[0]
                )
            return self._observe(query, answer, partial(self._names.narrowed, query))

    def _observe(self, query: Query, answer: Mapping[str, Term], narrow: Narrower | None = None) -> list[Observation]:
        observations = observe_per_graph(
            query,
            answer,
            classes=lambda: self._names.of("classes", query, answer),
            properties=lambda: self._names.of("properties", query, answer),
            graphs=lambda: self._graphs,
            matches=self._matches,
            narrow=narrow,
        )
        return [self._tests.settled(observation) for observation in observations]

    @cached_property
    def _graphs(self) -> list[Term]:
        given = [f"<{graph}>" for graph in self._reasoner.graphs]
        return given or read_graph_names(self._reasoner.store, self._deadline)

    def _matches(self, observation: Observation, head: Sequence[Argument]) -> list[Row] | None:
        """The observation's matches, or None if they are too many."""
        rows, is_whole = self._sample(observation, head)
        return rows if is_whole else None

    def _sample(self, observation: Observation, head: Sequence[Argument]) -> BranchRows:
        return self._selected(observation, tuple(head))

    def _select(self, observation: Observation, head: Sequence[Argument]) -> BranchRows:
        reasoner, deadline = self._reasoner, self._deadline
        rewriting = reasoner.rewrite(observation, deadline, head)
        module = reasoner.module([rewriting.program], constants_in(observation), observation.graphs, deadline)
        found = Trial(rewriting, module, deadline).rows(MAX_BRANCHES)
        is_whole = not module.reader.cuts and all(branch.is_whole for branch in found)
        return BranchRows([row for branch in found for row in branch.rows], is_whole)
