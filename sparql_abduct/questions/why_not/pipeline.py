"""The way of a why-not question, stage by stage.

A stage takes what the earlier ones returned, and has its own part of the timeout. One that yields its values one by
one loses only the rest when it is stopped, since `some += stage()` keeps those that came.
"""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from sparql_abduct.errors import AbductError
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.cause import NOT_FOUND
from sparql_abduct.fixes.data.duplicates import duplicates
from sparql_abduct.fixes.diagnosis import Diagnosis
from sparql_abduct.fixes.ontology.missing_axioms import missing_axioms
from sparql_abduct.fixes.query.answer_checking import AnswerChecker
from sparql_abduct.fixes.situation import Circumstances, Situation
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.exploration.relaxation import relaxations
from sparql_abduct.questions.why_not.clock import Clock
from sparql_abduct.questions.why_not.diagnosing import with_diagnosis, with_store_comparison, with_stored_paths
from sparql_abduct.questions.why_not.entries import entries_by_size
from sparql_abduct.questions.why_not.fixing import with_fixes_and_cause
from sparql_abduct.questions.why_not.incompleteness import of_observations, of_overrun, of_schema, of_search
from sparql_abduct.questions.why_not.inquiry import Inquiry, evidence_for, inquiries_into
from sparql_abduct.questions.why_not.missing import ranking_at_hand
from sparql_abduct.questions.why_not.naming import with_names_resolved
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.questions.why_not.omitted_axioms import idle_omissions
from sparql_abduct.questions.why_not.placing import with_places
from sparql_abduct.questions.why_not.proving import Prover, with_axioms_shown
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.questions.why_not.ranking import Ranking
from sparql_abduct.questions.why_not.tracing import investigate
from sparql_abduct.questions.why_not.verifying import verified
from sparql_abduct.questions.why_not.wording import in_words, with_labels
from sparql_abduct.reasoner.entailment_check import EntailmentCheck
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.classification import RELATIONS
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.model import Explanation, Finding, Incompleteness
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.collector import patient_collector
from sparql_abduct.runtime.deadline import DEFAULT_MEGABYTES, Deadline
from sparql_abduct.runtime.memory import memory_given_back
from sparql_abduct.sparql.conjunctive.model import Observation


@memory_given_back()
@patient_collector()
def why_not(reasoner: Reasoner, question: Question, megabytes: float = DEFAULT_MEGABYTES) -> Result:
    """Answers a why-not question. Whichever stage runs out of time or memory, the result holds what was proved."""
    started, options, clock = time.perf_counter(), question.options, Clock(question.options, megabytes)

    # The exact part: does the tuple follow, and if not, which facts does abduction find missing?
    inquiries: list[Inquiry] = []
    with clock.searching():
        observed = _observe(reasoner, question, clock.deadline)
        inquiries += inquiries_into(observed.schema.reasoner, observed.tuples, clock.deadline)
    if not inquiries:
        result = Result("unexplained", incomplete=of_overrun(clock.overrun, options.timeout))
        return replace(result, cause=NOT_FOUND if options.findings else None)
    inquiry = replace(min(inquiries, key=Inquiry.distance_from_answer), is_finished=not clock.overrun)
    evidence = evidence_for(inquiry)
    prover = Prover(inquiry)
    asked, deadline = inquiry.question, clock.deadline
    case = Case(asked.query, asked.answer, asked.written, asked.prefixes)
    entailment = EntailmentCheck(inquiry.decision, observed.observer.observations, shares_module=inquiry.is_finished)
    diagnosis = Diagnosis(inquiry.reasoner, case, AnswerChecker(entailment), evidence, inquiry.name, deadline)
    if options.findings and inquiry.is_finished and inquiry.batches:
        with clock.weighing():
            diagnosis.prepare()

    # With no summary no sample is at hand, and a request costs more than taking the first steps twice.
    reads_ahead = options.findings and inquiry.is_finished and not inquiry.summary
    page = _list_entries(inquiry, evidence, clock, diagnosis.read_ahead if reads_ahead else None)
    result = _prove(_bare_result(inquiry, page), inquiry, prover, clock)

    idle: list[Omission] = []
    with clock.listing(is_essential=False):
        idle += idle_omissions(inquiry)
        if options.findings:
            result = _with_findings(result, last=prover.counted_names(result.explanations))
    # Before the diagnosis, whose reading of the store says nothing of the explanations.
    result = replace(result, incomplete=_incompleteness(inquiry, observed, page, set(idle), clock))

    # The likely part: what else may be wrong, and which of all that is the fix?
    ranking = page.ranking
    if options.findings and inquiry.is_finished and not ranking:
        with clock.optional():
            ranking = ranking_at_hand(inquiry, evidence)
    result, is_diagnosed = _diagnose(result, inquiry, observed, diagnosis, set(idle), clock)
    if options.findings:
        known = replace(_trace(result, inquiry, observed, evidence, prover, clock), is_diagnosed=is_diagnosed)
        situation = Situation(
            case,
            options,
            observed.schema,
            inquiry.decision,
            entailment,
            evidence,
            result,
            known,
            inquiry.name,
        )
        result = replace(result, trace=known.trace)
        result = with_fixes_and_cause(result, situation, inquiry, ranking, diagnosis, clock)
        result = with_places(result, reasoner, inquiry.observation.graphs or reasoner.graphs, clock.deadline)
    if options.relax and not inquiry.is_answer:
        with clock.optional():
            result = _relax(result, inquiry)

    with clock.optional():
        result = with_labels(result, inquiry)
    result = in_words(result, inquiry, evidence, prover.axioms_cited)
    return replace(result, stats=_statistics(inquiries, clock.deadline.requests, time.perf_counter() - started))


