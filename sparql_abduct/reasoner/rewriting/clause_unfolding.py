"""Unfolds into a query the clauses that have no normal form: conditions that count, and other DL-safe rules.

With parent(x, y) ∧ sibling(y, z) ∧ Man(z) → uncle(x, z), the branch

    uncle(ann, v)      gets a second one:      parent(ann, y) ∧ sibling(y, v) ∧ Man(v)

The variables of a branch match named individuals only, which is just what DL-safety asks. Where a clause's head is
read by a rule of the program, that rule is unfolded on the way.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from sparql_abduct.logic.atoms import (
    Binding,
    arguments_of,
    arity_of,
    predicate_of,
    substitute,
    substitute_among,
    unify,
    variables_among,
    variables_of,
)
from sparql_abduct.logic.clauses import Clause, as_clause
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Origin, edge, property_of
from sparql_abduct.logic.terms import Argument, Atom
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.runtime.deadline import Deadline

_MOST_BRANCHES = 64
_MOST_STEPS = 5_000
_DEEPEST = 200


class Unfolded(NamedTuple):
    """A branch that the clauses add, with the axioms by which it gives the one that it came from."""

    head: tuple[Argument, ...]
    atoms: tuple[Atom, ...]
    origin: Origin


class _Goal(NamedTuple):
    """An atom that is still to be kept or unfolded."""

    atom: Atom
    # It is to hold by way of one of the clauses.
    must_unfold: bool = False
    # The atoms that it serves to derive.
    ancestors: tuple[Atom, ...] = ()
    may_unfold: bool = True

    def under(self, binding: Binding) -> "_Goal":
        ancestors = tuple(substitute(atom, binding) for atom in self.ancestors)
        return self._replace(atom=substitute(self.atom, binding), ancestors=ancestors)


class ClauseUnfolder:
    """The unfolding of some clauses through a program that derives their heads and bodies by all other rules."""

    def __init__(self, program: Program, clauses: Sequence[Clause], deadline: Deadline) -> None:
        self._program = program
        self._deadline = deadline
        self._clauses = clauses
        # False once recursion or a limit has cut an unfolding short.
        self.is_whole = True
        self._steps = 0
        self._by_head: dict[str, list[Clause]] = defaultdict(list)
        readers: dict[str, list[str]] = defaultdict(list)
        for clause in *clauses, *self._program_clauses():
            self._by_head[predicate_of(clause.head)].append(clause)
            for atom in clause.body:
                readers[predicate_of(atom)].append(predicate_of(clause.head))
        heads = (predicate_of(clause.head) for clause in clauses)
        self._affected = set(reachable(heads, lambda name: readers.get(name, ())))

    def _program_clauses(self) -> Iterator[Clause]:
        program = self._program
        yield from (as_clause(rule) for rules in program.concluding.values() for rule in rules)
        yield from map(as_clause, program.chains)
        yield from map(as_clause, program.value_links)
        for name in program.properties:
            for sub in program.roles.subs(name)[1:]:
                if property_of(sub) in program.properties:
                    yield Clause((name, 0, 1), (edge(sub, 0, 1),), program.roles.justify(sub, name))

    def branches(self, head: tuple[Argument, ...], atoms: Sequence[Atom]) -> list[Unfolded]:
        """The branches of the query that use a clause at least once."""
        self._numbers = count(max(variables_among(head) | variables_of(atoms), default=-1) + 1)
        found: dict[frozenset[Atom], Unfolded] = {}
        for goals in self._with_one_unfolded(atoms, ()):
            for branch in self._solved(Unfolded(head, (), ()), goals):
                if len(found) == _MOST_BRANCHES:
                    self.is_whole = False
                    return list(found.values())
                found.setdefault(frozenset([("head", *branch.head), *branch.atoms]), branch)
        return list(found.values())

    def _with_one_unfolded(self, atoms: Sequence[Atom], ancestors: tuple[Atom, ...]) -> Iterator[list[_Goal]]:
        """The atoms as goals, once for each atom that can be the first to be unfolded. Those before it are kept."""
        for first, atom in enumerate(atoms):
            if predicate_of(atom) in self._affected:
                kept = (_Goal(earlier, may_unfold=False) for earlier in atoms[:first])
                yield [
                    *kept,
                    _Goal(atom, True, ancestors),
                    *(_Goal(later, False, ancestors) for later in atoms[first + 1 :]),
                ]

    def _solved(self, branch: Unfolded, goals: Sequence[_Goal], depth: int = 0) -> Iterator[Unfolded]:
        self._deadline.check()
        self._steps += 1
        if self._steps > _MOST_STEPS or depth > _DEEPEST:
            self.is_whole = False
            return
        if not goals:
            yield branch._replace(atoms=tuple(dict.fromkeys(branch.atoms)))
            return
        goal, *rest = goals
        if not goal.must_unfold:
            yield from self._solved(branch._replace(atoms=(*branch.atoms, goal.atom)), rest, depth + 1)
        if not goal.may_unfold or predicate_of(goal.atom) not in self._affected:
            return
        for clause in self._by_head[predicate_of(goal.atom)]:
            fresh: Binding = {variable: next(self._numbers) for variable in variables_of([clause.head, *clause.body])}
            wanted = arguments_of(substitute(clause.head, fresh))
            if len(wanted) != arity_of(goal.atom) or (binding := unify(arguments_of(goal.atom), wanted, {})) is None:
                continue
            body = [substitute(substitute(atom, fresh), binding) for atom in clause.body]
            ancestors = tuple(substitute(atom, binding) for atom in (*goal.ancestors, goal.atom))
            is_own = any(clause is own for own in self._clauses)
            ways = (
                [[_Goal(atom, False, ancestors) for atom in body]]
                if is_own
                else list(self._with_one_unfolded(body, ancestors))
            )
            # A body with an atom that it serves to derive has a shorter derivation in it.
            if not ways or not set(body).isdisjoint(ancestors):
                continue
            if self._is_recursive(goal):
                self.is_whole = False
                continue
            atoms = tuple(substitute(atom, binding) for atom in branch.atoms)
            wider = Unfolded(substitute_among(branch.head, binding), atoms, (*branch.origin, *clause.origin))
            for way in ways:
                yield from self._solved(wider, [*way, *(later.under(binding) for later in rest)], depth + 1)

    def _is_recursive(self, goal: _Goal) -> bool:
        """Whether it serves to derive its own predicate for other terms. A link that is only turned round does not."""
        ends = set(arguments_of(goal.atom))
        name = predicate_of(goal.atom)
        return any(predicate_of(atom) == name and set(arguments_of(atom)) != ends for atom in goal.ancestors)
