"""The answers of a rewritten query: for each branch, the values that its matches give to its head."""

from collections.abc import Sequence
from typing import NamedTuple

from sparql_abduct.logic.atoms import grounded, variables_among
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, SummaryFilter, Table, select
from sparql_abduct.reasoner.rewriting.rolling_up import Branch
from sparql_abduct.runtime.deadline import Deadline


class BranchRows(NamedTuple):
    """The answers of one branch. A row has a term for each argument of the head, the constants included."""

    rows: list[Row]
    # False if the window may have cut some off.
    is_whole: bool


def branch_rows(
    evaluator: TabledEvaluator, branches: Sequence[Branch], window: float, summary_filter: SummaryFilter | None = None
) -> list[BranchRows]:
    """The answers of each branch. All share their requests, and no step of a join keeps more than `window` rows."""
    selections = [Selection(branch.atoms, tuple(variables_among(branch.head))) for branch in branches]
    tables = select(evaluator, selections, window, summary_filter)
    return [
        BranchRows(_head_rows(branch, table, evaluator.deadline), table.is_whole)
        for branch, table in zip(branches, tables, strict=True)
    ]


def _head_rows(branch: Branch, table: Table, deadline: Deadline) -> list[Row]:
    if table.columns == branch.head:
        return table.rows
    return [grounded(branch.head, dict(zip(table.columns, row, strict=True))) for row in deadline.watch(table.rows)]
