"""The interface through which a proxy passes requests of the SPARQL Protocol to a triplestore."""

from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from io import BytesIO
from typing import Literal, Protocol, TypeAlias

from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.base import Store

ProtocolOperation: TypeAlias = Literal["query", "update"]
Parameters: TypeAlias = Sequence[tuple[str, str]]

JSON_RESULTS = "application/sparql-results+json"
# The Accept header for rows, in the formats that `read_table` takes.
ROWS = f"{JSON_RESULTS}, application/sparql-results+xml;q=0.5"
_ROW_CAP, _SQL_STATE = "X-SPARQL-MaxRows", "X-SQL-State"
PASSED_HEADERS = ("Retry-After", _ROW_CAP, _SQL_STATE, "X-SQL-Message")
# The bytes, their decoded text and the rows are all held at one time.
_GROWTH_WHEN_PARSED = 4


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

    @property
    def media_type(self) -> str:
        return self.content_type.partition(";")[0].strip().lower()

    @property
    def is_cut(self) -> bool:
        """Whether the store says that it stopped at its row cap or its time limit."""
        return _ROW_CAP in self.headers or self.status == 206 or self.met_time_limit

    @property
    def met_time_limit(self) -> bool:
        """Whether Virtuoso stopped at its own time limit. Aggregates are then partial too, so no row can be trusted."""
        return self.headers.get(_SQL_STATE) == "S1TAT"

    def read(self, deadline: Deadline | None = None) -> bytes:
        """The whole body, which must fit in memory once it is parsed."""
        with closing(self.body):
            return joined(self.body, deadline or Deadline())


def joined(pieces: Iterable[bytes], deadline: Deadline) -> bytes:
    """The pieces of a body as one."""
    body = BytesIO()
    for piece in pieces:
        body.write(piece)
        deadline.check_bytes(body.tell() * _GROWTH_WHEN_PARSED)
    return body.getvalue()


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

    def is_virtuoso(self, deadline: Deadline) -> bool:
        """Whether the store is Virtuoso, which gets some standard queries wrong."""

    def forward(
        self,
        text: str,
        deadline: Deadline,
        *,
        operation: ProtocolOperation = "query",
        parameters: Parameters = (),
        accept: str = "*/*",
    ) -> Reply:
        """The store's own reply to a request, refusals included. `parameters` are default-graph-uri and the like.

        No listener is told of an update, since a proxy has other processes to tell as well.
        """

    def update(self, text: str, deadline: Deadline | None = None) -> None:
        """Run a SPARQL Update, and tell the listeners. A refusal raises InputError or StoreError."""
