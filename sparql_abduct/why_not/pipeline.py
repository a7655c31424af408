"""Asks a why-not question and puts its result together."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sparql_abduct.abduction.abducer import ResultLimit
from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.result import Result
from sparql_abduct.why_not.diagnosing import SHARE_FOR_FINDINGS, with_diagnosis
from sparql_abduct.why_not.entries import family
from sparql_abduct.why_not.incompleteness import gaps, one_graph_only, out_of_time
from sparql_abduct.why_not.inquiry import Inquiry
from sparql_abduct.why_not.labelling import namer, with_labels
from sparql_abduct.why_not.listing import listed_entries
from sparql_abduct.why_not.observer import Observer
from sparql_abduct.why_not.proving import with_evidence
from sparql_abduct.why_not.question import Question
from sparql_abduct.why_not.relaxing import with_relaxations
from sparql_abduct.why_not.verifying import with_verification

# The share of the timeout that the search leaves for proofs, labels and listing.
_RESERVE = 0.1


def why_not(reasoner: Reasoner, question: Question) -> Result:
    started, options = time.perf_counter(), question.options
    deadline = Deadline(options.timeout)
    search_deadline = Deadline(options.timeout * (1 - _RESERVE - SHARE_FOR_FINDINGS * options.findings))
    observer = Observer(reasoner)
    try:
        observations = observer.observations(question.query, question.answer, search_deadline)
    except OutOfTime:
        return Result("unexplained", incomplete=(out_of_time(options.timeout),))
    inquiries = list(_inquire(reasoner, question, observations, search_deadline))
    inquiry = min(inquiries, key=_distance_from_answer)
    # Before the diagnosis, whose reading of the store says nothing of the explanations.
    result = _explained(inquiry, deadline)
    if not inquiries[-1].is_answer:
        is_partial = len(observations) > 1 or observations[0].reads_other_graphs
        more = [one_graph_only(result.graph)] if is_partial else []
        result = replace(result, incomplete=(*result.incomplete, *more, *observer.gaps))
    result, diagnosis_requests = with_diagnosis(result, inquiry, observer, deadline)
    if options.relax and not inquiry.is_answer:
        result = with_relaxations(result, inquiry, deadline)
    with suppress(OutOfTime):
        result = with_labels(result, inquiry, deadline)
    stats = {"seconds": round(time.perf_counter() - started, 6), **_statistics(inquiries)}
    stats["store_requests"] += observer.requests + diagnosis_requests
    return replace(result, stats=stats)


def _inquire(
    reasoner: Reasoner, question: Question, observations: Sequence[Observation], deadline: Deadline
) -> Iterator[Inquiry]:
    options = question.options
    demand = ResultLimit(question.entries_wanted, options.group, options.minimal == "cardinality")
    if options.family:
        demand = replace(demand, of_families=True, is_sought=lambda box: id_of(family(box, True)) == options.family)
    for observation in observations:
        inquiry = Inquiry(reasoner, question, observation)
        inquiry.run(demand, deadline)
        yield inquiry
        if inquiry.is_answer or inquiry.is_out_of_time:
            return


def _distance_from_answer(inquiry: Inquiry) -> float:
    sizes = (len(box.slots) for boxes, _ in inquiry.batches for box in boxes)
    return 0 if inquiry.is_answer else min(sizes, default=math.inf)


def _statistics(inquiries: Sequence[Inquiry]) -> dict[str, Any]:
    modules = [inquiry.module for inquiry in inquiries if inquiry.module]
    stats: dict[str, Any] = {
        "store_requests": sum(module.reader.requests for module in modules),
        "module_triples": sum(module.size for module in modules),
    }
    if outline := inquiries[0].outline:
        stats["summary_age"] = round(outline.summary.age, 1)
    return stats


def _explained(inquiry: Inquiry, deadline: Deadline) -> Result:
    """The search's own part of the result: the status, the explanations with their proofs, and what they lack."""
    question, observation, ontology = inquiry.question, inquiry.observation, inquiry.reasoner.ontology
    entries, has_more = listed_entries(inquiry, deadline)
    is_explained = bool(inquiry.batches)
    max_size = question.max_size(observation)
    atoms = {atom[0] for branch in observation.branches for atom in branch.atoms}
    known = ontology.classes, ontology.object_properties, ontology.data_properties, atoms
    result = Result(
        "answer" if inquiry.is_answer else "explained" if is_explained else "unexplained",
        tuple(entries),
        max_size=None if max_size == math.inf else int(max_size),
        warnings=(*inquiry.reasoner.warnings, *question.warnings(*known)),
        prefixes=question.prefixes,
        graph=next(iter(observation.graphs or inquiry.reasoner.graphs), None),
    )
    if inquiry.module:
        inquiry.module.reader.deadline = deadline
        try:
            result = with_evidence(result, inquiry, deadline)
            if question.options.verify:
                result = with_verification(result, inquiry, deadline)
        except OutOfTime:
            inquiry.is_out_of_time = True
    suggested = {name for boxes, _ in inquiry.batches for box in boxes for slot in box.slots for name in slot}
    return replace(result, incomplete=tuple(gaps(inquiry, has_more, inquiry.omissions(suggested), namer(inquiry))))
