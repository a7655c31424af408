"""Whether a query holds under the ontology, on the store as it is now.

    query + tuple ─ observation ─ rewriting ┐
                                            ├─ Trial ─ holds? for which rows? by which derivation?
    store ───────────────────────── module ─┘

Every check is a `Trial`. A question's first is its `Decision`, which opens the module. An `EntailmentCheck` makes the
later ones, of corrected queries and of parts of the query, on what that module has read already.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeAlias

from sparql_abduct.logic.atoms import components, constants_of, is_ground, predicate_of
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.terms import Atom, Term, Triple, Variable
from sparql_abduct.reasoner.datalog.slicing import Slice
from sparql_abduct.reasoner.evaluation.entailment import BranchRows, branch_rows, entails
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import SummaryFilter, selection_of
from sparql_abduct.reasoner.evaluation.proofs import Derivation, derive_query
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.module.summary_filter import StoreSummaryFilter
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in, without_axioms
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation
from sparql_abduct.sparql.text.syntax import Query

# Turns a query and a tuple into an observation for each graph that the query can read.
Observe: TypeAlias = Callable[[Query, Mapping[str, Term]], Sequence[Observation]]


class Trial:
    """One rewriting of an observation, evaluated over one module."""

    def __init__(self, rewriting: Rewriting, module: Module, deadline: Deadline) -> None:
        self.rewriting = rewriting
        self.module = module
        self._deadline = deadline
        self._evaluator: TabledEvaluator | None = None

    def evaluator(self) -> TabledEvaluator:
        """The evaluator with all that it has derived, or a new one if the last was stopped halfway."""
        if self._evaluator is None or not self._evaluator.is_at_rest:
            self._evaluator = TabledEvaluator(self.rewriting.program, self.module, self._deadline)
        return self._evaluator

    def holds(self, summary_filter: SummaryFilter | None = None) -> bool:
        return entails(self.evaluator(), self.rewriting, summary_filter)

    def rows(self, window: float) -> list[BranchRows]:
        """The values that the matches give to the rewriting's head, branch by branch."""
        return branch_rows(self.evaluator(), self.rewriting.branches, window)

    def derivation(self, assumed: Sequence[Atom] = ()) -> Derivation | None:
        """How a match follows from the stored facts and the assumed ones, if one does."""
        return derive_query(self.evaluator(), assumed, self.rewriting)


