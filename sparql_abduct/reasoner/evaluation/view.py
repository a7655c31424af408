"""The interface through which matching and the search read facts, stored or assumed, and their consequences."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from sparql_abduct.logic.rules import Concept, Role
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoner.evaluation.plans import Bounds


class View(Protocol):
    """Ground questions about a set of facts and all that follows from it."""

    def holds(self, atom: Atom) -> bool: ...

    def targets(self, role: Role, term: Term) -> Iterable[Term]: ...

    def bounds(self, term: Term) -> Bounds: ...

    @property
    def is_possible(self) -> Callable[[Concept | Role], bool]:
        """A test that is false of a class or role that nothing has."""

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        """Terms among which are all members of the class, or all subjects of the role."""
