"""The rewriting of many conjunctive queries into one datalog program, with each query's branches kept apart.

`rewrite` takes one union of queries under one head, and does not say which query a branch came from. But it carries a
value test through unchanged, and renames the test's arguments along with the variables that it merges. So each query
gets a *tag*: a test that is always true, is its own, and has the query's answer variables as arguments.

    query 7, with the answer variable x:    R(x, y) ∧ A(y)
    tagged:                                 R(x, y) ∧ A(y) ∧ [true || 7](x)
    rewritten:                              (∃R.A)(x) ∧ [true || 7](x)
    untagged, a branch of query 7:          (∃R.A)(x), with the head x

The tags are taken off again here, and are never evaluated.
"""

from collections.abc import Container, Iterable
from typing import NamedTuple

from sparql_abduct.logic.atoms import arguments_of, predicate_of
from sparql_abduct.logic.terms import value_test
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.exploration.space_query import SpaceQuery
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.rewriting.rolling_up import Branch, rewrite
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Conjunction


class BatchRewriting(NamedTuple):
    """The branches of each query, and the one program that they all read."""

    branches: dict[SpaceQuery, list[Branch]]
    program: Program
    # The axioms that bear on some query and are not fully used.
    omissions: tuple[Omission, ...]


def rewrite_together(tbox: CompiledTBox, queries: Iterable[SpaceQuery], deadline: Deadline) -> BatchRewriting:
    """Rewrites the queries into one program, and gives the branches of each."""
    branches: dict[SpaceQuery, list[Branch]] = {query: [] for query in queries}
    by_tag = {_tag(number): query for number, query in enumerate(branches)}
    rewriting = rewrite(tbox, [_tagged(query, tag) for tag, query in by_tag.items()], (), deadline, with_clauses=False)
    for tagged_branch in rewriting.branches:
        tag, branch = _untagged(tagged_branch, by_tag)
        branches[by_tag[tag]].append(branch)
    return BatchRewriting(branches, rewriting.program, rewriting.omissions)


def _tag(number: int) -> str:
    return value_test(f"true || {number}")


def _tagged(query: SpaceQuery, tag: str) -> Conjunction:
    return Conjunction((*query.atoms, (tag, *query.columns)), query.named)


def _untagged(branch: Branch, tags: Container[str]) -> tuple[str, Branch]:
    """The branch's tag, and the branch without it. The tag's arguments become the head."""
    [tag_atom] = (atom for atom in branch.atoms if predicate_of(atom) in tags)
    return predicate_of(tag_atom), Branch(
        arguments_of(tag_atom), tuple(atom for atom in branch.atoms if atom is not tag_atom)
    )
