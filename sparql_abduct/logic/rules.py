"""The normal form: the few kinds of rule that every supported axiom becomes."""

from collections.abc import Callable, Collection
from typing import NamedTuple, Protocol, TypeAlias

from sparql_abduct.logic.terms import THING, Argument, Atom, Link, Term

# A class IRI, owl:Thing, a nominal, a clash, a one-argument value test, or a helper that starts with "#".
Concept: TypeAlias = str
# A property IRI or a helper that starts with "#"; a leading "^" makes it the inverse.
Role: TypeAlias = str


def is_inverse(role: Role) -> bool:
    return role[0] == "^"


def inverse(role: Role) -> Role:
    return role[1:] if is_inverse(role) else f"^{role}"


def property_of(role: Role) -> str:
    return role.removeprefix("^")


def is_helper(name: Concept | Role) -> bool:
    return name[0] == "#"


def nominal(term: Term) -> Concept:
    """The class whose only member is this individual or literal."""
    return f"={term}"


def is_nominal(concept: Concept) -> bool:
    return concept[0] == "="


def member_of(nominal: Concept) -> Term:
    return nominal[1:]


def clash(name: object) -> Concept:
    """A class that must stay empty. Each constraint has its own, so that old contradictions differ from new ones."""
    return f"!{name}"


def is_clash(concept: Concept) -> bool:
    return concept[0] == "!"


def somewhere(concept: Concept) -> Concept:
    """The class of individuals that are in `concept`, or imply one that is."""
    return f"#somewhere({concept})"


def rises(concept: Concept) -> bool:
    """Whether an implied individual hands this class up to the one that implies it."""
    return concept.startswith(("!", "#somewhere"))


def risen(concept: Concept) -> Concept:
    """The class that the parent gets for one that rises.

    A clash at an implied individual is another than the same clash at the parent.
    """
    return f"{concept.removesuffix(' below')} below" if is_clash(concept) else concept


def edge(role: Role, source: Argument, target: Argument) -> Link:
    """The atom for role(source, target). Atoms hold properties, never inverses."""
    return (role[1:], target, source) if is_inverse(role) else (role, source, target)


class SourceAxiom(Protocol):
    """An axiom as the user wrote it."""

    def render(self, name: Callable[[Term], str]) -> str:
        """The axiom in Manchester-like words, with each term written by `name`."""


# The user's axioms that a rule follows from; none for a rule that only defines a helper.
Origin: TypeAlias = Collection[SourceAxiom]


class Inclusion(NamedTuple):
    """The rule body₁(x) ∧ … ∧ bodyₙ(x) → head(x).

    The body is sorted, and is owl:Thing alone where it would be empty.
    """

    body: tuple[Concept, ...]
    head: Concept
    origin: Origin = ()


class Restriction(NamedTuple):
    """The rule role(x, y) ∧ filler(y) → head(x). Also stands for domains, ranges and allValuesFrom."""

    role: Role
    filler: Concept
    head: Concept
    origin: Origin = ()


class Folding(NamedTuple):
    """The rule that head(x) holds where x implies one y with filler(y) and each of roles(x, y).

    Only queries give rise to these.
    """

    roles: tuple[Role, ...]
    filler: Concept
    head: Concept
    origin: Origin = ()


class Existential(NamedTuple):
    """The rule trigger(x) → ∃y role(x, y) ∧ filler(y)"""

    trigger: Concept
    role: Role
    filler: Concept
    origin: Origin = ()


class ValueLink(NamedTuple):
    """The hasValue rule trigger(x) → role(x, value)"""

    trigger: Concept
    role: Role
    value: Term
    origin: Origin = ()


class SubRole(NamedTuple):
    """The rule sub(x, y) → sup(x, y)"""

    sub: Role
    sup: Role
    origin: Origin = ()


class Chain(NamedTuple):
    """The rule steps₁(x, y) ∧ … ∧ stepsₙ(w, z) → sup(x, z), with two steps or more. Transitivity is a chain."""

    steps: tuple[Role, ...]
    sup: Role
    origin: Origin = ()


class Reflexive(NamedTuple):
    """The rule that role(x, x) holds for every individual."""

    role: Role
    origin: Origin = ()


class AtMostOne(NamedTuple):
    """The constraint trigger(x) ∧ role(x, y) ∧ filler(y) ∧ role(x, z) ∧ filler(z) → y = z"""

    trigger: Concept
    role: Role
    filler: Concept
    origin: Origin = ()

    @property
    def most(self) -> int:
        return 1


class AtMost(NamedTuple):
    """The constraint trigger(x) → x has no more than `most` (2 or more) values y of the role with filler(y)."""

    trigger: Concept
    role: Role
    filler: Concept
    most: int
    origin: Origin = ()


class Key(NamedTuple):
    """The constraint keyed(x) ∧ keyed(y) → x = y, where x and y have names and share a value of each of the roles."""

    roles: tuple[Role, ...]
    keyed: Concept
    origin: Origin = ()

    def shared_by_two(self) -> list[Atom]:
        """The atoms by which the variables 0 and 1 have the same key."""
        links: list[Atom] = [edge(role, end, 2 + n) for end in (0, 1) for n, role in enumerate(self.roles)]
        return [*links, *((self.keyed, end) for end in (0, 1) if self.keyed != THING)]


class DisjointRoles(NamedTuple):
    """The constraint first(x, y) ∧ second(x, y) → ⊥. An asymmetric property is disjoint from its inverse."""

    first: Role
    second: Role
    origin: Origin = ()


class Irreflexive(NamedTuple):
    """The constraint role(x, x) → ⊥"""

    role: Role
    origin: Origin = ()


# Each member of an enumeration takes a verdict of its own, and so does each pair where two values are missing.
MOST_OFFERED = 32


class Enumeration(NamedTuple):
    """The constraint trigger(x) → x ∈ members. With over `MOST_OFFERED`, a fresh individual stands for any of them."""

    members: tuple[Term, ...]
    trigger: Concept
    origin: Origin = ()


Constraint: TypeAlias = AtMostOne | AtMost | Key | DisjointRoles | Irreflexive | Enumeration
Rule: TypeAlias = Inclusion | Restriction | Folding | Existential | ValueLink | SubRole | Chain | Reflexive | Constraint
