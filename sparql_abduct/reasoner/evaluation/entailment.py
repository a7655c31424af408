"""Whether a rewritten query holds, and with which terms."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sparql_abduct.logic.atoms import (
    grounded,
    is_negation,
    match,
    predicate_of,
    substitute,
    variables_among,
    variables_of,
)
from sparql_abduct.logic.terms import Atom
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, SummaryFilter, Table, select
from sparql_abduct.reasoner.evaluation.view import View, has_match, matches
from sparql_abduct.reasoner.evaluation.windows import windows
from sparql_abduct.reasoner.rewriting.rolling_up import Branch, Rewriting
from sparql_abduct.runtime.deadline import Deadline


def entails(evaluator: TabledEvaluator, rewriting: Rewriting, summary_filter: SummaryFilter | None = None) -> bool:
    """Whether the rewritten query has a match. It reads the store live, and no more of it than it takes to find one."""
    branches = [_split(branch) for branch in rewriting.branches]
    for window in windows():
        selections = [Selection(atoms, tuple(variables_of(negations))) for atoms, negations in branches]
        tables = select(evaluator, selections, window, summary_filter)
        for (_, negations), table in zip(branches, tables, strict=True):
            for row in table.rows:
                binding = dict(zip(table.columns, row, strict=True))
                if not any(
                    is_ruled_out(evaluator, substitute(atom, binding), rewriting.negations) for atom in negations
                ):
                    return True
        branches = [branch for branch, table in zip(branches, tables, strict=True) if not table.is_whole]
        if not branches:
            break
    return False


def ground_matches(view: View, branch: Branch, rules_out: Mapping[str, Sequence[Branch]]) -> Iterator[tuple[Atom, ...]]:
    """The atoms of each match of the branch."""
    atoms, negations = _split(branch)
    for binding in matches(view, atoms, {}):
        if not any(is_ruled_out(view, substitute(atom, binding), rules_out) for atom in negations):
            yield tuple(substitute(atom, binding) for atom in atoms)


def is_ruled_out(view: View, negation: Atom, negations: Mapping[str, Sequence[Branch]]) -> bool:
    """Whether the pattern of a MINUS or NOT EXISTS matches, given the terms that it shares with the query."""
    starts = (
        (match((predicate_of(negation), *head), negation, {}), atoms)
        for head, atoms in negations[predicate_of(negation)]
    )
    return any(start is not None and has_match(view, atoms, start) for start, atoms in starts)


def _split(branch: Branch) -> tuple[tuple[Atom, ...], list[Atom]]:
    negations = [atom for atom in branch.atoms if is_negation(predicate_of(atom))]
    return tuple(atom for atom in branch.atoms if atom not in negations), negations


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
