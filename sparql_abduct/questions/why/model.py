"""The parts of a result of why."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.results.model import Finding, Fix, Report


@dataclass(frozen=True)
class Justification:
    """A minimal set of stored facts from which the tuple follows, with the axioms of one proof."""

    stored: tuple[Triple, ...]
    axioms: tuple[str, ...]


@dataclass(frozen=True)
class SideEffects:
    """What goes with a removal, besides the tuple."""

    # The first of the other answers that go, and their number. That is a lower bound unless it is exact.
    answers: tuple[Mapping[str, Term], ...]
    count: int
    is_exact: bool
    # The classes and links that the removed facts had implied, and that nothing else does.
    facts: tuple[Triple, ...]


@dataclass(frozen=True)
class Removal(Fix):
    """A fix that deletes a minimal set of stored facts."""

    also_lost: SideEffects | None = None


@dataclass(frozen=True)
class RepeatedRow(Finding):
    """The finding that the tuple comes several times, with the variables whose values differ between those rows."""

    variables: tuple[str, ...] = ()


@dataclass(frozen=True)
class WhyReport(Report):
    """All that a result of why holds. It has no explanations, and so other words for its status."""

    status: Literal["answer", "missing", "unknown"]  # type: ignore[assignment]
    justifications: tuple[Justification, ...] = ()
