"""Substitution, unification and the connected parts of a set of atoms."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TypeAlias

from sparql_abduct.logic.terms import TYPE, Argument, Atom, Term, Triple, Variable

Binding: TypeAlias = dict[Variable, Argument]


def predicate_of(atom: Atom) -> str:
    """The class, property or test."""
    predicate: str = atom[0]
    return predicate


def arguments_of(atom: Atom) -> tuple[Argument, ...]:
    return atom[1:]


def subject_of(atom: Atom) -> Argument:
    """The member of a class, or where a link starts."""
    subject: Argument = atom[1]
    return subject


def object_of(link: Atom) -> Argument:
    """Where a link ends."""
    value: Argument = link[2]
    return value


def arity_of(atom: Atom) -> int:
    return len(atom) - 1


def variables_of(atoms: Iterable[Atom]) -> dict[Variable, None]:
    """The variables, as a set that keeps the order of their first use."""
    return {argument: None for atom in atoms for argument in atom if type(argument) is int}


def constants_of(atoms: Iterable[Atom]) -> dict[Term, None]:
    return {argument: None for atom in atoms for argument in atom[1:] if isinstance(argument, str)}


def is_ground(atom: Atom) -> bool:
    return int not in map(type, atom)


def terms_of(atom: Atom) -> tuple[Term, ...]:
    """The arguments of a ground atom."""
    return atom[1:]


def substitute(atom: Atom, binding: Mapping[Variable, Argument]) -> Atom:
    return tuple(map(binding.get, atom, atom))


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
        if type(wanted) is str:
            if wanted != found:
                return None
        elif wanted not in binding:
            binding = {**binding, wanted: found}
        elif binding[wanted] != found:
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
