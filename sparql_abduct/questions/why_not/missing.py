"""Proposes the facts that may be missing, from a pool of explanations that no option of listing changes."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from sparql_abduct.errors import StoreError
from sparql_abduct.evidence.counts import End
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.data.missing_facts import Guess, MissingFacts
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.rules import edge
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.questions.why_not.entries import Quota, blank_values, conditions_of
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.patience import Patience
from sparql_abduct.questions.why_not.problem_setup import abducer_for
from sparql_abduct.questions.why_not.ranking import Ranking
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.sparql.conjunctive.counting import expects_none
from sparql_abduct.store.base import CutReply

_GUESSES = 3
_WORTH_CHECKING = 0.02


def missing_facts(inquiry: Inquiry, situation: Situation, listed: Ranking | None) -> Iterator[Candidate]:
    """The candidates that only add facts. `listed` is the ranking of the result's explanations, if they have one."""
    question, evidence = inquiry.question, situation.evidence
    if situation.report.status != "explained" or expects_none(question.query, question.answer):
        return
    ranking = listed
    if not (ranking and _lists_singly(inquiry)):
        inquiry = _with_pool(inquiry)
        ranking = Ranking(inquiry, evidence)
        with suppress(OutOfTime), inquiry.deadline.shortened(inquiry.deadline.remaining() / 2):
            ranking.weigh(may_probe=inquiry.may_probe)
    guesses_at = partial(_guesses_at, inquiry=inquiry, ranking=ranking)
    values_in = partial(_values_in, inquiry=inquiry, evidence=evidence)
    cells, places = ranking.pool
    yield from MissingFacts(places, guesses_at, conditions_of, values_in).candidates(cells)


def _lists_singly(inquiry: Inquiry) -> bool:
    """Whether the search went for a page of single explanations. Its first batches are then always the same."""
    options = inquiry.question.options
    return not options.group and not options.family and options.limit < math.inf


def _with_pool(inquiry: Inquiry) -> Inquiry:
    """The inquiry as it is with `order=likely` and a short page. It searches again only if it has to."""
    asked, decision = inquiry.question, inquiry.decision
    question = replace(
        asked, options=replace(asked.options, order="likely", group=False, family=None, limit=1, offset=0)
    )
    pooled = replace(inquiry, question=question, quota=Quota(question, inquiry.observation, inquiry.reasoner.tbox))
    found = sum(map(pooled.quota.limit.entries_in, inquiry.batches))
    was_exhausted = sum(map(inquiry.quota.limit.entries_in, inquiry.batches)) <= inquiry.quota.limit.entries
    has_pool = _lists_singly(inquiry) and (found > pooled.quota.pool_size or was_exhausted)
    if has_pool or not (inquiry.is_finished and decision.module and decision.trial):
        return pooled
    renamed = question.renamed(decision.module.representatives(question.individuals))
    abducer = abducer_for(inquiry.reasoner, renamed, inquiry.observation, decision.trial, inquiry.summary_filter)
    try:
        with inquiry.deadline.shortened(inquiry.deadline.remaining() / 2):
            abducer.run(pooled.quota.limit, Patience(inquiry.reasoner, question, inquiry.observation).has_run_out)
    except OutOfTime:
        return replace(pooled, is_finished=False)
    return replace(pooled, abducer=abducer)


def _guesses_at(end: End, inquiry: Inquiry, ranking: Ranking) -> list[Guess]:
    """The likeliest values for a link to anything, each checked to give the tuple and no new contradiction."""
    abducer, trial, guesses = inquiry.abducer, inquiry.decision.trial, list[Guess]()
    if not (abducer and trial and inquiry.is_finished):
        return guesses
    with suppress(OutOfTime, StoreError, CutReply), inquiry.deadline.shortened(inquiry.deadline.remaining() / 2):
        chances = ranking.values_for(end)
        total = max(1, sum(chance.own for chance in chances.values()))
        for value, chance in islice(chances.items(), _GUESSES):
            fact = edge(end.role, end.individual, value)
            if chance.own < _WORTH_CHECKING or value == end.individual:
                continue
            if trial.derivation([fact]) and not abducer.checker.contradicts_data(fact):
                guesses.append(Guess((fact,), chance.own / total, chance))
    return guesses


def _values_in(facts: Sequence[Triple], inquiry: Inquiry, evidence: Evidence) -> tuple[Term, ...]:
    return blank_values(facts, inquiry.reasoner.ontology, evidence.peers.takes_values)
