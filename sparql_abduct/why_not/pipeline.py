"""A why-not question as a sequence of stages. This module alone owns the deadline and the counts."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from sparql_abduct.collector import patient_collector
from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.errors import AbductError
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.results.model import Explanation
from sparql_abduct.results.result import Result
from sparql_abduct.schema.classification import RELATIONS
from sparql_abduct.schema.schema_view import SchemaView
from sparql_abduct.why_not.axiom_questions import missing_axioms, with_axioms_shown
from sparql_abduct.why_not.diagnosing import with_diagnosis
from sparql_abduct.why_not.duplicates import duplicates
from sparql_abduct.why_not.incompleteness import of_observations, of_overrun, of_schema, of_search
from sparql_abduct.why_not.inquiry import Inquiry
from sparql_abduct.why_not.labelling import namer, with_labels
from sparql_abduct.why_not.listing import bare_result, entries_from_offset
from sparql_abduct.why_not.naming import with_names_resolved
from sparql_abduct.why_not.observer import Observer
from sparql_abduct.why_not.proving import conflicts, counted_names, proof_of_answer, proved
from sparql_abduct.why_not.question import Question
from sparql_abduct.why_not.relaxing import with_relaxations
from sparql_abduct.why_not.stored_paths import with_stored_path
from sparql_abduct.why_not.verifying import verified

# Shares of the timeout that the search leaves: for listing and proofs, and for the findings.
_FOR_LISTING = 0.1
_FOR_FINDINGS = 0.1
_MOST_SECONDS_FOR_FINDINGS = 10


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
    deadline, for_findings = clock.deadline, _FOR_FINDINGS * options.findings

    inquiries: list[Inquiry] = []
    with clock.stage(leaving=_FOR_LISTING + for_findings):
        question = with_names_resolved(reasoner, question, deadline)
        schema = SchemaView(reasoner, question.query, deadline, question.answer)
        reasoner, never_assumed = schema.reasoner, frozenset([*RELATIONS, *schema.definitions])
        question = replace(question, query=schema.query, never_assumed=never_assumed)
        observer = Observer(reasoner, deadline)
        asked = [(each, observer.observations(each.query, each.answer)) for each in question.per_tuple()]
        for each, observation in ((each, observation) for each, some in asked for observation in some):
            inquiries.append(Inquiry(reasoner, each, observation, deadline))
            inquiries[-1].run()
            if inquiries[-1].is_answer:
                break
    if not inquiries:
        return Result("unexplained", incomplete=of_overrun(clock.overrun, options.timeout))
    inquiry, is_searched = min(inquiries, key=Inquiry.distance_from_answer), not clock.overrun

    entries: list[Explanation] = []
    with clock.stage(leaving=for_findings):
        entries += entries_from_offset(inquiry, is_searched)
    has_more = len(entries) > options.limit
    del entries[len(entries) - has_more :]

    result = bare_result(inquiry)
    with clock.stage(leaving=for_findings):
        if options.findings and result.status == "unexplained":
            result = replace(result, findings=conflicts(inquiry))
        if options.proofs and inquiry.is_answer:
            result = replace(result, proof=proof_of_answer(inquiry))
        if options.proofs:
            _replace_in_turn(entries, proved(inquiry, entries))
        if options.verify:
            _replace_in_turn(entries, verified(inquiry, entries))

    with clock.stage(leaving=for_findings, is_essential=False):
        inquiry.find_idle_axioms()
        if options.findings:
            result = replace(result, findings=(*result.findings, *counted_names(inquiry, entries)))
    # Before the diagnosis, whose reading of the store says nothing of the explanations.
    incomplete = (
        *of_overrun(clock.overrun, options.timeout),
        *of_search(inquiry, has_more, is_searched),
        *of_schema(schema, inquiry),
        *(
            ()
            if inquiry.is_answer
            else (*of_observations([some for _, some in asked], result.graph), *observer.incomplete)
        ),
    )
    result = replace(result, explanations=tuple(entries), incomplete=incomplete)

    seconds = min(max(deadline.remaining() / 2, options.timeout * _FOR_FINDINGS), _MOST_SECONDS_FOR_FINDINGS)
    with clock.stage(at_most=seconds, is_essential=False):
        result = with_diagnosis(result, inquiry, observer, is_searched)
    with clock.stage(at_most=seconds, is_essential=False), suppress(AbductError):
        if options.findings and is_searched and not inquiry.is_answer:
            result = replace(result, findings=(*duplicates(inquiry), *result.findings))
        if inquiry.is_answer and not schema.definitions:
            result = with_stored_path(result, inquiry)
    with clock.stage(is_essential=False):
        if schema.classifiers or schema.definitions:
            result = with_axioms_shown(result, schema, namer(inquiry))
        if schema.classifiers and options.findings and not inquiry.is_answer:
            result = replace(result, findings=(*missing_axioms(schema, namer(inquiry), deadline), *result.findings))
    with clock.stage(is_essential=False):
        if options.relax and not inquiry.is_answer:
            result = with_relaxations(result, inquiry)
    with clock.stage(is_essential=False):
        result = with_labels(result, inquiry)
    return replace(result, stats=_statistics(inquiries, deadline.requests, time.perf_counter() - started))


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
