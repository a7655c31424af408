"""Facts are suggested for one graph at a time. Patterns over the other graphs give way to their matches."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.rules import Rule
from sparql_abduct.logic.terms import Argument, Term
from sparql_abduct.query.branches import MAX_BRANCHES, Alternative
from sparql_abduct.query.conjunctive import Conjunction, Observation
from sparql_abduct.query.flattening import Flattener

# The values of the arguments in each match of the observation, or None if they are too many to list.
Matches: TypeAlias = Callable[[Observation, Sequence[Argument]], Sequence[tuple[Term, ...]] | None]

# A link by this name keeps track of a variable while the branch is flattened.
_WANTED = "#wanted "


def settled(
    branch: Alternative,
    needed: Collection[str],
    path_rules: Sequence[Rule],
    graphs: tuple[str, ...],
    flattener: Flattener,
    matches: Matches,
) -> Iterator[Alternative]:
    """One branch for each match in the graphs. It binds the needed variables, and asks for nothing more."""
    wanted = {name: value for name, value in branch.bound.items() if name in needed and not isinstance(value, tuple)}
    marks = tuple((value, _WANTED + name, value) for name, value in wanted.items())
    for conjunction in flattener.conjunctions(replace(branch, links=branch.links + marks)):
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
        yield from (Alternative(dict(zip(head, row, strict=True))) for row in sorted(set(rows)))
