"""Turns a query into observations, asking the store for what the query leaves open."""

from collections.abc import Collection, Mapping, Sequence

from sparql_abduct.deadline import Deadline
from sparql_abduct.query.branches import MAX_BRANCHES
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.query.observation import observe_per_graph
from sparql_abduct.query.syntax import Query
from sparql_abduct.reasoner import Reasoner, constants_in
from sparql_abduct.reasoning.joins import Selection, select
from sparql_abduct.reasoning.model import Model
from sparql_abduct.terms import Argument, Term, is_iri


class Observer:
    """Serves one question, and the corrected queries that are tried for it."""

    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self._lists: dict[str, list[Term]] = {}
        self._matches: dict[object, list[tuple[Term, ...]] | None] = {}
        self.requests = 0

    def observations(self, query: Query, answer: Mapping[str, Term], deadline: Deadline) -> list[Observation]:
        """One for each graph that the query can read; nearly always there is one."""
        reasoner, ontology = self._reasoner, self._reasoner.ontology

        def listed(pattern: str, *declared: Collection[Term]) -> list[Term]:
            if pattern not in self._lists:
                self.requests += 1
                rows = reasoner.store.select(f"SELECT DISTINCT ?x WHERE {{ {pattern} }}", deadline, reasoner.graphs)
                self._lists[pattern] = sorted(filter(is_iri, {row["x"] for row in rows}.union(*declared)))
            return self._lists[pattern]

        def matches(observation: Observation, head: Sequence[Argument]) -> list[tuple[Term, ...]] | None:
            if (key := (observation, tuple(head))) not in self._matches:
                self._matches[key] = self._select(observation, head, deadline)
            return self._matches[key]

        return observe_per_graph(
            query,
            answer,
            classes=lambda: listed("?s a ?x", ontology.classes),
            properties=lambda: listed("?s ?x ?o", ontology.object_properties, ontology.data_properties),
            graphs=lambda: [f"<{graph}>" for graph in reasoner.graphs] or listed("GRAPH ?x { }"),
            matches=matches,
        )

    def _select(
        self, observation: Observation, head: Sequence[Argument], deadline: Deadline
    ) -> list[tuple[Term, ...]] | None:
        rewriting = self._reasoner.rewrite(observation, deadline, head)
        module = self._reasoner.module([rewriting.program], constants_in(observation), observation.graphs, deadline)
        selections = [
            Selection(branch.atoms, tuple(dict.fromkeys(each for each in branch.head if isinstance(each, int))))
            for branch in rewriting.branches
        ]
        tables = select(Model(rewriting.program, module, deadline), selections, MAX_BRANCHES)
        self.requests += module.reader.requests
        if module.reader.cuts or not all(table.is_whole for table in tables):
            return None
        return [
            tuple(each if isinstance(each, str) else row[table.columns.index(each)] for each in branch.head)
            for branch, table in zip(rewriting.branches, tables, strict=True)
            for row in table.rows
        ]