class _Observed(NamedTuple):
    """A question as the reasoner reads it."""

    schema: SchemaView
    observer: Observer
    # The question about each tuple that is meant, with its observation for each graph. Nearly always there is one.
    tuples: list[tuple[Question, list[Observation]]]


def _observe(reasoner: Reasoner, question: Question, deadline: Deadline) -> _Observed:
    """Looks up the names in the question, and puts its tuple into its query."""
    question = with_names_resolved(reasoner, question, deadline)
    schema = SchemaView(reasoner, question.query, deadline, question.answer, with_truisms=False)
    question = replace(question, query=schema.query, never_assumed=frozenset([*RELATIONS, *schema.definitions]))
    observer = Observer(schema.reasoner, deadline)
    tuples = [(each, observer.observations(each.query, each.answer)) for each in question.per_tuple()]
    return _Observed(schema, observer, tuples)


class _Page(NamedTuple):
    """The explanations or families that the options ask for."""

    entries: tuple[Explanation, ...]
    has_more: bool
    ranking: Ranking | None


def _list_entries(inquiry: Inquiry, evidence: Evidence, clock: Clock, read_ahead: Callable[[], None] | None) -> _Page:
    """Lists what the search found, by likelihood or by size."""
    options = inquiry.question.options
    ranking = Ranking(inquiry, evidence, read_ahead) if options.order == "likely" and inquiry.batches else None
    if ranking:
        with clock.weighing():
            ranking.weigh(may_probe=inquiry.may_probe)
    entries: list[Explanation] = []
    with clock.listing():
        inquiry.check_family_id()
        entries += ranking.entries() if ranking else entries_by_size(inquiry.batches, options, clock.deadline)
    has_more = len(entries) > options.limit or bool(ranking and ranking.is_stopped_by_limit)
    shown = entries[: int(min(options.limit, len(entries)))]
    return _Page(tuple(shown), has_more, ranking)


def _bare_result(inquiry: Inquiry, page: _Page) -> Result:
    """The status, the entries, and what the question itself gives."""
    question, observation, ontology = inquiry.question, inquiry.observation, inquiry.reasoner.ontology
    max_size = question.max_size(observation)
    known = ontology.classes, ontology.object_properties, ontology.data_properties, observation.predicates
    return Result(
        "answer" if inquiry.is_answer else "explained" if inquiry.batches else "unexplained",
        explanations=page.entries,
        weighed=page.ranking.weighing() if page.ranking else None,
        max_size=None if max_size == math.inf else int(max_size),
        warnings=(*inquiry.reasoner.warnings, *question.warnings(*known)),
        prefixes=question.prefixes,
        graph=inquiry.graph,
        answer=question.answer,
    )


