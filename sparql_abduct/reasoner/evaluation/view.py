"""Views of facts, stored or assumed, with their consequences; and the matching of a few atoms against one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol

from sparql_abduct.logic.atoms import Binding, arguments_of, is_check, is_ground, predicate_of, substitute
from sparql_abduct.logic.rules import Concept, Role, inverse
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoner.datalog.roles import is_path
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


def matches(view: View, atoms: Sequence[Atom], binding: Binding) -> Iterator[Binding]:
    """Each extension of the binding under which all the class, property and test atoms hold."""
    open_atoms = []
    for atom in atoms:
        bound = substitute(atom, binding)
        if not is_ground(bound):
            open_atoms.append(bound)
        elif not view.holds(bound):
            return
    if not open_atoms:
        yield binding
        return
    searchable = [atom for atom in open_atoms if not is_check(atom)]
    if not searchable:
        return
    name, *ends = max(searchable, key=_narrowness)
    source, target = ends[0], ends[-1]
    if isinstance(source, str):
        variable, values = target, iter(view.targets(name, source))
    elif isinstance(target, str):
        variable, values = source, iter(view.targets(inverse(name), target))
    else:
        variable, values = source, view.seeds(name, len(ends) == 2)
    assert isinstance(variable, int)
    for value in values:
        yield from matches(view, open_atoms, {**binding, variable: value})


def _narrowness(atom: Atom) -> tuple[bool, bool, int, bool]:
    """How few matches the atom is likely to have; the highest is matched first.

    A subject has few values, while a value such as "EUR" may have many subjects, and a path many more.
    """
    is_known = [isinstance(argument, str) for argument in arguments_of(atom)]
    return any(is_known), is_known[0], -len(atom), not is_path(predicate_of(atom))


def has_match(view: View, atoms: Sequence[Atom], binding: Binding) -> bool:
    return next(matches(view, atoms, binding), None) is not None
