"""The conjunctive queries that an exploration evaluates."""

from typing import NamedTuple

from sparql_abduct.logic.atoms import predicate_of, subject_of, substitute, variables_of
from sparql_abduct.logic.rules import is_nominal, member_of
from sparql_abduct.logic.terms import Atom, Variable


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
