"""Matches parts of a question's query under the ontology, reading what the search has not read already."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from sparql_abduct.logic.atoms import components, is_ground, predicate_of
from sparql_abduct.logic.terms import Atom, Term, Triple, Variable
from sparql_abduct.reasoner.evaluation.branch_rows import branch_rows
from sparql_abduct.reasoner.evaluation.entailment import entails
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import selection_of
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation
from sparql_abduct.sparql.text.syntax import Query


class PartMatcher:
    """The entailment checks of one trace."""

    def __init__(
        self,
        reasoner: Reasoner,
        observe: Callable[[Query, Mapping[str, Term]], Sequence[Observation]],
        graphs: tuple[str, ...],
        module: Module | None,
        evaluator: TabledEvaluator | None,
        deadline: Deadline,
    ) -> None:
        """`module` is the search's, which read these `graphs`. Its `evaluator` spares compiling what it decides."""
        self._reasoner = reasoner
        self._observe = observe
        self._graphs = graphs
        self._modules = {graphs: module} if module else {}
        self._evaluator_of_search = evaluator
        self._deadline = deadline
        self._holds_together = cache(self._decide)

    def matches(self, query: Query, answer: Mapping[str, Term]) -> bool:
        return any(map(self._entails, self._observe(query, answer)))

    def holds(self, atoms: Sequence[Atom]) -> bool:
        """Atoms that share no variable are decided apart, and each group of them once."""
        return all(self._holds_together(selection_of(group, ()).atoms) for group in components(atoms))

    def _decide(self, atoms: tuple[Atom, ...]) -> bool:
        evaluator = self._evaluator_of_search
        if evaluator and is_ground(atoms[0]) and evaluator.program.decides(predicate_of(atoms[0])):
            return evaluator.holds(atoms[0])
        return self._entails(Observation((Conjunction(atoms),), len(atoms), graphs=self._graphs))

    def values(self, atoms: Sequence[Atom], variable: Variable) -> list[Term]:
        """Some of the stored terms that the variable takes."""
        observation = Observation((Conjunction(tuple(atoms), frozenset([variable])),), len(atoms), graphs=self._graphs)
        rewriting = self._reasoner.rewrite(observation, self._deadline, [variable])
        found = branch_rows(self._evaluator(observation, rewriting), rewriting.branches, FIRST_WINDOW)
        return sorted({term for branch in found for (term,) in branch.rows})

    def is_stored(self, triple: Triple) -> bool:
        """For a triple that a match has used, and that has therefore been read if it is stored."""
        subject, name, value = triple
        every = self._reasoner.ontology_facts, *(module.stored for module in self._modules.values())
        return any(facts.has_link(name, subject, value) for facts in every)

    def _entails(self, observation: Observation) -> bool:
        """The summary keeps a part that no given term leads to from scanning the store for a match that it lacks."""
        for rewriting in self._reasoner.rewritings(observation, self._deadline):
            summary_filter = self._reasoner.summary_filter(rewriting.program, observation.graphs, self._deadline)
            if entails(self._evaluator(observation, rewriting), rewriting, summary_filter):
                return True
        return False

    def _evaluator(self, observation: Observation, rewriting: Rewriting) -> TabledEvaluator:
        graphs, constants = observation.graphs, constants_in(observation)
        if graphs not in self._modules:
            self._modules[graphs] = self._reasoner.module([rewriting.program], constants, graphs, self._deadline)
        self._modules[graphs].expect(constants)
        return TabledEvaluator(rewriting.program, self._modules[graphs], self._deadline)
