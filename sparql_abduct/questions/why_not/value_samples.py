"""How to sample the stored values that one variable of a query can have, whether or not the whole query matches."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from sparql_abduct.logic.atoms import arguments_of, constants_of
from sparql_abduct.logic.terms import Argument, Atom
from sparql_abduct.reasoner.evaluation.entailment import BranchRows
from sparql_abduct.sparql.conjunctive.model import Observation

# Some of the values that an observation's matches give to the arguments, and whether those are all.
Sampler: TypeAlias = Callable[[Observation, Sequence[Argument]], BranchRows]


def way_to_a_term(start: Argument, atoms: Sequence[Atom]) -> list[Atom]:
    """The fewest atoms that lead from a variable to a constant. If none do, those that have the variable."""
    ways: dict[Argument, list[Atom]] = {start: []}
    queue = [start]
    for here in queue:
        for atom in (each for each in atoms if here in arguments_of(each)):
            if constants_of([atom]):
                return [*ways[here], atom]
            for there in (each for each in arguments_of(atom) if each not in ways):
                ways[there] = [*ways[here], atom]
                queue.append(there)
    return [atom for atom in atoms if start in arguments_of(atom)]
