"""The cause and the list of fixes, as they follow from the judged candidates."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sparql_abduct.fixes.judgement import Judged
from sparql_abduct.fixes.situation import Circumstances
from sparql_abduct.results.model import Cause, CauseKind, Finding, Fix, Report

MOST_FIXES = 5
_EVEN_ODDS = 0.5
LESS_LIKELY = "Less likely: "
_HAS_ROWS = "Nothing is missing: the store returns a row for the query."
NOT_FOUND = Cause("unknown", "The time ran out or the store failed before the cause was found.")


def fixes_of(judged: Sequence[Judged]) -> tuple[Fix, ...]:
    """The likeliest fixes, each with its confidence and the reasons for that."""
    fixes = []
    for candidate, confidence in judged:
        if candidate.fix:
            reasons = dict.fromkeys(reason for measure in candidate.measures for reason in measure.reasons)
            fixes.append(replace(candidate.fix, confidence=round(confidence, 3), reasons=tuple(reasons)))
    return tuple(fixes[:MOST_FIXES])


def cause_of(judged: Sequence[Judged]) -> Cause:
    """The place whose candidates have the most confidence, with the sentence of its likeliest one.

    Those with a fix and those without are different accounts. Together they would outvote a fix that leads.
    """
    totals = defaultdict[tuple[CauseKind, bool], float](float)
    for candidate, confidence in judged:
        totals[candidate.cause, candidate.fix is None] += confidence
    kind, _ = max(totals, key=totals.__getitem__)
    there = [each for each in judged if each.candidate.cause == kind]
    # An addition has no sentence of its own. What is lacking goes with it, and a less likely fix's sentence does not.
    # Nor does that of a replacement that is likelier wrong than right, which would state a guess as a fact.
    first, chance = there[0]
    is_guess = kind == "data" and first.fix and first.fix.delete and chance < _EVEN_ODDS
    accounts = [
        *[first] * (not is_guess),
        *sorted((each.candidate for each in there), key=lambda each: each.fix is not None),
    ]
    sentence = next(candidate.sentence for candidate in accounts if candidate.sentence)
    return Cause(kind, sentence, round(sum(confidence for _, confidence in there), 3))


def findings_in_order(findings: Sequence[Finding], judged: Sequence[Judged], cause: Cause) -> tuple[Finding, ...]:
    """The findings in the order of their candidates. A corrected query is played down where the cause is elsewhere."""
    ordered = dict.fromkeys([*(finding for candidate, _ in judged for finding in candidate.findings), *findings])
    if cause.kind == "query":
        return tuple(ordered)
    return tuple(replace(each, message=f"{LESS_LIKELY}{each.message}") if each.query else each for each in ordered)


def of_answer(report: Report, known: Circumstances) -> tuple[Cause, tuple[Fix, ...]]:
    """The cause and the fix for a tuple that follows. There is nothing to weigh, since both were checked."""
    if needed := next((finding for finding in report.findings if finding.kind == "needs-reasoning"), None):
        row = known.expected[0] if len(known.expected) == 1 else "the expected answer"
        lack = f"does not return {row}, but it" if known.expected else "returns no row, but one"
        sentence = f"The store alone {lack} follows from the data and the ontology together."
        return Cause("reasoning", sentence, 1), (Fix("reasoning", "Turn reasoning on.", 1, query=needed.query),)
    if known.is_diagnosed:
        sentence = f"{known.it} is not missing: the store returns it." if known.expected else _HAS_ROWS
        return Cause("none", sentence, 1), ()
    sentence = f"{known.it} follows, but the time ran out or the store failed before its own answer was checked."
    return Cause("unknown", sentence), ()
