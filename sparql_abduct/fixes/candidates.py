"""Candidates: the accounts of what went wrong that are weighed against each other.

The searches of `query`, `data` and `ontology` propose them. A candidate carries what was measured for and against it,
and no verdict: that is for `judgement`, which weighs all kinds by one table.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from sparql_abduct.results.model import CauseKind, Finding, Fix


class Signal(NamedTuple):
    """Something that can be measured of a candidate, and that makes it more or less likely.

    Its weight in `weights` is fitted, starting from `prior`: the log-odds that one unit of it adds, by common sense.
    """

    name: str
    prior: float

    def of(self, value: float = 1, *reasons: str) -> "Measure":
        return Measure(self, value, reasons)


class Measure(NamedTuple):
    """A signal's value for one candidate, with the sentences that give the counts behind it."""

    signal: Signal
    value: float
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Candidate:
    """One account of why the tuple is missing. Terms stand in its sentences in full."""

    cause: CauseKind
    # What is wrong, if this account is the true one. Empty where that is just what the tuple lacks.
    sentence: str
    measures: tuple[Measure, ...]
    # The change, which has been checked to give the tuple. None where there is nothing to mend, or no known way.
    # Its confidence and reasons are filled in by the judgement.
    fix: Fix | None = None
    # The findings that say the same.
    findings: tuple[Finding, ...] = ()

    def measured(self, more: Iterable[Measure]) -> Self:
        return replace(self, measures=(*self.measures, *more))
