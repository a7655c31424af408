"""The stored facts, as the reasoner reads them."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, Protocol

from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import Atom, Term


class Sources(NamedTuple):
    """Where an open scan looks: the members of classes, the subjects of roles, or all individuals."""

    classes: tuple[Term, ...] = ()
    roles: tuple[Role, ...] = ()
    everyone: bool = False


class Scan(NamedTuple):
    """The individuals that a scan of the data found, and whether those are all."""

    # The individuals found, by the class or role that they were found with; by owl:Thing for `everyone`.
    members: dict[str, Sequence[Term]]
    is_whole: bool


class Facts(Protocol):
    """A reader that does not know yet returns None and notes the question, for `fetch` to ask with all others.

    So the reasoner does no I/O, and one request serves every goal that waits.
    """

    def types(self, individual: Term) -> frozenset[Term] | None: ...

    def has(self, role: Role, term: Term) -> bool | None: ...

    def narrowed(self, roles: Sequence[Role], term: Term) -> Sequence[Role] | None:
        """Those of the roles that the term has, and perhaps more of them. It spares asking for thousands one by one."""

    def has_link(self, name: Term, subject: Term, value: Term) -> bool | None: ...

    def links(self, role: Role, term: Term, enough: float = ...) -> Collection[Term] | None:
        """The term's neighbours: all of them, or at least `enough`."""

    def scan(self, sources: Sources, window: float) -> Scan | None:
        """All members of the sources, or at least `window` of them."""

    def vocabulary(self, classes: Sequence[Term], properties: Sequence[Term]) -> frozenset[Term] | None:
        """The classes and properties among these that the data uses, and perhaps more of them."""

    def as_stored(self, fact: Atom) -> Sequence[Atom]:
        """A fact that was read, as the data has it: under other names perhaps, with the owl:sameAs links to those."""

    def expect(self, individuals: Iterable[Term]) -> None:
        """Notes that questions about these individuals will come."""

    def fetch(self) -> None: ...
