"""Proposes the facts that may be missing, from a pool of explanations that no option of listing changes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sparql_abduct.errors import StoreError
from sparql_abduct.evidence.counts import End
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.data.chances import Chance
from sparql_abduct.fixes.data.missing_facts import MissingFacts
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.questions.why_not import patience
from sparql_abduct.questions.why_not.entries import Quota, blank_values, conditions_of
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.patience import Patience, seeks_fixes
from sparql_abduct.questions.why_not.problem_setup import abducer_for
from sparql_abduct.questions.why_not.ranking import Ranking
from sparql_abduct.results.additions import addition_in_words
from sparql_abduct.results.model import Fix
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.sparql.conjunctive.counting import expects_none
from sparql_abduct.store.base import CutReply

# 1 where no answer was expected, so that nobody has said that anything is missing.
NOTHING_EXPECTED = Signal("nothing-expected", -1.5)


def missing_facts(inquiry: Inquiry, situation: Situation, listed: Ranking | None) -> Iterator[Candidate]:
    """The candidates that only add facts. `listed` is the ranking that was made already, if any."""
    question, evidence = inquiry.question, situation.evidence
    if situation.report.status != "explained" or expects_none(question.query, question.answer):
        return
    ranking = listed
    if not (ranking and _lists_singly(inquiry)):
        inquiry = _with_pool(inquiry)
        ranking = _weighed(inquiry, evidence, inquiry.deadline.remaining() / 2)
    cells, places = ranking.pool
    shared = () if question.answer else (NOTHING_EXPECTED.of(),)
    values_for, is_sound = partial(_values_for, inquiry=inquiry, ranking=ranking), partial(_is_sound, inquiry=inquiry)
    fix_of = partial(_fix_of, inquiry=inquiry, evidence=evidence)
    yield from MissingFacts(places, shared, values_for, is_sound, fix_of).candidates(cells)


def ranking_at_hand(inquiry: Inquiry, evidence: Evidence) -> Ranking | None:
    """The ranking for the fixes, if the search in order of size has found the pool.

    It is best made before the search for repairs, whose first request then travels with its own.
    """
    pooled = _for_pool(inquiry)
    if not (inquiry.batches and _has_pool(inquiry, pooled)):
        return None
    return _weighed(pooled, evidence, inquiry.deadline.remaining() / 4)


def _weighed(inquiry: Inquiry, evidence: Evidence, seconds: float) -> Ranking:
    ranking = Ranking(inquiry, evidence)
    with suppress(OutOfTime), inquiry.deadline.shortened(seconds):
        ranking.weigh(may_probe=inquiry.may_probe)
    return ranking


def _lists_singly(inquiry: Inquiry) -> bool:
    """Whether the search went for a page of single explanations. Its first batches are then always the same."""
    options = inquiry.question.options
    return not options.group and not options.family and options.limit < math.inf


def _for_pool(inquiry: Inquiry) -> Inquiry:
    """The inquiry with the options `order=likely` and a short page."""
    asked = inquiry.question
    question = replace(
        asked, options=replace(asked.options, order="likely", group=False, family=None, limit=1, offset=0)
    )
    return replace(inquiry, question=question, quota=Quota(question, inquiry.observation, inquiry.reasoner.tbox))


def _has_pool(inquiry: Inquiry, pooled: Inquiry) -> bool:
    """Whether the inquiry's search has found all that the pooled one would, and before that one might give up."""
    steps = math.inf if seeks_fixes(inquiry.question.options) or not inquiry.is_finished else patience.STEPS
    found = sum(pooled.quota.limit.entries_in(batch) for batch in inquiry.batches if batch.work <= steps)
    was_exhausted = sum(map(inquiry.quota.limit.entries_in, inquiry.batches)) <= inquiry.quota.limit.entries
    was_exhausted &= not inquiry.abducer or inquiry.abducer.work <= steps
    return _lists_singly(inquiry) and (found > pooled.quota.pool_size or was_exhausted)


def _with_pool(inquiry: Inquiry) -> Inquiry:
    """The inquiry as it is with `order=likely` and a short page. It searches again only if it has to."""
    pooled, decision = _for_pool(inquiry), inquiry.decision
    if _has_pool(inquiry, pooled) or not (inquiry.is_finished and decision.module and decision.trial):
        return pooled
    question = pooled.question
    renamed = question.renamed(decision.module.representatives(question.individuals))
    abducer = abducer_for(inquiry.reasoner, renamed, inquiry.observation, decision.trial, inquiry.summary_filter)
    try:
        with inquiry.deadline.shortened(inquiry.deadline.remaining() / 2):
            abducer.run(pooled.quota.limit, Patience(inquiry.reasoner, question, inquiry.observation).has_run_out)
    except OutOfTime:
        return replace(pooled, is_finished=False)
    return replace(pooled, abducer=abducer)


def _values_for(end: End, inquiry: Inquiry, ranking: Ranking) -> Mapping[Term, Chance]:
    """The likeliest values for a link to anything. A store that is slow or refuses costs these, and not the fix."""
    with suppress(OutOfTime, StoreError, CutReply), inquiry.deadline.shortened(inquiry.deadline.remaining() / 2):
        return ranking.values_for(end)
    return {}


def _is_sound(fact: Atom, inquiry: Inquiry) -> bool:
    abducer, trial = inquiry.abducer, inquiry.decision.trial
    if not (abducer and trial and inquiry.is_finished):
        return False
    return trial.derivation([fact]) is not None and not abducer.checker.contradicts_data(fact)


def _fix_of(facts: Sequence[Atom], tests: tuple[Atom, ...], inquiry: Inquiry, evidence: Evidence) -> Fix:
    triples, conditions = tuple(map(as_triple, facts)), conditions_of(tests)
    values = blank_values(triples, inquiry.reasoner.ontology, evidence.peers.takes_values)
    return Fix("data", addition_in_words(triples, conditions), insert=triples, conditions=conditions, values=values)
