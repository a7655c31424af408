"""The parts of an audit's result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sparql_abduct.logic.terms import Term
from sparql_abduct.results.model import SURE, Fix, Incompleteness


@dataclass(frozen=True)
class GapMember:
    """An individual that fails just one part of the query, and the best change that would make it an answer."""

    # The first selected variable, without its `?`, and the individual.
    answer: Mapping[str, Term]
    fix: Fix | None = None

    @property
    def individual(self) -> Term:
        return next(iter(self.answer.values()))

    @property
    def has_sure_fix(self) -> bool:
        return self.fix is not None and self.fix.confidence >= SURE


@dataclass(frozen=True)
class AuditGap:
    """One part of the query, and the individuals that fail it alone."""

    message: str
    # All that fail it. The members may be fewer, and then the audit is not complete.
    count: int
    members: tuple[GapMember, ...]
    pattern: str
    # The share of the members' peers that pass. The higher it is, the more the gap looks like a fault.
    peers_pass: float
    # Where the part's clauses stand in the query's text, as offsets in characters.
    spans: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class AuditReport:
    """All that an audit holds. The renderings read this, and `Audit` adds them to it as methods."""

    variable: str
    # The number of different values that the query gives the variable.
    answers: int
    # The likeliest fault first.
    gaps: tuple[AuditGap, ...] = ()
    incomplete: tuple[Incompleteness, ...] = ()
    warnings: tuple[str, ...] = ()
    labels: Mapping[Term, str] = field(default_factory=dict)
    prefixes: Mapping[str, str] = field(default_factory=dict)
    # The IRI, without brackets, of the graph that an update must write to; None for the default graph.
    graph: str | None = None
    stats: Mapping[str, Any] = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        """Whether every gap was found, with all its members."""
        return not self.incomplete

    @property
    def sure_fixes(self) -> list[Fix]:
        """The fixes that are sure, each change once."""
        members = (member for gap in self.gaps for member in gap.members if member.has_sure_fix)
        return list({(each.fix.delete, each.fix.insert): each.fix for each in members if each.fix}.values())
