"""The rows of a query before and after its repairs, from a few bounded requests.

The first request reads the first rows of each query's pattern. Where those are all, a second one runs the queries
that group or cut their rows. Where they are not, it asks each query about a few rows of the other.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.terms import TYPE, Term, is_blank
from sparql_abduct.reasoner.stored_answers import StoredAnswers, Subquery
from sparql_abduct.results.model import RowChange
from sparql_abduct.sparql.conjunctive.label_service import without_label_service
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows, without_modifiers
from sparql_abduct.sparql.text.grouping import is_grouped
from sparql_abduct.sparql.text.syntax import BasicPattern, Node, Query, TriplePattern, Values, in_scope, walk
from sparql_abduct.store.summary import Summary

ReturnedRow: TypeAlias = frozenset[tuple[str, Term]]

_ROWS_PROBED = 40
_LARGE_CLASS = 20_000
_FIRST_MEMBERS = 400


class RowSample(NamedTuple):
    """The first rows of a query, with their repetitions."""

    rows: Sequence[ReturnedRow]
    is_whole: bool


class RowComparison(NamedTuple):
    """The matches of a pattern before and after a repair."""

    before: RowSample
    after: RowSample
    # The shares of the old rows that are gone, and of the new ones that were not there. An old row that has only
    # gained a value is not gone.
    lost_share: float
    gained_share: float
    change: RowChange

    @property
    def is_telling(self) -> bool:
        """Whether the rows are all there, or else a sample holds any."""
        return self.after.is_whole or bool(self.before.rows or self.after.rows)


def compared_rows(
    stored: StoredAnswers, written: Query, corrected: Sequence[Query], most: int, summary: Summary | None = None
) -> list[RowComparison]:
    """A comparison of the written query with each corrected one, from up to `most` rows of each."""
    queries = [without_label_service(query, ()) for query in (written, *corrected)]
    patterns = [without_modifiers(query, {})[0] for query in queries]
    columns = _columns(queries[0])
    firsts = [Subquery(each, columns, is_pattern=True, start=_first_members(each, summary)) for each in patterns]
    before, *afters = _samples(stored, most, firsts)
    probes: list[Subquery] = []
    for pattern, after in zip(patterns[1:], afters, strict=True):
        probes += _probe(pattern, columns, before, after), _probe(patterns[0], columns, after, before)
    asked = [probe for probe in probes if probe.among]
    replies = iter(_samples(stored, most, asked))
    found = [_Probed(_rows(probe.among), next(replies).rows) if probe.among else None for probe in probes]
    comparisons = [_compared(before, after, *found[2 * number : 2 * number + 2]) for number, after in enumerate(afters)]
    if not any(map(can_drop_rows, queries)):
        return comparisons
    if not all(each.change.is_exact for each in comparisons):
        return [each._replace(change=replace(each.change, is_exact=False)) for each in comparisons]
    old, *news = _samples(stored, most, [Subquery(query, written.variables or columns) for query in queries])
    return [each._replace(change=_compared(old, new).change) for each, new in zip(comparisons, news, strict=True)]


class _Probed(NamedTuple):
    """The rows that were looked for in a query, and those of them that it has."""

    asked: Sequence[ReturnedRow]
    found: Sequence[ReturnedRow]


def _first_members(query: Query, summary: Summary | None) -> str:
    """The pattern of the first members of a large class, where nothing narrower can start the query.

    A store would read the whole class to find that a faulty query has no row, and may go on when we have given up.
    """
    blocks = [each for each in query.where.elements if isinstance(each, BasicPattern)]
    triples = [part for block in blocks for part in walk(block) if isinstance(part, TriplePattern)]
    typing = [each for each in triples if isinstance(each.predicate, Node) and each.predicate.value == TYPE]
    ends = [*(each.subject for each in triples), *(each.object for each in triples if each not in typing)]
    has_rows = any(isinstance(each, Values) for each in query.where.elements) or query.body.values
    if not summary or has_rows or any(end.is_constant for end in ends):
        return ""
    sizes = {
        (each.subject.value, each.object.value): summary.classes.get(each.object.value, 0)
        for each in typing
        if each.subject.is_variable and not each.subject.implicit
    }
    member, name = next((pair for pair, size in sizes.items() if size > _LARGE_CLASS), ("", ""))
    return member and f"{{ SELECT {member} {{ {member} a {name} }} LIMIT {_FIRST_MEMBERS} }}"


def _columns(query: Query) -> tuple[str, ...]:
    """The variables that tell one match from another: those that are selected, or under an aggregate all."""
    return query.variables if query.variables and not is_grouped(query.body) else tuple(in_scope(query.where))


def _samples(stored: StoredAnswers, most: int, subqueries: Sequence[Subquery]) -> list[RowSample]:
    replies = stored.first_rows(subqueries, most + 1)
    pairs = zip(subqueries, replies, strict=True)
    return [RowSample(_rows(rows[:most]), len(rows) <= most and not asked.start) for asked, rows in pairs]


def _rows(rows: Iterable[Mapping[str, Term]]) -> list[ReturnedRow]:
    """The rows, with all blank nodes alike, since their labels mean nothing in another reply."""
    return [frozenset((name, "_:" if is_blank(term) else term) for name, term in row.items()) for row in rows]


def _probe(query: Query, columns: Sequence[str], own: RowSample, other: RowSample) -> Subquery:
    """The question whether the query has some rows that its sample, `other`, may just have left out."""
    unseen = [] if other.is_whole else _absent(own.rows, other.rows)
    named = (dict(row) for row in unseen if row and not any(is_blank(term) for _, term in row))
    return Subquery(query, columns, is_pattern=True, among=list(islice(named, _ROWS_PROBED)))


def _absent(rows: Iterable[ReturnedRow], others: Iterable[ReturnedRow]) -> list[ReturnedRow]:
    seen = set(others)
    return [row for row in dict.fromkeys(rows) if row not in seen]


def _compared(
    before: RowSample, after: RowSample, of_old: _Probed | None = None, of_new: _Probed | None = None
) -> RowComparison:
    old, new = set(before.rows), set(after.rows)
    lost, lost_rate = _missing(old - new, after, of_old)
    gained, gained_rate = _missing(new - old, before, of_new)
    kept = (old & new).union(*(set(each.asked).intersection(each.found) for each in (of_old, of_new) if each))
    change = RowChange(len(kept), gained, lost, before.is_whole and after.is_whole)
    lost_share = lost_rate * len(_not_extended(old - new, new)) / len(old) if old else 0
    return RowComparison(before, after, lost_share, gained_rate * len(new - old) / len(new) if new else 0, change)


def _missing(unseen: Collection[ReturnedRow], other: RowSample, probed: _Probed | None) -> tuple[int, float]:
    """Of the rows that a query's sample lacks, how many the query is known to lack, and which share it likely does."""
    if other.is_whole:
        return len(unseen), 1
    absent = len(_absent(probed.asked, probed.found)) if probed else 0
    return absent, absent / len(probed.asked) if probed else 0


def _not_extended(rows: Collection[ReturnedRow], others: Collection[ReturnedRow]) -> list[ReturnedRow]:
    """The rows that are no part of any of the others."""
    shapes = {frozenset(name for name, _ in row) for row in rows}
    parts = {frozenset(pair for pair in row if pair[0] in shape) for shape in shapes for row in others}
    return [row for row in rows if row not in parts]
