"""The query with some of its variables left open, for the rows around a tuple under the ontology.

It is evaluated on the question's module, from the terms that are given, and so never reads the rest of the store.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import is_negation, match, predicate_of, subject_of, substitute, variables_of
from sparql_abduct.logic.terms import ABD, Atom, Term
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.reasoner.evaluation.entailment import branch_rows, entails
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, select
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW
from sparql_abduct.reasoner.rewriting.rolling_up import Branch, Rewriting
from sparql_abduct.reasoner.stored_answers import Rows
from sparql_abduct.sparql.text.edits import apply_edits, insertion
from sparql_abduct.sparql.text.parser import parse_query

_MOST_BRANCHES = 32
# A pattern with such a predicate keeps track of a variable while the query becomes conjunctive queries.
_MARK = f"<{ABD}open:"


class OpenBranch(NamedTuple):
    """One way for the query to match. The head of its rewriting has the open variables that it binds."""

    names: tuple[str, ...]
    rewriting: Rewriting


def open_branches(grounds: Grounds, answer: Mapping[str, Term], names: Sequence[str]) -> Iterator[OpenBranch]:
    """The ways for the query to match with the values of `answer`, and with the named variables open."""
    query = grounds.inquiry.question.query
    marks = {f"{_MARK}{number}>": name for number, name in enumerate(names)}
    patterns = " ".join(f"?{name} {mark} ?{name} ." for mark, name in marks.items())
    edits = insertion(query.where.span.start, "{ "), insertion(query.where.span.end, f" {patterns} }}")
    observation, *others = grounds.observer.observations(parse_query(apply_edits(query.text, edits)), answer)
    if others or len(observation.branches) > _MOST_BRANCHES or observation.graphs != grounds.inquiry.observation.graphs:
        raise UnsupportedQueryError("The query has too many ways to match, or reads several graphs.")
    for branch in observation.branches:
        atoms = tuple(atom for atom in branch.atoms if predicate_of(atom) not in marks)
        values = {marks[predicate_of(atom)]: subject_of(atom) for atom in branch.atoms if atom not in atoms}
        head = {name: each for name, each in values.items() if isinstance(each, str) or each in variables_of(atoms)}
        part = replace(observation, branches=(replace(branch, atoms=atoms),))
        yield OpenBranch(tuple(head), grounds.inquiry.reasoner.rewrite(part, grounds.deadline, list(head.values())))


def matches_under_ontology(grounds: Grounds, names: Sequence[str], most: int) -> Rows:
    """The values of the named variables in some of the tuple's matches."""
    answer, module = grounds.inquiry.question.answer, grounds.inquiry.module
    assert module
    found: Rows = []
    for own, rewriting in open_branches(grounds, answer, [name for name in names if name not in answer]):
        evaluator = TabledEvaluator(rewriting.program, module, grounds.deadline)
        positive = [Branch(branch.head, positive_atoms(branch)) for branch in rewriting.branches]
        rows = sorted({row for each in branch_rows(evaluator, positive, most) for row in each.rows})
        rows = answers_among(rewriting, evaluator, rows) if rewriting.negations else rows
        found += ({**answer, **dict(zip(own, row, strict=True))} for row in rows)
    return found[:most]


def answers_among(rewriting: Rewriting, evaluator: TabledEvaluator, rows: Sequence[Row]) -> list[Row]:
    """Those of the rows that the rewriting returns."""
    branches = {
        row: tuple(
            Branch((), tuple(substitute(atom, start) for atom in branch.atoms))
            for branch in rewriting.branches
            if (start := match(("head", *branch.head), ("head", *row), {})) is not None
        )
        for row in rows
    }
    # One join of them all reads what each then needs.
    select(
        evaluator, [Selection(positive_atoms(each), ()) for some in branches.values() for each in some], FIRST_WINDOW
    )
    return [row for row in rows if entails(evaluator, replace(rewriting, branches=branches[row]))]


def positive_atoms(branch: Branch) -> tuple[Atom, ...]:
    return tuple(atom for atom in branch.atoms if not is_negation(predicate_of(atom)))
