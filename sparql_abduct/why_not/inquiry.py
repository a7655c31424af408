"""The work on one observation: is it an answer, and if not, which facts would make it one?"""

from collections.abc import Collection

from sparql_abduct.abduction.abducer import Abducer, Batch, ResultLimit
from sparql_abduct.abduction.consistency import Conflict
from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.logic.terms import Term
from sparql_abduct.ontology.ontology import Omission
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.reasoner import Reasoner, constants_in
from sparql_abduct.reasoning.entailment import entails
from sparql_abduct.reasoning.evaluator import TabledEvaluator
from sparql_abduct.retrieval.module import Module
from sparql_abduct.retrieval.summary_filter import StoreSummaryFilter
from sparql_abduct.rewriting.rolling_up import Rewriting
from sparql_abduct.why_not.question import Question
from sparql_abduct.why_not.setup import abducer_for


class Inquiry:
    """Whatever was proved stays here when the time runs out."""

    def __init__(self, reasoner: Reasoner, question: Question, observation: Observation) -> None:
        self.reasoner = reasoner
        self.question = question
        self.observation = observation
        self.is_answer = False
        self.is_out_of_time = False
        self.rewriting: Rewriting | None = None
        self.module: Module | None = None
        self.outline: StoreSummaryFilter | None = None
        self.abducer: Abducer | None = None

    def run(self, demand: ResultLimit, deadline: Deadline) -> None:
        try:
            self._run(demand, deadline)
        except OutOfTime:
            self.is_out_of_time = True

    def _run(self, demand: ResultLimit, deadline: Deadline) -> None:
        reasoner, observation, question = self.reasoner, self.observation, self.question
        rewriting = self.rewriting = reasoner.rewrite(observation, deadline)
        programs = rewriting.program, reasoner.tbox.consistency(deadline).program
        module = self.module = reasoner.module(programs, constants_in(observation), observation.graphs, deadline)
        module.expect(question.terms(question.options.domain or ()))
        model, clashes = (TabledEvaluator(program, module, deadline) for program in programs)
        self.is_answer = entails(model, rewriting)
        if not self.is_answer:
            self.outline = reasoner.outline(rewriting.program, observation.graphs, deadline)
            self.abducer = abducer_for(reasoner, question, observation, rewriting, (model, clashes), self.outline)
            self.abducer.run(demand)

    @property
    def batches(self) -> list[Batch]:
        return self.abducer.batches if self.abducer else []

    @property
    def conflicts(self) -> list[Conflict]:
        return self.abducer.checker.conflicts if self.abducer else []

    def omissions(self, suggested: Collection[Term]) -> list[Omission]:
        """The axioms that could add explanations, or contradict those that use the suggested names."""
        if self.rewriting is None or (self.is_answer and not self.rewriting.negations):
            return []
        tbox, module = self.reasoner.tbox, self.module
        found = list(self.rewriting.omissions)
        if module:
            found += (each for each in tbox.omissions if any(map(module.has_met, each.concludes & each.reads)))
        if suggested:
            unchecked = tbox.omissions + list(tbox.consistency(Deadline()).omissions)
            found += tbox.dependencies.could_contradict(unchecked, suggested) if unchecked else ()
        return list({omission.axiom: omission for omission in found}.values())
