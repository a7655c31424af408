"""The fixes and the cause of a result of why, as they follow from the candidates."""

from collections.abc import Sequence
from dataclasses import replace

from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.judgement import judge
from sparql_abduct.questions.why.result import WhyResult
from sparql_abduct.results.model import Cause, Finding, Fix

UNDECIDED = Cause("unknown", "The store or the time gave out before it was known whether the query returns it.")


def with_judgement(result: WhyResult, candidates: Sequence[Candidate], limit: float) -> WhyResult:
    """Adds the fixes, likeliest first and with at most `limit` removals, their findings, and the cause.

    Every candidate must beat the account that the row is right, whose score is 0.
    """
    judged = judge([_nothing_wrong(result), *candidates])
    fixes: list[Fix] = []
    findings: dict[str, Finding] = {}
    removals = 0
    for candidate, confidence in judged:
        for finding in candidate.findings:
            findings.setdefault(finding.message, finding)
        removals += candidate.cause == "data"
        if candidate.fix and (candidate.cause != "data" or removals <= limit):
            reasons = dict.fromkeys(reason for measure in candidate.measures for reason in measure.reasons)
            fixes.append(replace(candidate.fix, confidence=round(confidence, 3), reasons=tuple(reasons)[:4]))
    first = judged[0].candidate
    total = sum(confidence for candidate, confidence in judged if candidate.cause == first.cause)
    cause = Cause(first.cause, first.sentence, round(total, 3))
    return replace(result, cause=cause, fixes=tuple(fixes), findings=tuple(findings.values()))


def _nothing_wrong(result: WhyResult) -> Candidate:
    if not result.justifications:
        return Candidate("unknown", "The store or the time gave out before a justification was found.", ())
    if not result.justifications[0].stored:
        return Candidate("none", "It needs no stored fact, so no removal takes it out.", ())
    return Candidate("none", "Nothing that it rests on stands out as wrong, so the row may well be right.", ())
