"""The stored matches of patterns over other graphs than the one that facts are suggested for.

Facts are suggested for one graph at a time, so the patterns over the others give way to their matches.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import predicate_of, subject_of, variables_of
from sparql_abduct.logic.rules import Rule
from sparql_abduct.logic.terms import Argument, Atom, Term
from sparql_abduct.sparql.conjunctive.flattening import Flattener
from sparql_abduct.sparql.conjunctive.model import MAX_BRANCHES, Conjunction, Observation
from sparql_abduct.sparql.conjunctive.symbolic_solutions import SymbolicSolution

# The values of the arguments in each match of the observation, or None if they are too many to list.
Matches: TypeAlias = Callable[[Observation, Sequence[Argument]], Sequence[tuple[Term, ...]] | None]

# A triple with this predicate keeps track of a variable while the solution is flattened.
_WANTED = "#wanted "


def stored_solutions(
    solution: SymbolicSolution,
    needed: Collection[str],
    path_rules: Sequence[Rule],
    graphs: tuple[str, ...],
    flattener: Flattener,
    matches: Matches,
) -> Iterator[SymbolicSolution]:
    """One solution for each match in the graphs. It binds the needed variables, and asks for nothing more."""
    wanted = {name: value for name, value in solution.bound.items() if name in needed and not isinstance(value, tuple)}
    marks = tuple((value, _WANTED + name, value) for name, value in wanted.items())
    for conjunction in flattener.conjunctions(replace(solution, triples=solution.triples + marks)):
        head, atoms = _unmarked(conjunction.atoms)
        has_free_variable = any(isinstance(value, int) and value not in variables_of(atoms) for value in head.values())
        if has_free_variable:
            rows = None
        else:
            part = Observation((Conjunction(atoms, conjunction.named),), len(atoms), tuple(path_rules), graphs)
            rows = matches(part, list(head.values()))
        if rows is None:
            raise UnsupportedQueryError(
                f"The query reads different graphs, and its patterns over each have more than {MAX_BRANCHES} matches. "
                "Give more of the expected answer, put them all inside one GRAPH, or merge the graphs with FROM."
            )
        yield from (SymbolicSolution(dict(zip(head, row, strict=True))) for row in sorted(set(rows)))


def _unmarked(atoms: Sequence[Atom]) -> tuple[dict[str, Argument], tuple[Atom, ...]]:
    """What flattening made of each wanted variable, by its name, and the atoms that are no marks."""
    head = {
        predicate_of(atom).removeprefix(_WANTED): subject_of(atom)
        for atom in atoms
        if predicate_of(atom).startswith(_WANTED)
    }
    return head, tuple(atom for atom in atoms if not predicate_of(atom).startswith(_WANTED))
