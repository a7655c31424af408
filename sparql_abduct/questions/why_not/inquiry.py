"""The work on one observation: is it an answer, and if not, which facts would make it one?"""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from sparql_abduct.abduction.abducer import Abducer, Batch, ResultLimit
from sparql_abduct.abduction.consistency import Conflict
from sparql_abduct.abduction.families import Family
from sparql_abduct.evidence.gathering import Gatherer
from sparql_abduct.evidence.hierarchy import hierarchy_of
from sparql_abduct.evidence.ontology_store import ontology_store
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.fixes.data.twins import Spelling
from sparql_abduct.logic.atoms import constants_of
from sparql_abduct.logic.rules import SourceAxiom
from sparql_abduct.logic.terms import THING, Term, is_iri
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.why_not.entries import family_entry
from sparql_abduct.questions.why_not.idle_axioms import idle_axioms
from sparql_abduct.questions.why_not.problem_setup import abducer_for
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.evaluation.entailment import entails
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.summary_filter import StoreSummaryFilter
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.results.identity import id_of
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Observation

# In order of likelihood, the search goes on until it has more than so many, however few are asked for.
_FAMILIES_RANKED = 10
_EXPLANATIONS_RANKED = 30


class Inquiry:
    """The search for one observation's explanations. It keeps what it has proved when the time runs out."""

    def __init__(self, reasoner: Reasoner, question: Question, observation: Observation, deadline: Deadline) -> None:
        self.reasoner = reasoner
        self.question = question
        self.observation = observation
        self.deadline = deadline
        self.is_answer = False
        # The names in axioms for which the module uses another, since that one is in an axiom too.
        self.tied_in_axioms: dict[Term, Term] = {}
        self._idle: set[Omission] = set()
        # Each of these is set once the work has got so far.
        self.rewriting: Rewriting | None = None
        self.module: MergedModule | None = None
        self.summary_filter: StoreSummaryFilter | None = None
        self.abducer: Abducer | None = None
        # Those that a proof or a conflict has cited, to be put into words at the end.
        self.axioms_cited: dict[SourceAxiom, None] = {}

    def run(self) -> None:
        if self.is_entailed():
            return
        reasoner, observation, rewriting = self.reasoner, self.observation, self.rewriting
        assert rewriting and self.module
        question = self.question.renamed(self.module.representatives(self.question.individuals))
        self.summary_filter = (
            None
            if self.module.merges
            else reasoner.summary_filter(rewriting.program, observation.graphs, self.deadline)
        )
        self.abducer = abducer_for(reasoner, question, observation, rewriting, self._evaluator, self.summary_filter)
        self.abducer.run(self.limit)

    def is_entailed(self) -> bool:
        """Where owl:sameAs ties a name of the observation to one that is preferred, it goes on with that one."""
        reasoner, observation, deadline = self.reasoner, self.observation, self.deadline
        for rewriting in reasoner.partial_rewritings(observation, deadline):
            if self._holds(rewriting, with_constraints=False):
                return True
        self._holds(reasoner.rewrite(observation, deadline), with_constraints=True)
        assert self.module
        if self.module.merges and (names := self.module.representatives(constants_in(observation))):
            self.observation = replace(observation, branches=tuple(b.renamed(names) for b in observation.branches))
            self._holds(reasoner.rewrite(self.observation, deadline), with_constraints=True)
        if self.module.merges and not self.is_answer:
            self.tied_in_axioms = self.module.representatives(self._named_by_rules)
        return self.is_answer

    def _holds(self, rewriting: Rewriting, *, with_constraints: bool) -> bool:
        """With the constraints, the module's first request also reads what a check of candidates will need."""
        reasoner, observation, question = self.reasoner, self.observation, self.question
        constraints = [reasoner.tbox.constraint_slice(self.deadline)] if with_constraints else []
        module = reasoner.module(
            [rewriting.program, *constraints], constants_in(observation), observation.graphs, self.deadline
        )
        unfolded = constants_of(a for each in rewriting.unfolded for c in each.clauses for a in (c.head, *c.body))
        self._named_by_rules = sorted(
            rewriting.program.individuals.union(unfolded, *(c.individuals for c in constraints))
        )
        module.expect(question.terms(question.options.domain or ()))
        self.rewriting, self.module = rewriting, module
        self._evaluator = TabledEvaluator(rewriting.program, module, self.deadline)
        self.is_answer = entails(self._evaluator, rewriting)
        return self.is_answer

    def evaluator(self) -> TabledEvaluator:
        """That of the search with all that it has derived, or a new one if it was stopped halfway."""
        assert self.rewriting and self.module
        if not self._evaluator.is_at_rest:
            self._evaluator = TabledEvaluator(self.rewriting.program, self.module, self.deadline)
        return self._evaluator

    @cached_property
    def limit(self) -> ResultLimit:
        options = self.question.options

        def is_sought(family: Family) -> bool:
            return id_of(family_entry(family, is_whole=True)) == options.family

        only_smallest = options.minimal == "cardinality"
        wanted, sought = self.question.entries_wanted, is_sought if options.family else None
        if options.order == "size":
            return ResultLimit(wanted, options.group, only_smallest, sought)
        return ResultLimit(max(wanted, self.pool_size), options.group, only_smallest, sought, self.spelling.kept)

    @property
    def pool_size(self) -> float:
        """How many entries are ranked together."""
        options = self.question.options
        if options.limit == math.inf:
            return math.inf
        return _FAMILIES_RANKED if options.group and not options.family else _EXPLANATIONS_RANKED

    @property
    def fills_pool(self) -> bool:
        return sum(map(self.limit.entries_in, self.batches)) > self.pool_size

    @property
    def is_stopped_by_limit(self) -> bool:
        return sum(map(self.limit.entries_in, self.batches)) > self.limit.entries

    @cached_property
    def spelling(self) -> Spelling:
        """With `nontrivial`, a twin in the query's own words may have been dropped."""
        question, asked = self.question, self.observation.predicates
        dropped = asked if question.options.nontrivial else ()
        classes, properties = question.allows("classes"), question.allows("properties")
        return Spelling(
            hierarchy_of(self.reasoner.tbox),
            lambda name: classes(name) and name not in dropped and name != THING,
            lambda name: properties(name) and name not in dropped,
            asked,
        )

    @property
    def own_individuals(self) -> list[Term]:
        """Those of the tuple, or with no tuple those of the query."""
        return list(filter(is_iri, self.question.answer.values() or constants_in(self.observation)))

    @cached_property
    def gatherer(self) -> Gatherer:
        """The samples of the data, which the order and the cause share."""
        reasoner, graphs = self.reasoner, self.observation.graphs
        known_types = self.module.known_types if self.module else lambda _: None
        own, given = self.own_individuals, reasoner.ontology_facts
        # Where the ontology's files hold the individuals, they hold the peers too. No summary counts those.
        is_in_ontology = given.size and (any(map(given.types, own)) or not any(map(known_types, own)))
        beside = ontology_store(reasoner.tbox) if is_in_ontology else None
        summary = None if beside else reasoner.summary(graphs)
        surveyor = Surveyor(reasoner.store, graphs or reasoner.graphs, self.deadline, summary, beside)
        return Gatherer(surveyor, hierarchy_of(reasoner.tbox), summary.census if summary else None, known_types)

    @property
    def batches(self) -> list[Batch]:
        return self.abducer.batches if self.abducer else []

    @property
    def families(self) -> list[Family]:
        return [family for batch in self.batches for family in batch.families]

    @property
    def conflicts(self) -> list[Conflict]:
        return self.abducer.checker.conflicts if self.abducer else []

    def distance_from_answer(self) -> float:
        """The number of facts in the smallest explanation."""
        return 0 if self.is_answer else min((len(family.ends) for family in self.families), default=math.inf)

    def omissions(self, suggested: Collection[Term] = ()) -> list[Omission]:
        """The axioms that could add explanations, or contradict those that use the suggested names.

        One that could only contradict is given as concluding nothing.
        """
        if self.rewriting is None or (self.is_answer and not self.rewriting.negations):
            return []
        # More axioms only add to a contradiction.
        if self.abducer and self.abducer.is_hopeless:
            return []
        adding = dict.fromkeys(each for each in self.rewriting.omissions if each not in self._idle)
        contradicting = (
            replace(each, concludes=frozenset())
            for each in self.reasoner.tbox.could_contradict(suggested, self.deadline)
            if not (each in adding or each in self._idle or each.is_checked_on_names)
        )
        return [*adding, *contradicting]

    def find_idle_axioms(self) -> None:
        """Notes the omitted axioms that no stored or abducible fact can set off, or that change nothing."""
        if self.module and self.rewriting and not (self.is_answer and not self.rewriting.negations):
            suggested = {name for family in self.families for names in family.predicate_choices for name in names}
            bearing = [*self.rewriting.omissions, *self.reasoner.tbox.could_contradict(suggested, self.deadline)]
            self._idle = idle_axioms(bearing, self.reasoner.tbox, self.question, self.module)
            self._idle |= self.reasoner.tbox.harmless_unions(bearing, self.rewriting.conditions, self.deadline)
