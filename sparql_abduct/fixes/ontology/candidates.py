"""The candidates that blame an axiom, or the lack of one."""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.situation import Circumstances, Situation
from sparql_abduct.logic.terms import TYPE
from sparql_abduct.results.model import Finding, Report, TraceStep

AXIOM_AT_FAULT = Signal("axiom-at-fault", 3.5)
_OF_ONTOLOGY = ("one-way-axiom", "missing-axiom", "open-world", "ignored-axiom")


def ontology_candidates(situation: Situation) -> Iterator[Candidate]:
    if finding := _axiom_at_fault(situation.report, situation.known):
        yield Candidate("ontology", finding.message, (AXIOM_AT_FAULT.of(),), findings=(finding,))


def _axiom_at_fault(report: Report, known: Circumstances) -> Finding | None:
    """The finding about an axiom that is the cause, if one is.

    An axiom that is not used bears on many questions. It is the cause only where no plain fact is missing.
    """
    for finding in report.findings:
        if finding.kind in ("one-way-axiom", "missing-axiom"):
            return finding
    failed = [step for step in known.trace if not step.matches]
    meets_definitions = bool(failed) and all(map(_meets_definition, failed))
    lacks_only_class = bool(known.lack and known.lack.role == TYPE and not (known.lack.peers and known.lack.peers.have))
    is_undefined = not any(step.definition for step in failed)
    for finding in report.findings:
        is_closed = finding.kind == "open-world" and lacks_only_class and is_undefined
        if finding.kind in _OF_ONTOLOGY and (meets_definitions or is_closed or not report.explanations):
            return None if any(other.kind == "conflict" for other in report.findings) else finding
    return None


def _meets_definition(step: TraceStep) -> bool:
    """Whether each condition that can be checked holds."""
    return bool(step.definition) and all(each.matches or _meets_definition(each) for each in step.definition)
