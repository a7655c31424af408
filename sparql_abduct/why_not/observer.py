"""Turns a query into observations, asking the store for what the query leaves open."""

from collections.abc import Mapping, Sequence

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import Argument, Term, is_iri
from sparql_abduct.query.branches import MAX_BRANCHES
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.query.observation import observe_per_graph
from sparql_abduct.reasoner import Reasoner, constants_in
from sparql_abduct.reasoning.evaluator import TabledEvaluator
from sparql_abduct.reasoning.joins import Selection, select
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.sparql.syntax import Query
from sparql_abduct.why_not.open_names import OpenNames


class Observer:
    """Serves one question, and the corrected queries that are tried for it."""

    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self._names = OpenNames(reasoner)
        self._graphs: list[Term] | None = None
        self._matches: dict[object, list[tuple[Term, ...]] | None] = {}
        self._requests = 0

    @property
    def requests(self) -> int:
        return self._requests + self._names.requests

    @property
    def gaps(self) -> list[Incompleteness]:
        return list(self._names.gaps)

    def observations(self, query: Query, answer: Mapping[str, Term], deadline: Deadline) -> list[Observation]:
        """One for each graph that the query can read; nearly always there is one."""

        def matches(observation: Observation, head: Sequence[Argument]) -> list[tuple[Term, ...]] | None:
            if (key := (observation, tuple(head))) not in self._matches:
                self._matches[key] = self._select(observation, head, deadline)
            return self._matches[key]

        return observe_per_graph(
            query,
            answer,
            classes=lambda: self._names.of("classes", query, answer, deadline),
            properties=lambda: self._names.of("properties", query, answer, deadline),
            graphs=lambda: [f"<{graph}>" for graph in self._reasoner.graphs] or self._named_graphs(deadline),
            matches=matches,
        )

    def _named_graphs(self, deadline: Deadline) -> list[Term]:
        if self._graphs is None:
            self._requests += 1
            rows = self._reasoner.store.select("SELECT DISTINCT ?x WHERE { GRAPH ?x { } }", deadline)
            self._graphs = sorted(filter(is_iri, (row["x"] for row in rows)))
        return self._graphs

    def _select(
        self, observation: Observation, head: Sequence[Argument], deadline: Deadline
    ) -> list[tuple[Term, ...]] | None:
        rewriting = self._reasoner.rewrite(observation, deadline, head)
        module = self._reasoner.module([rewriting.program], constants_in(observation), observation.graphs, deadline)
        selections = [
            Selection(branch.atoms, tuple(dict.fromkeys(each for each in branch.head if isinstance(each, int))))
            for branch in rewriting.branches
        ]
        tables = select(TabledEvaluator(rewriting.program, module, deadline), selections, MAX_BRANCHES)
        self._requests += module.reader.requests
        if module.reader.cuts or not all(table.is_whole for table in tables):
            return None
        return [
            tuple(each if isinstance(each, str) else row[table.columns.index(each)] for each in branch.head)
            for branch, table in zip(rewriting.branches, tables, strict=True)
            for row in table.rows
        ]
