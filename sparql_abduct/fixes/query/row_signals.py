"""What the rows before and after say of a repair: whether it mends the user's question, or asks another."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.row_changes import RowComparison
from sparql_abduct.logic.terms import Term, is_constant, is_variable
from sparql_abduct.results.findings import of_repairs

# The share of the query's rows that the repair loses.
LOST_ROWS = Signal("rows-lost", -4)
# The logarithm of how many times more rows the query has than the repair gains. Where it has many, it is likely
# right, and the few that are stored in another way are at fault.
FEW_GAINED = Signal("rows-few-gained", -0.9)
# For a query with no row and an expected answer, the logarithm of the rows gained: others are stored that way too.
MANY_GAINED = Signal("rows-many-gained", 0.4)
# The logarithm of how many times more often a kept row comes, so that a count or a sum has it twice.
REPEATED_ROWS = Signal("rows-repeated", -1.5)
# The repair pairs every value of one variable with every value of another.
CROSS_PRODUCT = Signal("rows-cross-product", -2)
# A condition that the repair rewrites excludes no row any more.
IDLE_CONDITION = Signal("rows-idle-condition", -1)

_LARGEST_LOGARITHM = 4.5
_FEWEST_TELLING = 3
_COLUMNS_COMPARED = 6


def row_measures(case: Case, rows: RowComparison, unconditional: RowComparison | None) -> Iterator[Measure]:
    """The measures of one repair. `unconditional` is that of its query without the conditions that it rewrites."""
    before, after = rows.before.rows, rows.after.rows
    if Counter(before) == Counter(after) and rows.after.is_whole:
        # The edit is of the order or the number of rows.
        return
    yield LOST_ROWS.of(rows.lost_share, *([of_repairs.LOSES_ROWS] if rows.lost_share > 0.5 else []))
    wanted = case.answer.keys() & {name for row in after for name, _ in row}
    answers = {row for row in before if wanted <= {name for name, _ in row}}
    gained = max(rows.gained_share * len(set(after)), 1)
    if answers:
        ratio = (len(answers) + 1) / (gained + 1)
        reasons = [of_repairs.has_rows(len(answers), is_whole=rows.before.is_whole)] if ratio > _FEWEST_TELLING else []
        yield FEW_GAINED.of(_logarithm(ratio), *reasons)
    elif case.answer:
        yield MANY_GAINED.of(_logarithm(gained))
    if not case.query.body.distinct and rows.after.is_whole:
        old, new = Counter(before), Counter(after)
        if kept := old.keys() & new.keys():
            yield REPEATED_ROWS.of(_logarithm(sum(map(new.__getitem__, kept)) / sum(map(old.__getitem__, kept))))
    if pair := next(iter(sorted(_products(after) - _products(before) - _unjoined(case))), None):
        yield CROSS_PRODUCT.of(1, of_repairs.cross_product(*pair))
    if unconditional and rows.after.is_whole and len(set(after)) >= _FEWEST_TELLING:
        is_idle = set(unconditional.after.rows) == set(after)
        yield IDLE_CONDITION.of(is_idle, *([of_repairs.EXCLUDES_NOTHING] if is_idle else []))


def _logarithm(ratio: float) -> float:
    return min(math.log(max(ratio, 1)), _LARGEST_LOGARITHM)


def _products(rows: Iterable[Iterable[tuple[str, Term]]]) -> set[tuple[str, str]]:
    """The pairs of variables that have several values each, and every combination of them."""
    table = [dict(row) for row in rows]
    values = {name: {row.get(name) for row in table} for name in sorted(table[0] if table else ())[:_COLUMNS_COMPARED]}
    varied = [name for name in values if len(values[name]) >= _FEWEST_TELLING]
    return {
        (one, other)
        for one, other in combinations(varied, 2)
        if len({(row.get(one), row.get(other)) for row in table}) == len(values[one]) * len(values[other])
    }


def _unjoined(case: Case) -> set[tuple[str, str]]:
    """The pairs of variables that no chain of the written patterns joins. Their product is the user's own."""
    joined = defaultdict[str, set[str]](set)
    for link in case.links:
        ends = [end for end in (link.start, link.end) if not is_constant(end)]
        part = set(ends).union(*(joined[end] for end in ends))
        joined.update(dict.fromkeys(part, part))
    names = sorted(filter(is_variable, joined))
    return {(one[1:], other[1:]) for one, other in combinations(names, 2) if other not in joined[one]}
