"""Runs the checks, each with its share of the time, and keeps what was found when that runs out."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain

from sparql_abduct.evidence.names.labels import labels_of
from sparql_abduct.owl.ontology import unread_imports_in_words
from sparql_abduct.questions.checking.built_ins import BUILT_IN_CONSTRAINTS, tied_but_different
from sparql_abduct.questions.checking.data import traced, violations
from sparql_abduct.questions.checking.report import CheckReport, Clash
from sparql_abduct.questions.checking.schema import coverage, recursion, unsatisfiable_classes
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.stored_schema import stated_differences
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.results.names import labels_in
from sparql_abduct.results.prose import counted
from sparql_abduct.runtime.deadline import Deadline, OutOfMemory, OutOfTime
from sparql_abduct.runtime.memory import CappedDeadline, memory_given_back


@memory_given_back()
def check(
    reasoner: Reasoner,
    *,
    limit: float = 20,
    scan: float = 10_000,
    timeout: float = 120,
    language: str = "en",
    prefixes: Mapping[str, str] | None = None,
) -> CheckReport:
    """Traces up to `limit` contradictions, and tries each constraint on up to `scan` individuals or links.

    Where the summary is ready, a constraint that it shows to hold costs no request.
    """
    ontology, tbox, end = reasoner.ontology, reasoner.tbox, Deadline(timeout)
    report = CheckReport(
        coverage(tbox),
        warnings=reasoner.warnings,
        labels=labels_in(language, ontology.labels),
        prefixes=ontology.prefixes if prefixes is None else prefixes,
    )

    if unused := len(report.coverage.partly_used) + len(report.coverage.left_out):
        message = f"{unused:,} of the axioms are not fully used, and there may be contradictions that need them."
        report.incomplete.append(Incompleteness("ontology", message))
    report.incomplete += (Incompleteness("ontology", message) for message in unread_imports_in_words(ontology))

    @contextmanager
    def step(sought: str, share: float) -> Iterator[Deadline]:
        try:
            deadline = CappedDeadline(end.remaining() * share)
            with deadline.shortened(deadline.seconds):
                yield deadline
        except OutOfMemory as full:
            message = f"The search for {sought} was stopped, as it had filled {full.megabytes:,.0f} MB."
            report.incomplete.append(Incompleteness("limit", message))
        except OutOfTime as late:
            message = f"Time ran out in the search for {sought}. {late}".strip()
            report.incomplete.append(Incompleteness("timeout", message))

    with step("unsatisfiable classes", 0.5) as deadline:
        for name, clash in unsatisfiable_classes(tbox, reasoner.ontology_facts, deadline):
            report.unsatisfiable = report.unsatisfiable or {}
            report.unsatisfiable[name] = clash
        report.unsatisfiable = report.unsatisfiable or {}
    with step("recursive axioms", 0.5) as deadline:
        report.recursion = recursion(tbox, deadline)
    with step("contradictions in the data", 1) as deadline:
        _check_data(reasoner, report, limit, scan, language, deadline)
    if tbox.unsettled_constraints:
        message = (
            "The classes of an individual can combine in too many ways to try all, so a contradiction may be missed."
        )
        report.incomplete.append(Incompleteness("ontology", message))
    return report


def _check_data(
    reasoner: Reasoner, report: CheckReport, limit: float, scan: float, language: str, deadline: Deadline
) -> None:
    programs = {tbox: tbox.consistency(deadline) for tbox in (reasoner.tbox, BUILT_IN_CONSTRAINTS)}
    module = reasoner.module(programs.values(), (), (), deadline)
    clashes: list[Iterable[Clash]] = []
    cut = merges = 0
    for tbox, program in programs.items():
        evaluator = TabledEvaluator(program, module, deadline)
        # A summary has no classes of OWL's own.
        summary_filter = reasoner.summary_filter(program, (), deadline) if tbox is reasoner.tbox else None
        broken = violations(evaluator, tbox, scan, summary_filter)
        clashes.append(traced(evaluator, broken.found))
        cut, merges = cut + broken.cut, merges + broken.merges
    differences = stated_differences(reasoner.ontology, reasoner.store, deadline, reasoner.graphs)
    clashes.append(tied_but_different(differences, module))
    report.contradictions, report.blank_nodes = [], module.reader.blank_nodes
    if merges:
        message = f"In {counted(merges, 'place')}, a blank node must be the same as another individual. What follows"
        report.incomplete.append(Incompleteness("ontology", f"{message} from that was not checked."))
    if cut:
        message = (
            f"{cut:,} of the constraints were tried on only {scan:,.0f} individuals or links. Raise scan for more."
        )
        report.incomplete.append(Incompleteness("limit", message))
    for clash in chain.from_iterable(clashes):
        if len(report.contradictions) >= limit:
            message = f"The data has more contradictions than the {limit:,.0f} shown. Raise limit for more."
            report.incomplete.append(Incompleteness("limit", message))
            break
        report.contradictions.append(clash)
    terms = dict.fromkeys(chain.from_iterable(fact for clash in report.contradictions for fact in clash.facts))
    readable = {term: reasoner.ontology.labels[term] for term in terms if term in report.labels}
    report.labels = {**report.labels, **labels_in(language, labels_of(module.reader, readable, terms))}
    report.incomplete += (Incompleteness("store", message) for message in module.reader.cuts)
