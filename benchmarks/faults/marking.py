"""The marking of a reply against what its case knows."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from benchmarks.faults.cases import Case, Change
from benchmarks.faults.graph import Triple
from benchmarks.faults.slips import number_in
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import AbductError
from sparql_abduct.logic.terms import is_blank
from sparql_abduct.results.model import Fix

SURE = 0.8
_AS_LIKELY_AS_NOT = 0.5
_SECONDS_FOR_ROWS = 5
_OF_QUERY = ("query", "reasoning")

Rows = set[tuple[object, ...]]


class Mark(NamedTuple):
    """How one reply did."""

    is_right: bool
    # The first fix's confidence, and whether it is the needed one. With nothing to mend, a weak guess spoils no reply.
    confidence: float
    is_first_needed: bool

    @property
    def is_sure(self) -> bool:
        return self.confidence >= SURE


def mark(case: Case, cause: str, fixes: Sequence[Fix], is_needed: Callable[[Fix], bool]) -> Mark:
    """A reply is right if it names an accepted cause and, where the case knows a fix there, puts that first."""
    is_first_needed = bool(fixes) and is_needed(fixes[0])
    if case.barred:
        has_fix = all(fix.kind not in case.barred or fix.confidence < _AS_LIKELY_AS_NOT for fix in fixes)
    else:
        has_fix = is_first_needed or not knows_fix(case, cause)
    return Mark(cause in case.causes and has_fix, fixes[0].confidence if fixes else 0, is_first_needed)


def knows_fix(case: Case, cause: str) -> bool:
    """Whether the case says what a fix for this cause must be."""
    if cause in _OF_QUERY and case.repaired:
        return True
    return cause != "reasoning" and bool(case.changes)


class Examiner:
    """Tells whether a fix is the one that a case needs. It runs each query once."""

    def __init__(self, kb: KnowledgeBase, case: Case, seconds_for_rows: float = _SECONDS_FOR_ROWS) -> None:
        self._kb, self._case, self._seconds_for_rows = kb, case, seconds_for_rows
        self._rows: dict[tuple[str, bool], Rows | None] = {}

    def is_needed(self, fix: Fix) -> bool:
        case = self._case
        if case.barred or fix.kind not in case.causes:
            return False
        if not knows_fix(case, fix.kind):
            return True
        if fix.kind in _OF_QUERY and case.repaired:
            return self._has_rows_of(fix.query or case.query, case.repaired)
        return any(_makes(fix, change) for change in case.changes)

    def _has_rows_of(self, query: str, repaired: str) -> bool:
        """On the store alone, or under the ontology. That is tried only where rows are missing."""
        wanted, plain = self._rows_of(repaired, False), self._rows_of(query, False)
        if wanted is None or plain is None:
            return False
        return plain == wanted or (plain < wanted and self._rows_of(query, True) == wanted)

    def _rows_of(self, query: str, reasoning: bool) -> Rows | None:
        if (query, reasoning) not in self._rows:
            try:
                result = self._kb.query(query, reasoning=reasoning, timeout=self._seconds_for_rows)
                is_graph = result.type == "CONSTRUCT"
                rows = {tuple(row if is_graph else map(row.get, self._case.compare)) for row in result}
            except AbductError:
                rows = None
            self._rows[query, reasoning] = rows
        return self._rows[query, reasoning]


def _makes(fix: Fix, change: Change) -> bool:
    """What is said of a new individual does not count, and numbers are compared by value."""
    values = {(subject, link): value for subject, link, value in change.insert} if change.any_value else {}
    inserted = (
        (subject, link, values.get((subject, link), value) if is_blank(value) else value)
        for subject, link, value in fix.insert
        if not is_blank(subject)
    )
    free = _comparable(change.also)
    sides = ((inserted, change.insert), (fix.delete, change.delete))
    return all(_comparable(made) - free == _comparable(wanted) for made, wanted in sides)


def _comparable(triples: Iterable[Triple]) -> set[tuple[object, ...]]:
    return {
        (subject, link, value if (number := number_in(value)) is None else (number, value.rpartition('"')[2]))
        for subject, link, value in triples
    }
