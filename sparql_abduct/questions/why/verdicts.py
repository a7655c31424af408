"""The fixes and the cause of a result of why, as they follow from the candidates."""

from collections.abc import Sequence
from dataclasses import replace

from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.judgement import judge
from sparql_abduct.questions.why.result import WhyResult
from sparql_abduct.results.model import Cause, Finding, Fix

UNDECIDED = Cause("unknown", "The store or the time gave out before it was known whether the query returns it.")
_ASK_WHY_NOT = "To learn why it is missing, ask why-not with the same query and answer."


def cause_of_missing(dropped_by: str, *, is_stored: bool) -> Cause:
    """The reply for a tuple that is no answer. `dropped_by` names the clauses that cut off a row which matches."""
    if dropped_by:
        return Cause("none", f"The query's pattern matches, but its {dropped_by} give no such row. {_ASK_WHY_NOT}")
    if is_stored:
        reason = "The store alone returns it, but a negation of the query excludes it under the ontology."
        return Cause("none", f"{reason} Run the query with reasoning, or ask why-not to see what excludes it.")
    return Cause("none", f"There is nothing to justify or to remove. {_ASK_WHY_NOT}")


def with_judgement(result: WhyResult, candidates: Sequence[Candidate], limit: float) -> WhyResult:
    """Adds the fixes, likeliest first and with at most `limit` removals, their findings, and the cause.

    Every candidate must beat the account that the row is right, whose score is 0.
    """
    judged = judge([Candidate("none", _nothing_wrong(result), ()), *candidates])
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


def _nothing_wrong(result: WhyResult) -> str:
    if not result.justifications:
        return "No justification was found in time."
    if not result.justifications[0].stored:
        return "It needs no stored fact, so no removal takes it out."
    return "Nothing that it rests on stands out as wrong, so the row may well be right."
