"""Whether a rewritten query holds, and with which terms."""

from collections.abc import Iterator, Mapping, Sequence

from sparql_abduct.logic.atoms import is_negation, match, predicate_of, substitute, variables_of
from sparql_abduct.logic.terms import Atom
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Selection, SummaryFilter, select
from sparql_abduct.reasoner.evaluation.view import View, has_match, matches
from sparql_abduct.reasoner.evaluation.windows import windows
from sparql_abduct.reasoner.rewriting.rolling_up import Branch, Rewriting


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
