"""The conjunctive queries that an exploration evaluates, and their rewriting into one datalog program.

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

from sparql_abduct.logic.atoms import arguments_of, predicate_of, subject_of, substitute, variables_of
from sparql_abduct.logic.rules import is_nominal, member_of
from sparql_abduct.logic.terms import Atom, Variable, value_test
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.rewriting.rolling_up import Branch, rewrite
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Conjunction


class SpaceQuery(NamedTuple):
    """A conjunctive query of a query space, or a part of one. `columns` are its answer variables."""

    columns: tuple[Variable, ...]
    atoms: tuple[Atom, ...]
    # Further variables that may not match an implied individual.
    named: frozenset[Variable] = frozenset()

    def with_constants(self) -> "SpaceQuery":
        """The query with each individual in the place of the variable that equals it, so a join can start there."""
        individuals = {
            subject_of(atom): member_of(predicate_of(atom)) for atom in self.atoms if is_nominal(predicate_of(atom))
        }
        joined = variables_of(atom for atom in self.atoms if not is_nominal(predicate_of(atom)))
        replaceable = (variable for variable in joined if variable in individuals and variable not in self.columns)
        binding = {variable: individuals[variable] for variable in replaceable}
        atoms = (substitute(atom, binding) for atom in self.atoms)
        return self._replace(atoms=tuple(atom for atom in atoms if not _equates_with_itself(atom)))


def _equates_with_itself(atom: Atom) -> bool:
    return is_nominal(predicate_of(atom)) and bool(subject_of(atom) == member_of(predicate_of(atom)))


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
