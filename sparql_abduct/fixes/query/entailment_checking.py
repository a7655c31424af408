"""Checks of whether a query returns a tuple, under the ontology or on the bare store."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

from sparql_abduct.fixes.query.case import Case
from sparql_abduct.fixes.query.ground_patterns import is_anchored_pattern
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.terms import Term, is_literal
from sparql_abduct.reasoner.evaluation.entailment import entails
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.proofs import Derivation, derive_query
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in, without_axioms
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.formulas import evaluate
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.sparql.conjunctive.paths import climbs_classes
from sparql_abduct.sparql.text.syntax import Path, Query, walk
from sparql_abduct.store.embedded import EmbeddedStore

Observe: TypeAlias = Callable[[Query, Mapping[str, Term]], Sequence[Observation]]


class EntailmentChecker:
    """A checker of a question's query and its corrections against the store as it is now.

    All its checks share what they have read.
    """

    def __init__(
        self, reasoner: Reasoner, observe: Observe, modules: dict[tuple[str, ...], Module], deadline: Deadline
    ) -> None:
        """`modules` are those that the search has filled, by the graphs that they read."""
        self._reasoner = reasoner
        self._observe = observe
        self._deadline = deadline
        self._observed: dict[object, Sequence[Observation]] = {}
        self.modules = dict(modules)
        self.stored = StoredAnswers(reasoner.store, reasoner.graphs, deadline)

    def holds(self, case: Case) -> bool:
        """Whether the tuple follows under the ontology, LIMIT, OFFSET and the values of aggregates aside."""
        return next(self._entailing(case), None) is not None

    def derivation(self, case: Case) -> Derivation | None:
        return next((derive_query(evaluator, (), rewriting) for evaluator, rewriting in self._entailing(case)), None)

    def _entailing(self, case: Case) -> Iterator[tuple[TabledEvaluator, Rewriting]]:
        for observation in self._observations(case):
            for rewriting in self._reasoner.rewritings(observation, self._deadline):
                if entails(evaluator := self._evaluator(observation, rewriting), rewriting):
                    yield evaluator, rewriting

    def needs_reasoning(self, case: Case) -> bool:
        """For a tuple that holds: whether the stored triples alone fall short of it."""
        ontology = self._reasoner.ontology
        if not (ontology.rules or ontology.facts or ontology.omissions or self._merges):
            return False
        if any(isinstance(part, Path) and climbs_classes(part) for part in walk(case.query.body)):
            # The query follows the store's own subclass triples, which an observation leaves to the ontology.
            return not self.matches_on_store(case)
        if any(observation.reads_other_graphs for observation in self._observations(case)):
            return not self.matches_on_store(case)
        return not self._holds_without_ontology(case)

    @property
    def _merges(self) -> bool:
        return any(isinstance(module, MergedModule) and module.merges for module in self.modules.values())

    def _holds_without_ontology(self, case: Case) -> bool:
        for observation in self._observations(case):
            rewriting = without_axioms(observation, self._deadline)
            module = self._module(observation, rewriting)
            if self._reasoner.ontology.facts or self._merges:
                module = Module(module.reader, FactSet())
            if entails(TabledEvaluator(rewriting.program, module, self._deadline), rewriting):
                return True
        return False

    def is_returned(self, case: Case) -> bool:
        """Whether the tuple is among the rows that the store gives for the query as it is written."""
        rows = self.stored.rows(case.query, case.answer)
        expected = [(name, _by_value(term)) for name, term in case.answer.items() if case.query.form != "ASK"]
        return any(all(name in row and _by_value(row[name]) == term for name, term in expected) for row in rows)

    def _observations(self, case: Case) -> Sequence[Observation]:
        if (key := (case.query.text, *case.answer.items())) not in self._observed:
            self._observed[key] = self._observe(case.query, case.answer)
        return self._observed[key]

    def matches_on_store(self, case: Case, likely_row: Mapping[str, Term] | None = None) -> bool:
        """Whether the query's pattern matches the tuple in the stored triples, its modifiers aside.

        A row that is likely to match is tried first, and spares the store a search, however much data it has.
        """
        # The embedded store starts a process for each query of the user's, which takes longer than following links.
        if isinstance(self._reasoner.store, EmbeddedStore) and is_anchored_pattern(case):
            return self._holds_without_ontology(case)
        rows = [{**likely_row, **case.answer}] if likely_row else []
        return any(self.stored.has_match(case.query, row) for row in (*rows, case.answer))

    def _evaluator(self, observation: Observation, rewriting: Rewriting) -> TabledEvaluator:
        return TabledEvaluator(rewriting.program, self._module(observation, rewriting), self._deadline)

    def _module(self, observation: Observation, rewriting: Rewriting) -> Module:
        graphs, constants = observation.graphs, constants_in(observation)
        if graphs not in self.modules:
            self.modules[graphs] = self._reasoner.module([rewriting.program], constants, graphs, self._deadline)
        module = self.modules[graphs]
        module.reader.keep_spelling(constants)
        return module


def _by_value(term: Term) -> Term:
    return (evaluate((term,)) or term) if is_literal(term) and term[-1] == ">" else term
