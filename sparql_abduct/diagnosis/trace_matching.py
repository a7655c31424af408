"""Matches parts of a question's query under the ontology, reading what the search has not read already."""

from collections.abc import Callable, Mapping, Sequence

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import Atom, Term, Triple, Variable
from sparql_abduct.query.conjunctive import Conjunction, Observation
from sparql_abduct.reasoner import Reasoner, constants_in
from sparql_abduct.reasoning.branch_rows import branch_rows
from sparql_abduct.reasoning.entailment import entails
from sparql_abduct.reasoning.evaluator import TabledEvaluator
from sparql_abduct.reasoning.windows import FIRST_WINDOW
from sparql_abduct.retrieval.module import Module
from sparql_abduct.rewriting.rolling_up import Rewriting
from sparql_abduct.sparql.syntax import Query


class PartMatcher:
    """The entailment checks of one trace."""

    def __init__(
        self,
        reasoner: Reasoner,
        observe: Callable[[Query, Mapping[str, Term]], Sequence[Observation]],
        graphs: tuple[str, ...],
        module: Module | None,
        deadline: Deadline,
    ) -> None:
        """`module` is the search's, which read these `graphs`."""
        self._reasoner = reasoner
        self._observe = observe
        self._graphs = graphs
        self._modules = {graphs: module} if module else {}
        self._deadline = deadline

    def matches(self, query: Query, answer: Mapping[str, Term]) -> bool:
        return any(map(self._entails, self._observe(query, answer)))

    def holds(self, atoms: Sequence[Atom]) -> bool:
        return self._entails(Observation((Conjunction(tuple(atoms)),), len(atoms), graphs=self._graphs))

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
        rewritings = self._reasoner.rewritings(observation, self._deadline)
        return any(entails(self._evaluator(observation, rewriting), rewriting) for rewriting in rewritings)

    def _evaluator(self, observation: Observation, rewriting: Rewriting) -> TabledEvaluator:
        graphs, constants = observation.graphs, constants_in(observation)
        if graphs not in self._modules:
            self._modules[graphs] = self._reasoner.module([rewriting.program], constants, graphs, self._deadline)
        self._modules[graphs].expect(constants)
        return TabledEvaluator(rewriting.program, self._modules[graphs], self._deadline)
