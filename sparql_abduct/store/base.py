"""The interface through which the engine reads a triplestore."""

from collections.abc import Sequence
from typing import Protocol

from sparql_abduct.errors import StoreError
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.runtime.deadline import Deadline


class CutReply(Exception):
    """The store sent only a part of a reply, and paging could not complete it."""

    def __init__(self, message: str, triples: Sequence[Triple] = ()) -> None:
        super().__init__(message)
        self.triples = triples


class CutAtTimeLimit(CutReply):
    """The error of a store that sent what it had found when its own time limit came."""


class StoreUnavailableError(StoreError):
    """The error of a store that cannot be reached or is busy, which says nothing about the query."""


class Store(Protocol):
    """A triplestore, as the engine reads it.

    A reply is whole, or the call raises CutReply, StoreError or OutOfTime.

    `graphs` are the IRIs whose merge is the default graph; none leaves the choice to the store's settings.
    Blank node labels mean something only within one reply.
    """

    def construct(self, pattern: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[Triple]:
        """The triples of CONSTRUCT { ?s ?p ?o } WHERE { pattern }."""

    def select(self, query: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[dict[str, Term]]:
        """The rows of a SELECT, by variable name. An ASK gives one empty row when true, and none when false."""
