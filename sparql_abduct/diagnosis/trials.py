"""Tries a query and a tuple on the store as it is now. All trials of one question share what they have read."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from sparql_abduct.datalog.tbox import CompiledTBox
from sparql_abduct.deadline import Deadline
from sparql_abduct.diagnosis.case import Case
from sparql_abduct.errors import StoreError
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.terms import Term
from sparql_abduct.ontology.ontology import Ontology
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.query.formulas import evaluate
from sparql_abduct.query.paths import climbs_classes
from sparql_abduct.reasoner import Reasoner, constants_in
from sparql_abduct.reasoning.entailment import entails
from sparql_abduct.reasoning.evaluator import TabledEvaluator
from sparql_abduct.reasoning.proofs import Derivation, derive_query
from sparql_abduct.retrieval.module import Module
from sparql_abduct.rewriting.rolling_up import Rewriting, rewrite
from sparql_abduct.sparql.edits import asking
from sparql_abduct.sparql.syntax import Path, Query, walk
from sparql_abduct.store.protocol import JSON_RESULTS
from sparql_abduct.store.replies import BrokenReply, read_table

Observe: TypeAlias = Callable[[Query, Mapping[str, Term], Deadline], Sequence[Observation]]


class Trials:
    def __init__(
        self, reasoner: Reasoner, observe: Observe, modules: dict[tuple[str, ...], Module], deadline: Deadline
    ) -> None:
        """`modules` are those that the search has filled, by the graphs that they read."""
        self._reasoner = reasoner
        self._observe = observe
        self._deadline = deadline
        self._observed: dict[object, Sequence[Observation]] = {}
        self._own: list[Module] = []
        self._forwarded = 0
        self.modules = dict(modules)

    @property
    def requests(self) -> int:
        """All but those of the search's modules, which count their own."""
        return self._forwarded + sum(module.reader.requests for module in self._own)

    def holds(self, case: Case) -> bool:
        """Whether the tuple follows under the ontology, LIMIT and OFFSET aside."""
        for observation in self._observations(case):
            rewriting = self._reasoner.rewrite(observation, self._deadline)
            if entails(self._model(observation, rewriting), rewriting):
                return True
        return False

    def derivation(self, case: Case) -> Derivation | None:
        for observation in self._observations(case):
            rewriting = self._reasoner.rewrite(observation, self._deadline)
            if entails(model := self._model(observation, rewriting), rewriting):
                return derive_query(model, (), rewriting)
        return None

    def needs_reasoning(self, case: Case) -> bool:
        """For a tuple that holds: whether the stored triples alone fall short of it."""
        ontology = self._reasoner.ontology
        if not ontology.rules and not ontology.facts:
            return False
        if any(isinstance(part, Path) and climbs_classes(part) for part in walk(case.query.body)):
            # The query follows the store's own subclass triples, which an observation leaves to the ontology.
            return not self._matches_on_store(case)
        for observation in self._observations(case):
            if observation.reads_other_graphs:
                return not self._matches_on_store(case)
            rewriting = rewrite(_no_axioms(), observation.branches, observation.path_rules, self._deadline)
            module = self._module(observation, rewriting)
            if ontology.facts:
                module = Module(module.reader, FactSet())
            if entails(TabledEvaluator(rewriting.program, module, self._deadline), rewriting):
                return False
        return True

    def is_returned(self, case: Case) -> bool:
        """Whether the tuple is among the rows that the store gives for the query as it is written."""
        rows = self._rows(case.query.text)
        expected = [(name, _by_value(term)) for name, term in case.answer.items() if case.query.form == "SELECT"]
        return any(all(name in row and _by_value(row[name]) == term for name, term in expected) for row in rows)

    def _observations(self, case: Case) -> Sequence[Observation]:
        if (key := (case.query.text, *case.answer.items())) not in self._observed:
            self._observed[key] = self._observe(case.query, case.answer, self._deadline)
        return self._observed[key]

    def _matches_on_store(self, case: Case) -> bool:
        query = case.query
        row = f"VALUES ({' '.join(f'?{name}' for name in case.answer)}) {{ ({' '.join(case.answer.values())}) }}"
        return bool(self._rows(asking(query, f"{row * bool(case.answer)} {query.source(query.where.span)}")))

    def _rows(self, text: str) -> list[dict[str, Term]]:
        self._forwarded += 1
        parameters = [("default-graph-uri", graph) for graph in self._reasoner.graphs]
        reply = self._reasoner.store.forward(text, self._deadline, parameters=parameters, accept=JSON_RESULTS)
        body = reply.read(self._deadline)
        if reply.status != 200 or reply.is_cut:
            raise StoreError("The store did not answer the query in full.")
        try:
            return read_table(body, JSON_RESULTS, self._deadline).rows
        except BrokenReply as error:
            raise StoreError(f"The store sent a broken reply: {error}.") from None

    def _model(self, observation: Observation, rewriting: Rewriting) -> TabledEvaluator:
        return TabledEvaluator(rewriting.program, self._module(observation, rewriting), self._deadline)

    def _module(self, observation: Observation, rewriting: Rewriting) -> Module:
        graphs, constants = observation.graphs, constants_in(observation)
        if graphs not in self.modules:
            self.modules[graphs] = self._reasoner.module([rewriting.program], constants, graphs, self._deadline)
            self._own.append(self.modules[graphs])
        module = self.modules[graphs]
        module.reader.deadline = self._deadline
        module.reader.keep_spelling(constants)
        return module


@cache
def _no_axioms() -> CompiledTBox:
    return CompiledTBox(Ontology())


def _by_value(term: Term) -> Term:
    return (evaluate((term,)) or term) if term[0] == '"' and term[-1] == ">" else term
