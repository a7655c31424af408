"""A query with its expected tuple put in, as a union of conjunctive queries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import predicate_of, rename
from sparql_abduct.logic.rules import Rule
from sparql_abduct.logic.terms import Argument, Atom, Term, Variable

MAX_BRANCHES = 512


@dataclass(frozen=True)
class Conjunction:
    """A conjunctive query: class, property and test atoms that must hold together."""

    atoms: tuple[Atom, ...]
    # Variables that match only terms of the data or the explanation. Those that a test reads always do.
    named: frozenset[Variable] = frozenset()
    # MINUS and NOT EXISTS: none of these may match. They share variables with the atoms, and hold no `absent`.
    absent: tuple["Conjunction", ...] = ()

    def renamed(self, names: Mapping[Term, Term]) -> "Conjunction":
        others: dict[Argument, Argument] = dict(names.items())
        atoms = tuple(dict.fromkeys(rename(atom, others) for atom in self.atoms))
        return replace(self, atoms=atoms, absent=tuple(part.renamed(names) for part in self.absent))


@dataclass(frozen=True)
class Observation:
    """What abduction must explain: the query with the expected tuple put in. It holds when one of its branches does."""

    branches: tuple[Conjunction, ...]
    # The triple patterns that the user wrote, which set the default `max_size`.
    patterns: int
    # SubRole and Chain rules that define the helper roles of property paths.
    path_rules: tuple[Rule, ...] = ()
    # The IRIs, without brackets, of the graphs that FROM or GRAPH select; none for the store's default graph.
    graphs: tuple[str, ...] = ()
    # The query reads other graphs too, and its patterns over those have given way to their matches.
    reads_other_graphs: bool = False

    @property
    def predicates(self) -> set[str]:
        """The classes, properties and tests that it asks for."""
        return {predicate_of(atom) for branch in self.branches for atom in branch.atoms}


def check_size(branches: int) -> None:
    """Refuses a query that has too many branches."""
    if branches > MAX_BRANCHES:
        raise UnsupportedQueryError(
            f"The query has more than {MAX_BRANCHES} ways to match, through its UNION, OPTIONAL, VALUES, IN and paths. "
            "Give more of the expected answer, or keep only the alternatives that should return it."
        )
