"""The parts of an atom, substitution, unification and the connected parts of a set of atoms.

This is the only module that knows where in its tuple an atom keeps what.
"""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import TypeAlias

from sparql_abduct.logic.terms import TYPE, Argument, Atom, Link, Term, Triple, Variable

Binding: TypeAlias = dict[Variable, Argument]

# The accessors are item getters, since the search would feel a Python call for each.
# The class, property or test.
predicate_of: Callable[[Atom], str] = itemgetter(0)
arguments_of: Callable[[Atom], tuple[Argument, ...]] = itemgetter(slice(1, None))
# The member of a class, or where a link starts.
subject_of: Callable[[Atom], Argument] = itemgetter(1)
# Where a link ends.
object_of: Callable[[Atom], Argument] = itemgetter(2)
# A link's property, subject and object, for unpacking.
parts_of: Callable[[Atom], Link] = itemgetter(0, 1, 2)
# The member of a class, or where a link ends.
last_argument_of: Callable[[Atom], Argument] = itemgetter(-1)

# The same for a ground atom, whose arguments are all terms.
terms_of: Callable[[Atom], tuple[Term, ...]] = itemgetter(slice(1, None))
subject_term_of: Callable[[Atom], Term] = itemgetter(1)
object_term_of: Callable[[Atom], Term] = itemgetter(2)
last_term_of: Callable[[Atom], Term] = itemgetter(-1)


def arity_of(atom: Atom) -> int:
    return len(atom) - 1


def is_unary(atom: Atom) -> bool:
    """Whether the atom is a class membership, or a check of one term."""
    return len(atom) == 2


def is_binary(atom: Atom) -> bool:
    """Whether the atom is a link, or a check of two terms. `is_edge` leaves the checks out."""
    return len(atom) == 3


def with_predicate(atom: Atom, predicate: str) -> Atom:
    """The atom's arguments under another predicate."""
    return (predicate, *atom[1:])


def variables_of(atoms: Iterable[Atom]) -> dict[Variable, None]:
    """The variables, as a set that keeps the order of their first use."""
    return {argument: None for atom in atoms for argument in atom if type(argument) is int}


def variables_among(arguments: Iterable[Argument]) -> dict[Variable, None]:
    return {argument: None for argument in arguments if type(argument) is int}


def constants_of(atoms: Iterable[Atom]) -> dict[Term, None]:
    return {argument: None for atom in atoms for argument in atom[1:] if isinstance(argument, str)}


def is_ground(atom: Atom) -> bool:
    return int not in map(type, atom)


def substitute(atom: Atom, binding: Mapping[Variable, Argument]) -> Atom:
    # A binding has no strings for keys, so the predicate stays. The types cannot say so, here and below.
    return tuple(map(binding.get, atom, atom))  # type: ignore[arg-type, return-value]


def substitute_all(atoms: Iterable[Atom], binding: Mapping[Variable, Argument]) -> tuple[Atom, ...]:
    """The distinct atoms that the binding makes of these."""
    image = binding.get
    return tuple({tuple(map(image, atom, atom)): None for atom in atoms})  # type: ignore[arg-type, misc]


def substitute_among(arguments: Sequence[Argument], binding: Mapping[Variable, Argument]) -> tuple[Argument, ...]:
    """Like `substitute`, for arguments without a predicate, such as the head of a query."""
    return tuple(map(binding.get, arguments, arguments))  # type: ignore[arg-type]


def grounded(arguments: Sequence[Argument], binding: Mapping[Variable, Argument]) -> tuple[Term, ...]:
    """The arguments under a binding that gives each of their variables a term."""
    return tuple(map(binding.get, arguments, arguments))  # type: ignore[arg-type]


def rename(atom: Atom, names: Mapping[Argument, Argument]) -> Atom:
    """The atom with terms as well as variables replaced."""
    return (atom[0], *[names.get(argument, argument) for argument in atom[1:]])


def unify(left: Sequence[Argument], right: Sequence[Argument], binding: Binding) -> Binding | None:
    """The binding, extended to make both sides equal. No variable in its values is bound."""
    for one, other in zip(left, right, strict=True):
        one, other = binding.get(one, one), binding.get(other, other)  # type: ignore[arg-type]
        if one == other:
            continue
        if isinstance(other, str):
            one, other = other, one
        if isinstance(other, str):
            return None
        binding = {variable: one if value == other else value for variable, value in binding.items()}
        binding[other] = one
    return binding


def match(pattern: Atom, atom: Atom, binding: Binding) -> Binding | None:
    """The binding, extended to turn the pattern's arguments into the atom's. The atom's variables are left alone."""
    for position in range(1, len(pattern)):
        wanted, found = pattern[position], atom[position]
        if type(wanted) is int:
            if wanted not in binding:
                binding = {**binding, wanted: found}
            elif binding[wanted] != found:
                return None
        elif wanted != found:
            return None
    return binding


def components(atoms: Iterable[Atom], apart: Container[Variable] = ()) -> list[list[Atom]]:
    """The atoms, grouped where they share a variable that is not kept `apart`."""
    groups: list[tuple[set[Variable], list[Atom]]] = []
    for atom in atoms:
        variables = {variable for variable in variables_of([atom]) if variable not in apart}
        touched = [group for group in groups if not variables.isdisjoint(group[0])]
        groups = [group for group in groups if variables.isdisjoint(group[0])]
        members = [member for _, group in touched for member in group]
        groups.append((variables.union(*(shared for shared, _ in touched)), [*members, atom]))
    return [members for _, members in groups]


def is_negation(predicate: str) -> bool:
    """Whether the predicate stands for a MINUS or NOT EXISTS over its arguments."""
    return predicate[0] == "~"


def is_check(atom: Atom) -> bool:
    """Whether the atom only tests terms that other atoms find."""
    return atom[0][0] in "?~"


def is_edge(atom: Atom) -> bool:
    return len(atom) == 3 and not is_check(atom)


def as_triple(fact: Atom) -> Triple:
    terms = terms_of(fact)
    return (terms[0], TYPE, fact[0]) if len(terms) == 1 else (terms[0], fact[0], terms[1])


def as_atom(triple: Triple) -> Atom:
    subject, predicate, value = triple
    return (value, subject) if predicate == TYPE else (predicate, subject, value)