def _prove(result: Result, inquiry: Inquiry, prover: Prover, clock: Clock) -> Result:
    """Adds the proofs and owlrl's verdicts, or the conflicts that leave the question without an explanation."""
    options, entries = inquiry.question.options, list(result.explanations)
    with clock.listing():
        if options.findings and result.status == "unexplained":
            result = replace(result, findings=prover.conflicts())
        if options.proofs and inquiry.is_answer:
            result = replace(result, proof=prover.proof_of_answer())
        if options.proofs:
            _replace_in_turn(entries, prover.proved(entries))
        if options.verify:
            _replace_in_turn(entries, verified(inquiry, entries))
    return replace(result, explanations=tuple(entries))


def _incompleteness(
    inquiry: Inquiry, observed: _Observed, page: _Page, idle: set[Omission], clock: Clock
) -> tuple[Incompleteness, ...]:
    """Every reason for which the result may lack explanations."""
    reasons = [
        *of_overrun(clock.overrun, inquiry.question.options.timeout),
        *of_search(inquiry, page.has_more, idle),
        *of_schema(observed.schema, inquiry),
    ]
    if not inquiry.is_answer:
        reasons += of_observations([observations for _, observations in observed.tuples], inquiry.graph)
        reasons += observed.observer.incomplete
    return tuple(reasons)


def _diagnose(
    result: Result, inquiry: Inquiry, observed: _Observed, diagnosis: Diagnosis, idle: set[Omission], clock: Clock
) -> tuple[Result, bool]:
    """Adds the findings about the query, the names and the axioms. Also says whether the store's answer was checked."""
    options, schema, seconds = inquiry.question.options, observed.schema, clock.seconds_for_findings()
    is_diagnosed = False
    with clock.optional(seconds):
        result = with_diagnosis(result, inquiry, diagnosis, idle)
        is_diagnosed = clock.deadline.remaining() > 0
    with clock.optional(seconds):
        result, is_compared = with_store_comparison(result, inquiry)
        is_diagnosed &= is_compared
    with clock.optional(seconds), suppress(AbductError):
        if options.findings and inquiry.is_finished and not inquiry.is_answer:
            result = _with_findings(result, first=duplicates(inquiry.decision, inquiry.summary, inquiry.name))
        if inquiry.is_answer and not schema.definitions:
            result = with_stored_paths(result, inquiry)
    with clock.optional():
        if schema.classifiers or schema.definitions:
            result = with_axioms_shown(result, schema, inquiry.name)
        if schema.classifiers and options.findings and not inquiry.is_answer:
            result = _with_findings(result, first=missing_axioms(schema, inquiry.name, clock.deadline))
    return result, is_diagnosed


def _trace(
    result: Result, inquiry: Inquiry, observed: _Observed, evidence: Evidence, prover: Prover, clock: Clock
) -> Circumstances:
    """Learns what the cause rests on."""
    known = Circumstances(inquiry.is_settled, expected=list(inquiry.question.answer.values()))
    # A class expression has given way to a name by now, and a trace would not be of the user's text.
    if observed.schema.definitions:
        return known
    learnt = [known]
    with clock.tracing():
        learnt += investigate(known, result, inquiry, observed.observer, evidence)
        if inquiry.is_answer and result.findings and not result.proof:
            # Notes the axioms that a finding cites, so that they too are put into words.
            prover.proof_of_answer()
    return learnt[-1]


def _relax(result: Result, inquiry: Inquiry) -> Result:
    """Adds the broader queries that return the tuple."""
    question, deadline = inquiry.question, inquiry.deadline
    found = relaxations(
        inquiry.reasoner, question.query, question.answer, question.prefixes, deadline, question.options.language
    )
    warnings = () if deadline.remaining() else ("The time ran out, so there may be more relaxations.",)
    return replace(result, relaxations=found, warnings=(*result.warnings, *warnings))


def _with_findings(result: Result, *, first: Iterable[Finding] = (), last: Iterable[Finding] = ()) -> Result:
    return replace(result, findings=(*first, *result.findings, *last))


def _replace_in_turn(entries: list[Explanation], better: Iterable[Explanation]) -> None:
    """Replaces the entries one by one, so that those which come before the time runs out are kept."""
    for position, entry in enumerate(better):
        entries[position] = entry


def _statistics(inquiries: Sequence[Inquiry], requests: int, seconds: float) -> dict[str, Any]:
    triples = sum(inquiry.module.size for inquiry in inquiries if inquiry.module)
    stats: dict[str, Any] = {"seconds": round(seconds, 6), "store_requests": requests, "module_triples": triples}
    if summary := inquiries[0].summary:
        stats["summary_age"] = round(summary.age, 1)
    return stats
