"""The interface through which a proxy passes requests of the SPARQL Protocol to a triplestore."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol, TypeAlias

from sparql_abduct.deadline import Deadline
from sparql_abduct.store.base import Store

Operation: TypeAlias = Literal["query", "update"]
Parameters: TypeAlias = Sequence[tuple[str, str]]

JSON_RESULTS = "application/sparql-results+json"
# The Accept header for rows, in the formats that `read_table` takes.
ROWS = f"{JSON_RESULTS}, application/sparql-results+xml;q=0.5"


@dataclass(frozen=True)
class Reply:
    """A reply of the SPARQL Protocol. Reading `body` to its end, or closing it, frees the connection or process.

    A body that breaks off raises CutReply or OutOfTime. `headers` are those that a client needs to see:
    Retry-After, and the store's own signs of a partial result.
    """

    status: int
    content_type: str
    body: Generator[bytes, None, None]
    headers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def message(cls, status: int, text: str = "") -> "Reply":
        return cls(status, "text/plain; charset=utf-8", (piece for piece in [text.encode()]))

    def read(self) -> bytes:
        return b"".join(self.body)


class ProtocolStore(Store, Protocol):
    """A store that also takes requests of the SPARQL Protocol as they are.

    Safe to share between threads, and to use after a fork.
    """

    @property
    def identity(self) -> str:
        """Names the store in messages and cache keys. It holds no secret."""

    @property
    def persistent(self) -> bool:
        """Whether the data outlives this process."""

    def forward(
        self,
        text: str,
        deadline: Deadline,
        *,
        operation: Operation = "query",
        parameters: Parameters = (),
        accept: str = "*/*",
    ) -> Reply:
        """The store's own reply to a request, refusals included. `parameters` are default-graph-uri and the like."""

    def update(self, text: str, deadline: Deadline | None = None) -> None:
        """Run a SPARQL Update. A refusal raises InputError or StoreError."""
