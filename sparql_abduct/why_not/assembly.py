"""Asks a why-not question and puts its result together."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from sparql_abduct.abduction.abducer import Demand
from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.diagnosis.axiom_faults import unused_axioms
from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.diagnosis import Diagnosis
from sparql_abduct.diagnosis.trials import Trials
from sparql_abduct.errors import InputError
from sparql_abduct.exploration.relaxation import relaxations
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.model import Explanation
from sparql_abduct.results.names import Names, labels_in
from sparql_abduct.results.result import Result
from sparql_abduct.store.labels import LABELS, read_labels
from sparql_abduct.terms import Term, is_iri
from sparql_abduct.why_not.entries import family, ground_facts, singles
from sparql_abduct.why_not.evidence import Evidence
from sparql_abduct.why_not.gaps import gaps, one_graph_only, out_of_time
from sparql_abduct.why_not.inquiry import Inquiry
from sparql_abduct.why_not.observer import Observer
from sparql_abduct.why_not.question import Question
from sparql_abduct.why_not.verifying import with_verification

# The shares of the timeout that the search leaves for findings, and for proofs, labels and listing.
_FOR_FINDINGS = 0.1
_RESERVE = 0.1
_MOST_SECONDS_FOR_FINDINGS = 10
_MOST_LABELS = 500
_MAY_BE_CUT = "These facts would make the query match the tuple, but its LIMIT or OFFSET may still cut that row off."


def why_not(reasoner: Reasoner, question: Question) -> Result:
    started, options = time.perf_counter(), question.options
    deadline = Deadline(options.timeout)
    search_deadline = Deadline(options.timeout * (1 - _RESERVE - _FOR_FINDINGS * options.findings))
    observer = Observer(reasoner)
    try:
        observations = observer.observations(question.query, question.answer, search_deadline)
    except OutOfTime:
        return Result("unexplained", incomplete=(out_of_time(options.timeout),))
    inquiries = list(_inquire(reasoner, question, observations, search_deadline))
    assembly = _Assembly(min(inquiries, key=_distance_from_answer), observer, deadline)
    result = assembly.result()
    if not inquiries[-1].is_answer and (len(observations) > 1 or observations[0].reads_other_graphs):
        result = replace(result, incomplete=(*result.incomplete, one_graph_only(result.graph)))
    stats = {"seconds": round(time.perf_counter() - started, 6), **_statistics(inquiries)}
    stats["store_requests"] += observer.requests + assembly.requests
    return replace(result, stats=stats)


def _inquire(
    reasoner: Reasoner, question: Question, observations: Sequence[Observation], deadline: Deadline
) -> Iterator[Inquiry]:
    options = question.options
    demand = Demand(question.entries_wanted, options.group, options.minimal == "cardinality")
    if options.family:
        demand = replace(demand, of_families=True, is_sought=lambda box: id_of(family(box, True)) == options.family)
    for observation in observations:
        inquiry = Inquiry(reasoner, question, observation)
        inquiry.run(demand, deadline)
        yield inquiry
        if inquiry.is_answer or inquiry.is_out_of_time:
            return


def _distance_from_answer(inquiry: Inquiry) -> float:
    sizes = (len(box.slots) for boxes, _ in inquiry.levels for box in boxes)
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


class _Assembly:
    def __init__(self, inquiry: Inquiry, observer: Observer, deadline: Deadline) -> None:
        self._inquiry = inquiry
        self._question = inquiry.question
        self._options = inquiry.question.options
        self._ontology = inquiry.reasoner.ontology
        self._observer = observer
        self._deadline = deadline
        # Those of the diagnosis, other than through the search's own module.
        self.requests = 0

    def result(self) -> Result:
        inquiry, observation = self._inquiry, self._inquiry.observation
        entries, has_more = self._entries()
        is_explained = any(boxes for boxes, _ in inquiry.levels)
        max_size = self._question.max_size(observation)
        atoms = {atom[0] for branch in observation.branches for atom in branch.atoms}
        ontology = self._ontology
        known = ontology.classes, ontology.object_properties, ontology.data_properties, atoms
        result = Result(
            "answer" if inquiry.is_answer else "explained" if is_explained else "unexplained",
            tuple(entries),
            max_size=None if max_size == math.inf else int(max_size),
            warnings=(*ontology.warnings, *self._question.warnings(*known)),
            prefixes=self._question.prefixes,
            graph=next(iter(observation.graphs or inquiry.reasoner.graphs), None),
        )
        if inquiry.module:
            inquiry.module.reader.deadline = self._deadline
            try:
                result = self._with_evidence(result)
                if self._options.verify:
                    result = with_verification(result, inquiry, self._deadline)
            except OutOfTime:
                inquiry.is_out_of_time = True
        suggested = {name for boxes, _ in inquiry.levels for box in boxes for slot in box.slots for name in slot}
        # Before the diagnosis, whose reading of the module says nothing of the explanations.
        result = replace(result, incomplete=tuple(gaps(inquiry, has_more, inquiry.omissions(suggested), self._name)))
        result = self._with_diagnosis(result)
        if self._options.relax and not inquiry.is_answer:
            result = self._with_relaxations(result)
        if inquiry.module:
            inquiry.module.reader.deadline = self._deadline
            with suppress(OutOfTime):
                result = self._with_names(result)
        return result

    def _with_diagnosis(self, result: Result) -> Result:
        inquiry, question, options = self._inquiry, self._question, self._options
        has_bounds = bool(question.query.body.limit or question.query.body.offset)
        if has_bounds and result.explanations:
            result = replace(result, warnings=(*result.warnings, _MAY_BE_CUT))
        # Whether LIMIT cuts the tuple off decides the status, with findings or without.
        if not options.findings and not (has_bounds and inquiry.is_answer):
            return result
        share = max(self._deadline.remaining() / 2, options.timeout * _FOR_FINDINGS)
        deadline = Deadline(min(share, _MOST_SECONDS_FOR_FINDINGS))
        # A search that was stopped may have left large requests waiting in its module.
        modules = {inquiry.observation.graphs: inquiry.module} if inquiry.module and not inquiry.is_out_of_time else {}
        case = Case(question.query, question.answer, question.written, question.prefixes)
        trials = Trials(inquiry.reasoner, self._observer.observations, modules, deadline)
        diagnosis = Diagnosis(inquiry.reasoner, case, trials, self._name, deadline)
        omissions = [] if inquiry.is_answer else inquiry.omissions(())
        diagnosis.run(True if inquiry.is_answer else False if inquiry.abducer else None)
        self.requests = diagnosis.requests
        findings = (*diagnosis.findings, *result.findings, *unused_axioms(case, omissions, self._name))
        return replace(
            result,
            status="unexplained" if diagnosis.is_cut_off else result.status,
            proof=None if diagnosis.is_cut_off else result.proof,
            findings=findings if options.findings else (),
            warnings=(*result.warnings, *diagnosis.warnings),
        )

    def _with_relaxations(self, result: Result) -> Result:
        question, deadline = self._question, self._deadline
        found = relaxations(
            self._inquiry.reasoner, question.query, question.answer, question.prefixes, deadline, self._options.language
        )
        warnings = () if deadline.remaining() else ("The time ran out, so there may be more relaxations.",)
        return replace(result, relaxations=found, warnings=(*result.warnings, *warnings))

    def _entries(self) -> tuple[list[Explanation], bool]:
        """The entries that the options ask for, and whether more follow."""
        levels, options = self._inquiry.levels, self._options
        if options.family and not levels and not (self._inquiry.is_answer or self._inquiry.is_out_of_time):
            raise InputError(f"No family has the id {options.family}. Ask again with group and the same options.")
        if options.group and not options.family:
            stream: Iterator[Explanation] = (family(box, is_whole) for boxes, is_whole in levels for box in boxes)
        else:
            stream = chain.from_iterable(singles(boxes) for boxes, _ in levels)
        entries: list[Explanation] = []
        skipped = 0
        while batch := list(islice(stream, 1000)):
            entries += batch[max(0, options.offset - skipped) :]
            skipped += len(batch)
            if len(entries) > options.limit:
                return entries[: int(options.limit)], True
            if len(batch) == 1000 and not self._deadline.remaining():
                self._inquiry.is_out_of_time = True
                break
        return entries, False

    def _with_evidence(self, result: Result) -> Result:
        options = self._options
        evidence = Evidence(self._inquiry, self._name, self._deadline)
        if result.status == "unexplained":
            return replace(result, findings=tuple(evidence.conflicts())) if options.findings else result
        if not options.proofs:
            return result
        if result.status == "answer":
            return replace(result, proof=evidence.proof([]))
        entries = list(result.explanations)
        try:
            for position, entry in enumerate(entries):
                entries[position] = replace(entry, proof=evidence.proof(ground_facts(entry)))
        except OutOfTime:
            self._inquiry.is_out_of_time = True
        return replace(result, explanations=tuple(entries))

    def _with_names(self, result: Result) -> Result:
        """Adds the labels of the terms that the result shows, and what identifies its stored blank nodes."""
        assert self._inquiry.module
        reader, declared = self._inquiry.module.reader, self._ontology.labels
        terms = list(filter(is_iri, _terms_shown(result)))
        labels = {term: declared[term] for term in terms if term in declared}
        summary = self._inquiry.outline.summary if self._inquiry.outline else None
        if summary is None or any(label in summary.properties for label in LABELS):
            labels |= read_labels(reader, [term for term in terms if term not in labels][:_MOST_LABELS])
        return replace(
            result,
            labels=labels_in(self._options.language, labels),
            blank_nodes={term: reader.blank_nodes[term] for term in terms if term in reader.blank_nodes},
        )

    def _name(self, term: Term) -> str:
        labels = labels_in(self._options.language, {term: self._ontology.labels.get(term, {})})
        return Names(labels, self._question.prefixes).in_axiom(term)


def _terms_shown(result: Result) -> dict[Term, None]:
    proofs = [proof for proof in (result.proof, *(entry.proof for entry in result.explanations)) if proof]
    groups = chain(
        (fact for entry in result.explanations for fact in entry.facts),
        (choice.sample for entry in result.explanations for choice in entry.choices.values()),
        (fact for proof in proofs for fact in (*proof.stored, *proof.implied)),
        (fact for finding in result.findings for fact in (*finding.candidate, *finding.stored)),
    )
    return dict.fromkeys(chain.from_iterable(groups))