class Decision:
    """The first check of a question's observation. It keeps what it has reached when the time runs out.

    It tries the cheap rewritings before the exact one, each on a module of its own.
    """

    def __init__(
        self,
        reasoner: Reasoner,
        observation: Observation,
        deadline: Deadline,
        expected: Collection[Term] = (),
        *,
        trusts_summary: bool = False,
    ) -> None:
        """Prepares the check. The first request will describe the `expected` individuals too.

        With `trusts_summary`, a join that no given term leads to, and that has no match in the summary, is read only
        for a first window. The summary of a store that cannot change unnoticed is always trusted.
        """
        self.trusts_summary = trusts_summary or reasoner.knows_every_change
        self.reasoner = reasoner
        self.deadline = deadline
        # Where owl:sameAs ties one of its names to a preferred one, `run` puts that one in.
        self.observation = observation
        self.holds = False
        # The last trial that was begun, and its module.
        self.trial: Trial | None = None
        self.module: MergedModule | None = None
        # The filter for that trial's program. It knows whether a join has rested on the summary's word.
        self.summary_filter: StoreSummaryFilter | None = None
        # The names in axioms for which the module uses another, since that one is in an axiom too.
        self.tied_in_axioms: dict[Term, Term] = {}
        self._expected = expected

    def run(self) -> bool:
        """Decides whether the observation holds."""
        for rewriting in self.reasoner.partial_rewritings(self.observation, self.deadline):
            self._try(rewriting)
            if self.holds:
                return True
        module, named_by_rules = self._try_exact()
        if module.merges and (names := module.representatives(constants_in(self.observation))):
            branches = tuple(branch.renamed(names) for branch in self.observation.branches)
            self.observation = replace(self.observation, branches=branches)
            module, named_by_rules = self._try_exact()
        if module.merges and not self.holds:
            self.tied_in_axioms = module.representatives(named_by_rules)
        return self.holds

    def holds_with_tie(self, link: Triple) -> bool:
        """Whether the observation would hold with one more owl:sameAs link. Other names need another module."""
        ontology = self.reasoner.ontology
        tied = self.reasoner.under(replace(ontology, facts=[*ontology.facts, link]))
        return Decision(tied, self.observation, self.deadline, self._expected).run()

    def _try_exact(self) -> tuple[MergedModule, list[Term]]:
        """Tries the exact rewriting, and returns its module and the individuals that its rules name.

        The module's first request also reads what the constraints need, for the check of candidates.
        """
        rewriting = self.reasoner.rewrite(self.observation, self.deadline)
        constraints = self.reasoner.tbox.part_with(rewriting.program.names).constraint_slice(self.deadline)
        clauses = (clause for unfolded in rewriting.unfolded for clause in unfolded.clauses)
        in_clauses = constants_of(atom for clause in clauses for atom in (clause.head, *clause.body))
        named_by_rules = rewriting.program.individuals.union(in_clauses, constraints.individuals)
        return self._try(rewriting, constraints), sorted(named_by_rules)

    def _try(self, rewriting: Rewriting, *more_rules: Slice) -> MergedModule:
        """Tries a rewriting on a new module, and returns that."""
        constants, graphs = constants_in(self.observation), self.observation.graphs
        module = self.reasoner.module([rewriting.program, *more_rules], constants, graphs, self.deadline)
        module.expect(self._expected)
        self.module, self.trial = module, Trial(rewriting, module, self.deadline)
        self.summary_filter = self.reasoner.summary_filter(rewriting.program, graphs, self.deadline)
        self.holds = self.trial.holds(self.summary_filter if self.trusts_summary else None)
        return module


class EntailmentCheck:
    """The checks of further queries for one question. They share one module for each choice of graphs."""

    def __init__(self, decision: Decision, observe: Observe, *, shares_module: bool) -> None:
        """Goes on from a decision. Its module is best not shared if a stopped search left large requests in it."""
        self.reasoner = decision.reasoner
        self.deadline = decision.deadline
        self.modules: dict[tuple[str, ...], MergedModule] = {}
        if decision.module and shares_module:
            self.modules[decision.observation.graphs] = decision.module
        self._observe = observe
        self._trusts_summary = decision.trusts_summary
        self._observed: dict[object, Sequence[Observation]] = {}

    def observations(self, query: Query, answer: Mapping[str, Term]) -> Sequence[Observation]:
        if (key := (query.text, *answer.items())) not in self._observed:
            self._observed[key] = self._observe(query, answer)
        return self._observed[key]

    def holds(self, query: Query, answer: Mapping[str, Term]) -> bool:
        """Whether the tuple follows under the ontology, LIMIT, OFFSET and the values of aggregates aside."""
        return any(self._successes(self.observations(query, answer)))

    def derivation(self, query: Query, answer: Mapping[str, Term]) -> Derivation | None:
        """How the tuple follows, if it does."""
        return next((trial.derivation() for trial in self._successes(self.observations(query, answer))), None)

    def holds_without_ontology(self, query: Query, answer: Mapping[str, Term]) -> bool:
        """Whether the stored triples alone match: with no axiom, no fact of the ontology and no merging of names."""
        for observation in self.observations(query, answer):
            rewriting = without_axioms(observation, self.deadline)
            module: Module = self.module_for(observation, rewriting)
            if self.reasoner.ontology.facts or self.merges_names:
                module = Module(module.reader, FactSet())
            if Trial(rewriting, module, self.deadline).holds():
                return True
        return False

    @property
    def merges_names(self) -> bool:
        """Whether any check so far has met owl:sameAs."""
        return any(module.merges for module in self.modules.values())

    def _successes(self, observations: Sequence[Observation]) -> Iterator[Trial]:
        """The trials that hold, the cheap rewritings of each observation first."""
        for observation in observations:
            for rewriting in self.reasoner.rewritings(observation, self.deadline):
                summary_filter = self._summary_filter(observation, rewriting)
                trial = Trial(rewriting, self.module_for(observation, rewriting), self.deadline)
                if trial.holds(summary_filter):
                    yield trial

    def _summary_filter(self, observation: Observation, rewriting: Rewriting) -> SummaryFilter | None:
        """The filter that keeps a join which no given term leads to from scanning the store for a match in vain."""
        if not self._trusts_summary:
            return None
        return self.reasoner.summary_filter(rewriting.program, observation.graphs, self.deadline)

    def module_for(self, observation: Observation, rewriting: Rewriting) -> MergedModule:
        """The module of the observation's graphs. If there is none yet, it is opened for the rewriting."""
        graphs, constants = observation.graphs, constants_in(observation)
        if graphs not in self.modules:
            self.modules[graphs] = self.reasoner.module([rewriting.program], constants, graphs, self.deadline)
        self._introduce(constants, self.modules[graphs])
        return self.modules[graphs]

    def _introduce(self, constants: Sequence[Term], module: Module) -> None:
        """Tells a module of an observation's terms. A corrected query may bring literals that it has not met."""
        module.reader.keep_spelling(constants)


