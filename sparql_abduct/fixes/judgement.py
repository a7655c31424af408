"""The one judgement: how likely each candidate is, whatever its kind.

A candidate's score is the sum of its measures, each times its signal's weight. The candidates are taken to exclude
each other, so a confidence is a share of the total odds:

    confidence(c) = exp(score(c)) / Σ exp(score(d))

Some candidates have no fix. They hold the chance that nothing is wrong, or that the fault is none that was found.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sparql_abduct.fixes.candidates import Candidate, Measure
from sparql_abduct.fixes.weights import WEIGHTS


class Judged(NamedTuple):
    """A candidate, with the chance that it is the true account."""

    candidate: Candidate
    confidence: float


def score(measures: Iterable[Measure], weights: Mapping[str, float] = WEIGHTS) -> float:
    """The log-odds that the measures add up to."""
    return sum([value * weights.get(name, prior) for (name, prior), value, _ in measures])


def judge(candidates: Sequence[Candidate], weights: Mapping[str, float] = WEIGHTS) -> list[Judged]:
    """The candidates with their confidences, likeliest first. Equals keep their order."""
    scores = [score(each.measures, weights) for each in candidates]
    best = max(scores, default=0)
    odds = [math.exp(each - best) for each in scores]
    total = sum(odds)
    judged = (Judged(candidate, own / total) for candidate, own in zip(candidates, odds, strict=True))
    return sorted(judged, key=lambda each: -each.confidence)
