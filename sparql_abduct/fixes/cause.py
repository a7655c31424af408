"""The cause and the list of fixes, as they follow from the judged candidates."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sparql_abduct.fixes.judgement import Judged
from sparql_abduct.fixes.situation import Circumstances
from sparql_abduct.results.model import Cause, CauseKind, Fix, Report

MOST_FIXES = 5
NOT_FOUND = Cause("unknown", "The store or the time gave out before the cause was found.")


def fixes_of(judged: Sequence[Judged]) -> tuple[Fix, ...]:
    """The likeliest fixes, each with its confidence and the reasons for that."""
    fixes = []
    for candidate, confidence in judged:
        if candidate.fix:
            reasons = dict.fromkeys(reason for measure in candidate.measures for reason in measure.reasons)
            fixes.append(replace(candidate.fix, confidence=round(confidence, 3), reasons=tuple(reasons)))
    return tuple(fixes[:MOST_FIXES])


def cause_of(judged: Sequence[Judged]) -> Cause:
    """The place that has the most confidence in all, with the sentence of its likeliest candidate."""
    totals = defaultdict[CauseKind, float](float)
    for candidate, confidence in judged:
        totals[candidate.cause] += confidence
    kind = max(totals, key=totals.__getitem__)
    sentences = (candidate.sentence for candidate, _ in judged if candidate.cause == kind and candidate.sentence)
    return Cause(kind, next(sentences), round(totals[kind], 3))


def of_answer(report: Report, known: Circumstances) -> tuple[Cause, tuple[Fix, ...]]:
    """The cause and the fix for a tuple that follows. There is nothing to weigh, since both were checked."""
    if needed := next((finding for finding in report.findings if finding.kind == "needs-reasoning"), None):
        sentence = f"{known.it} matches the query under the ontology, but the store alone does not return it."
        return Cause("reasoning", sentence, 1), (Fix("reasoning", "Turn reasoning on.", 1, query=needed.query),)
    if known.is_diagnosed:
        return Cause("none", f"{known.it} is not missing: the store returns it.", 1), ()
    sentence = f"{known.it} follows, but the store or the time gave out before the store's own answer was checked."
    return Cause("unknown", sentence), ()
