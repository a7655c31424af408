"""A why-not question as a sequence of stages. This module shares out the timeout, and reads the counts."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NamedTuple

from sparql_abduct.errors import AbductError
from sparql_abduct.fixes.cause import Circumstances, cause_of
from sparql_abduct.questions.why_not.axiom_questions import missing_axioms, with_axioms_shown
from sparql_abduct.questions.why_not.diagnosing import with_diagnosis
from sparql_abduct.questions.why_not.duplicates import duplicates
from sparql_abduct.questions.why_not.incompleteness import of_observations, of_overrun, of_schema, of_search
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.labelling import namer, with_labels
from sparql_abduct.questions.why_not.listing import bare_result, entries_from_offset
from sparql_abduct.questions.why_not.naming import with_names_resolved
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.questions.why_not.proving import conflicts, counted_names, proof_of_answer, proved
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.questions.why_not.ranking import Ranking
from sparql_abduct.questions.why_not.relaxing import with_relaxations
from sparql_abduct.questions.why_not.store_comparison import with_store_comparison
from sparql_abduct.questions.why_not.stored_paths import with_stored_path
from sparql_abduct.questions.why_not.tracing import investigate
from sparql_abduct.questions.why_not.verifying import verified
from sparql_abduct.questions.why_not.wording import in_words
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.classification import RELATIONS
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.model import Explanation, Finding
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.collector import patient_collector
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.conjunctive.model import Observation

# Shares of the timeout that the search leaves: for listing and proofs, and for the findings.
_FOR_LISTING = 0.1
_FOR_FINDINGS = 0.1
_MOST_SECONDS_FOR_FINDINGS = 10
# The most that the trace may take of it. It may need a compile step of its own, however short the timeout is.
_FOR_TRACE = 0.1
_SECONDS_FOR_TRACE = 3


class _Clock:
    """The owner of a question's deadline.

    It gives each stage its part of the timeout, and remembers why the first one was stopped.
    """

    def __init__(self, timeout: float) -> None:
        self.deadline = Deadline(timeout)
        self.overrun: OutOfTime | None = None

    @contextmanager
    def stage(self, *, leaving: float = 0, at_most: float = math.inf, is_essential: bool = True) -> Iterator[None]:
        """Ends the stage when only the share `leaving` is left. If it is essential, the result is then incomplete."""
        try:
            with self.deadline.shortened(min(at_most, self.deadline.remaining() - leaving * self.deadline.seconds)):
                yield
        except OutOfTime as overrun:
            if is_essential:
                self.overrun = self.overrun or overrun


@patient_collector()
def why_not(reasoner: Reasoner, question: Question) -> Result:
    """Whichever stage runs out of time, the result holds all that was proved by then."""
    started, options = time.perf_counter(), question.options
    clock = _Clock(options.timeout)
    searched = _search(reasoner, question, clock)
    if searched is None:
        result = Result("unexplained", incomplete=of_overrun(clock.overrun, options.timeout))
        return replace(result, cause=cause_of(result, Circumstances()) if options.findings else None)

    stages = _Stages(searched, clock)
    stages.list_entries()
    stages.prove()
    # Before the diagnosis, whose reading of the store says nothing of the explanations.
    stages.state_incompleteness()
    stages.diagnose()
    stages.find_cause()
    stages.relax()
    stages.put_in_words()
    seconds = time.perf_counter() - started
    return replace(stages.result, stats=_statistics(searched.inquiries, clock.deadline.requests, seconds))


class _Searched(NamedTuple):
    """What the first stage leaves for the others."""

    schema: SchemaView
    observer: Observer
    # For each tuple that is asked about, one for each graph.
    observations: list[list[Observation]]
    # One for each observation that was reached.
    inquiries: list[Inquiry]
    # False if the time ran out.
    is_finished: bool


def _search(reasoner: Reasoner, question: Question, clock: _Clock) -> _Searched | None:
    """None if the time ran out before any observation was made."""
    deadline, inquiries = clock.deadline, list[Inquiry]()
    with clock.stage(leaving=_FOR_LISTING + _FOR_FINDINGS * question.options.findings):
        question = with_names_resolved(reasoner, question, deadline)
        schema = SchemaView(reasoner, question.query, deadline, question.answer)
        question = replace(question, query=schema.query, never_assumed=frozenset([*RELATIONS, *schema.definitions]))
        observer = Observer(schema.reasoner, deadline)
        asked = [(each, observer.observations(each.query, each.answer)) for each in question.per_tuple()]
        for each, observation in ((each, observation) for each, some in asked for observation in some):
            inquiries.append(Inquiry(schema.reasoner, each, observation, deadline))
            inquiries[-1].run()
            if inquiries[-1].is_answer:
                break
    if not inquiries:
        return None
    return _Searched(schema, observer, [some for _, some in asked], inquiries, not clock.overrun)


class _Stages:
    """The stages after the search. Each adds to `result`, for the observation that is nearest to an answer."""

    def __init__(self, searched: _Searched, clock: _Clock) -> None:
        self._searched = searched
        self._clock = clock
        self._inquiry = inquiry = min(searched.inquiries, key=Inquiry.distance_from_answer)
        self._options = inquiry.question.options
        self._for_findings = _FOR_FINDINGS * self._options.findings
        self._entries: list[Explanation] = []
        self._has_more = False
        is_settled = inquiry.is_answer or bool(inquiry.abducer)
        self._known = Circumstances(is_settled, expected=list(inquiry.question.answer.values()))
        self.result = Result("unexplained")

    def list_entries(self) -> None:
        inquiry, limit, is_searched = self._inquiry, self._options.limit, self._searched.is_finished
        ranking = Ranking(inquiry) if self._options.order == "likely" and inquiry.batches else None
        if ranking:
            # A search that was stopped halfway cannot go on.
            with self._clock.stage(leaving=_FOR_LISTING / 2 + self._for_findings, is_essential=False):
                ranking.weigh(may_probe=is_searched)
        with self._clock.stage(leaving=self._for_findings):
            self._entries += ranking.entries() if ranking else entries_from_offset(inquiry, is_searched)
        self._has_more = len(self._entries) > limit or bool(ranking and inquiry.is_stopped_by_limit)
        del self._entries[int(min(limit, len(self._entries))) :]
        self.result = replace(bare_result(inquiry), weighed=ranking.weighing() if ranking else None)

    def prove(self) -> None:
        inquiry, options, entries = self._inquiry, self._options, self._entries
        with self._clock.stage(leaving=self._for_findings):
            if options.findings and self.result.status == "unexplained":
                self.result = replace(self.result, findings=conflicts(inquiry))
            if options.proofs and inquiry.is_answer:
                self.result = replace(self.result, proof=proof_of_answer(inquiry))
            if options.proofs:
                _replace_in_turn(entries, proved(inquiry, entries))
            if options.verify:
                _replace_in_turn(entries, verified(inquiry, entries))
        self.result = replace(self.result, explanations=tuple(entries))

    def state_incompleteness(self) -> None:
        inquiry, searched = self._inquiry, self._searched
        with self._clock.stage(leaving=self._for_findings, is_essential=False):
            inquiry.find_idle_axioms()
            if self._options.findings:
                self._add_findings(last=counted_names(inquiry, self._entries))
        incomplete = [
            *of_overrun(self._clock.overrun, self._options.timeout),
            *of_search(inquiry, self._has_more, searched.is_finished),
            *of_schema(searched.schema, inquiry),
        ]
        if not inquiry.is_answer:
            incomplete += [*of_observations(searched.observations, self.result.graph), *searched.observer.incomplete]
        self.result = replace(self.result, incomplete=tuple(incomplete))

    def diagnose(self) -> None:
        inquiry, options, deadline = self._inquiry, self._options, self._clock.deadline
        schema, observer, _, _, is_searched = self._searched
        seconds = min(max(deadline.remaining() / 2, options.timeout * _FOR_FINDINGS), _MOST_SECONDS_FOR_FINDINGS)
        with self._clock.stage(at_most=seconds, is_essential=False):
            self.result = with_diagnosis(self.result, inquiry, observer, is_searched)
            self._known.is_diagnosed = deadline.remaining() > 0
        with self._clock.stage(at_most=seconds, is_essential=False):
            self.result, is_checked = with_store_comparison(self.result, inquiry)
            self._known.is_diagnosed &= is_checked
        with self._clock.stage(at_most=seconds, is_essential=False), suppress(AbductError):
            if options.findings and is_searched and not inquiry.is_answer:
                self._add_findings(first=duplicates(inquiry))
            if inquiry.is_answer and not schema.definitions:
                self.result = with_stored_path(self.result, inquiry)
        with self._clock.stage(is_essential=False):
            if schema.classifiers or schema.definitions:
                self.result = with_axioms_shown(self.result, schema, namer(inquiry))
            if schema.classifiers and options.findings and not inquiry.is_answer:
                self._add_findings(first=missing_axioms(schema, namer(inquiry), deadline))

    def find_cause(self) -> None:
        if not self._options.findings:
            return
        searched, known = self._searched, self._known
        seconds = min(self._clock.deadline.remaining() / 2, max(self._options.timeout * _FOR_TRACE, _SECONDS_FOR_TRACE))
        with self._clock.stage(at_most=seconds, is_essential=False):
            # A class expression has given way to a name by now, and a trace would not be of the user's text.
            if not searched.schema.definitions:
                investigate(known, self.result, self._inquiry, searched.observer, searched.is_finished)
        self.result = replace(self.result, cause=cause_of(self.result, known), trace=known.trace)

    def relax(self) -> None:
        if self._options.relax and not self._inquiry.is_answer:
            with self._clock.stage(is_essential=False):
                self.result = with_relaxations(self.result, self._inquiry)

    def put_in_words(self) -> None:
        with self._clock.stage(is_essential=False):
            self.result = with_labels(self.result, self._inquiry)
        self.result = in_words(self.result, self._inquiry)

    def _add_findings(self, *, first: Iterable[Finding] = (), last: Iterable[Finding] = ()) -> None:
        self.result = replace(self.result, findings=(*first, *self.result.findings, *last))


def _replace_in_turn(entries: list[Explanation], better: Iterable[Explanation]) -> None:
    """Those that come before the time runs out are kept."""
    for position, entry in enumerate(better):
        entries[position] = entry


def _statistics(inquiries: list[Inquiry], requests: int, seconds: float) -> dict[str, Any]:
    triples = sum(inquiry.module.size for inquiry in inquiries if inquiry.module)
    stats: dict[str, Any] = {"seconds": round(seconds, 6), "store_requests": requests, "module_triples": triples}
    if summary_filter := inquiries[0].summary_filter:
        stats["summary_age"] = round(summary_filter.summary.age, 1)
    return stats
