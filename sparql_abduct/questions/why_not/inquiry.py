"""The work on one observation: is it an answer, and if not, which facts would make it one?"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from sparql_abduct.abduction.abducer import Abducer, Batch
from sparql_abduct.abduction.families import Family
from sparql_abduct.errors import InputError
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.questions.why_not.entries import Quota
from sparql_abduct.questions.why_not.patience import Patience, seeks_fixes
from sparql_abduct.questions.why_not.problem_setup import abducer_for
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.entailment_check import Decision
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.summary_filter import StoreSummaryFilter
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.results.names import Names, labels_in
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.runtime.memory import MemoryCapReached
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.store.summary import Summary


@dataclass(frozen=True)
class Inquiry:
    """What the search has found out about one observation. Whatever the time did not allow is None."""

    question: Question
    decision: Decision
    quota: Quota
    summary_filter: StoreSummaryFilter | None
    # None for an answer, too.
    abducer: Abducer | None
    # False if the time ran out during the search, for this observation or for another of the question.
    is_finished: bool

    @property
    def reasoner(self) -> Reasoner:
        return self.decision.reasoner

    @property
    def deadline(self) -> Deadline:
        return self.decision.deadline

    @property
    def observation(self) -> Observation:
        return self.decision.observation

    @property
    def is_answer(self) -> bool:
        return self.decision.holds

    @property
    def is_settled(self) -> bool:
        """Whether it is known that the tuple follows, or that it does not."""
        return self.is_answer or self.abducer is not None

    @property
    def may_probe(self) -> bool:
        """Whether the search can be taken further: neither the time nor its patience has run out."""
        return self.is_finished and not (self.abducer and self.abducer.stopped_at)

    @property
    def rewriting(self) -> Rewriting | None:
        return self.decision.trial.rewriting if self.decision.trial else None

    @property
    def module(self) -> MergedModule | None:
        return self.decision.module

    @property
    def summary(self) -> Summary | None:
        """The summary, if the search used one."""
        return self.summary_filter.summary if self.summary_filter else None

    @property
    def graph(self) -> str | None:
        """The graph for which facts are suggested, or None for the default graph."""
        return next(iter(self.observation.graphs or self.reasoner.graphs), None)

    @property
    def own_individuals(self) -> list[Term]:
        """The individuals of the tuple, or with no tuple those of the query."""
        return list(filter(is_iri, self.question.answer.values() or constants_in(self.observation)))

    @property
    def batches(self) -> list[Batch]:
        return self.abducer.batches if self.abducer else []

    @property
    def families(self) -> list[Family]:
        return [family for batch in self.batches for family in batch.families]

    @property
    def suggested_names(self) -> set[Term]:
        """The classes and properties that the explanations use."""
        return {name for family in self.families for names in family.predicate_choices for name in names}

    @cached_property
    def name(self) -> Callable[[Term], str]:
        """The function that writes a term as it stands in an axiom, by the ontology's own labels."""
        question, declared = self.question, self.reasoner.ontology.labels

        @cache
        def name(term: Term) -> str:
            labels = labels_in(question.options.language, {term: declared.get(term, {})})
            return Names(labels, question.prefixes).in_axiom(term)

        return name

    def distance_from_answer(self) -> float:
        """The number of facts in the smallest explanation."""
        return 0 if self.is_answer else min((len(family.ends) for family in self.families), default=math.inf)

    def check_family_id(self) -> None:
        """Refuses a question about one family, if the whole search met no family with that id."""
        sought = self.question.options.family
        if sought and self.is_finished and not (self.batches or self.is_answer):
            raise InputError(f"No family has the id {sought}. Ask again with group and the same options.")


def inquiries_into(
    reasoner: Reasoner, tuples: Iterable[tuple[Question, Sequence[Observation]]], deadline: Deadline
) -> Iterator[Inquiry]:
    """Searches each observation in turn, until one is an answer.

    When the time runs out, it yields what was proved of that observation, and then raises OutOfTime.
    """
    for question, observations in tuples:
        for observation in observations:
            inquiry, overrun = _inquire(reasoner, question, observation, deadline)
            yield inquiry
            if overrun:
                raise overrun
            if inquiry.is_answer:
                return


def _inquire(
    reasoner: Reasoner, question: Question, observation: Observation, deadline: Deadline
) -> tuple[Inquiry, OutOfTime | None]:
    """Decides one observation, and searches for its explanations. Also returns what stopped that, if anything did."""
    expected = question.terms(question.options.domain or ())
    decision = Decision(reasoner, observation, deadline, expected, trusts_summary=seeks_fixes(question.options))
    quota = Quota(question, observation, reasoner.tbox)
    summary_filter = abducer = overrun = None
    try:
        if not decision.run():
            module, trial = decision.module, decision.trial
            assert module and trial
            renamed = question.renamed(module.representatives(question.individuals))
            if not module.merges:
                summary_filter = decision.summary_filter
            abducer = abducer_for(reasoner, renamed, decision.observation, trial, summary_filter)
            abducer.run(quota.limit, Patience(reasoner, question, observation).has_run_out)
    except OutOfTime as error:
        overrun = error
    except MemoryError:
        overrun = MemoryCapReached.by_failed_allocation()
    return Inquiry(question, decision, quota, summary_filter, abducer, is_finished=not overrun), overrun


def evidence_for(inquiry: Inquiry) -> Evidence:
    """Prepares the sampling of the data around the inquiry's individuals. Nothing is read until it is needed."""
    graphs, individuals = inquiry.observation.graphs, inquiry.own_individuals
    return Evidence(inquiry.reasoner, graphs, inquiry.deadline, individuals, inquiry.module)
