"""A Wikibase has a direct link for each statement of the best rank, so one that it lacks is lost."""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Candidate, Measure, Signal
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.terms import is_blank

# 1 for adding the direct link of such a statement.
BEST_RANK_STATED = Signal("stated-with-best-rank", 12)


def measure(candidate: Candidate, situation: Situation) -> Iterator[Measure]:
    fix, evidence = candidate.fix, situation.evidence
    for item, name, value in fix.insert if fix and not fix.delete else ():
        best = [each for each, is_best in evidence.ranked_values(item, name).items() if is_best]
        if is_blank(value) and evidence.neighbourhood.neighbours(item, name):
            continue
        if stated := next((each for each in best if each == value or is_blank(value)), None):
            yield BEST_RANK_STATED.of(
                1, f"A statement of the best rank gives {stated}, and only its direct link is missing."
            )
