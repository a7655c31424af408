"""Turns a query into observations, asking the store for what the query leaves open."""

from collections.abc import Mapping, Sequence
from functools import cache, cached_property

from sparql_abduct.logic.terms import Argument, Term
from sparql_abduct.questions.why_not.open_names import OpenNames
from sparql_abduct.questions.why_not.plain_queries import PlainQueries, open_places
from sparql_abduct.reasoner.evaluation.branch_rows import branch_rows
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.reasoner.module.whole_graphs import read_graph_names
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.branches import MAX_BRANCHES
from sparql_abduct.sparql.conjunctive.flattening import TooManyNames
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.sparql.conjunctive.observation import observe_per_graph
from sparql_abduct.sparql.text.syntax import Query


class Observer:
    """The maker of the observations of one question, and of the corrected queries that are tried for it."""

    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._deadline = deadline
        self._names = OpenNames(reasoner, deadline)
        self._plain = PlainQueries(StoredAnswers(reasoner.store, reasoner.graphs, deadline))
        self._matches = cache(self._select)

    @property
    def incomplete(self) -> list[Incompleteness]:
        return [*self._names.incomplete, *self._plain.incomplete]

    def observations(self, query: Query, answer: Mapping[str, Term]) -> list[Observation]:
        """One for each graph that the query can read; nearly always there is one."""
        query, answer = self._plain.plain(query, answer)
        try:
            return self._observe(query, answer)
        except TooManyNames:
            if not open_places(query, answer):
                raise
            named = self._plain.with_stored_names(query, answer, lambda sort: self._names.of(sort, query, answer)[0])
            return self._observe(named, answer)

    def _observe(self, query: Query, answer: Mapping[str, Term]) -> list[Observation]:
        return observe_per_graph(
            query,
            answer,
            classes=lambda: self._names.of("classes", query, answer),
            properties=lambda: self._names.of("properties", query, answer),
            graphs=lambda: self._graphs,
            matches=lambda observation, head: self._matches(observation, tuple(head)),
        )

    @cached_property
    def _graphs(self) -> list[Term]:
        given = [f"<{graph}>" for graph in self._reasoner.graphs]
        return given or read_graph_names(self._reasoner.store, self._deadline)

    def _select(self, observation: Observation, head: Sequence[Argument]) -> list[Row] | None:
        """The observation's matches, or None if they are too many."""
        reasoner, deadline = self._reasoner, self._deadline
        rewriting = reasoner.rewrite(observation, deadline, head)
        module = reasoner.module([rewriting.program], constants_in(observation), observation.graphs, deadline)
        found = branch_rows(TabledEvaluator(rewriting.program, module, deadline), rewriting.branches, MAX_BRANCHES)
        is_whole = not module.reader.cuts and all(branch.is_whole for branch in found)
        return [row for branch in found for row in branch.rows] if is_whole else None
