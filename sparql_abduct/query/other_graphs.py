"""Facts are suggested for one graph at a time. Patterns over the other graphs give way to their matches."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.rules import Rule
from sparql_abduct.logic.terms import Argument, Term
from sparql_abduct.query.branches import MAX_BRANCHES
from sparql_abduct.query.conjunctive import Conjunction, Observation
from sparql_abduct.query.flattening import Flattener
from sparql_abduct.query.symbolic_solutions import SymbolicSolution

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
        head = {atom[0].removeprefix(_WANTED): atom[1] for atom in conjunction.atoms if atom[0].startswith(_WANTED)}
        atoms = tuple(atom for atom in conjunction.atoms if not atom[0].startswith(_WANTED))
        if any(isinstance(value, int) and not any(value in atom for atom in atoms) for value in head.values()):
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