class PartCheck(EntailmentCheck):
    """The checks of parts of a question's query, or of a class's definition. A part may be given as atoms."""

    def __init__(self, decision: Decision, observe: Observe, *, shares_module: bool) -> None:
        super().__init__(decision, observe, shares_module=shares_module)
        self._trusts_summary = True
        self._graphs = decision.observation.graphs
        trial = decision.trial if shares_module else None
        # It spares compiling what it decides. Counting and the rules that are unfolded are not in its program.
        self._first_evaluator = trial.evaluator() if trial and not trial.rewriting.unfolded else None
        self._holds_together = cache(self._decide)

    def atoms_hold(self, atoms: Sequence[Atom]) -> bool:
        """Whether the atoms have a match. Those that share no variable are decided apart, and each group once."""
        return all(self._holds_together(selection_of(group, ()).atoms) for group in components(atoms))

    def values(self, atoms: Sequence[Atom], variable: Variable) -> list[Term]:
        """Some of the stored terms that the variable takes in matches of the atoms."""
        return [term for (term,) in self.rows(atoms, [variable], FIRST_WINDOW).rows]

    def rows(self, atoms: Sequence[Atom], head: Sequence[Variable], window: float) -> BranchRows:
        """The stored terms that the head takes in matches of the atoms, as far as the window allows."""
        observation = self._observation_of(Conjunction(tuple(atoms), frozenset(head)))
        rewriting = self.reasoner.rewrite(observation, self.deadline, head)
        found = Trial(rewriting, self.module_for(observation, rewriting), self.deadline).rows(window)
        return BranchRows(sorted({row for each in found for row in each.rows}), all(each.is_whole for each in found))

    def is_stored(self, triple: Triple) -> bool:
        """Whether a triple that a match has used is stored, and not just implied. It asks the store nothing."""
        subject, name, value = triple
        every = self.reasoner.ontology_facts, *(module.stored for module in self.modules.values())
        return any(facts.has_link(name, subject, value) for facts in every)

    def _decide(self, atoms: tuple[Atom, ...]) -> bool:
        evaluator = self._first_evaluator
        if evaluator and is_ground(atoms[0]) and evaluator.program.decides(predicate_of(atoms[0])):
            return evaluator.holds(atoms[0])
        return any(self._successes([self._observation_of(Conjunction(atoms))]))

    def _observation_of(self, conjunction: Conjunction) -> Observation:
        return Observation((conjunction,), len(conjunction.atoms), graphs=self._graphs)

    def _introduce(self, constants: Sequence[Term], module: Module) -> None:
        """Has the next request describe the part's individuals, which the match may only just have reached."""
        module.expect(constants)
