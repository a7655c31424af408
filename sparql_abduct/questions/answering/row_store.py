"""A store in memory that holds the rows of patterns, for the rest of a query to be run around them.

Unlike VALUES, it can hold blank nodes and graphs, and it has indexes.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from typing import Any, TypeAlias

import pyoxigraph

from sparql_abduct.logic.terms import ABD, STORED_BLANK, Term, is_blank
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.embedded_protocol import BASE, reply_from_child
from sparql_abduct.store.outside_calls import confined
from sparql_abduct.store.protocol import Reply

_TABLE = f"<{ABD}table>"
_ROWS_A_LOAD = 10_000

# A row, as its columns and their terms.
Cells: TypeAlias = Iterable[tuple[str, Term]]


class RowStore:
    """Tables of rows, written as triples so that SPARQL can read them."""

    def __init__(self) -> None:
        self._tables: list[tuple[int, Iterable[Cells], Term | None]] = []
        self._blanks: dict[Term, Term] = {}

    def add(self, table: int, rows: Iterable[Cells], graph: Term | None = None) -> None:
        """Adds a table, whose rows are read only by `reply`. One with no rows still makes its graph exist."""
        self._tables.append((table, rows, graph))

    def reply(self, query: str, accept: str, deadline: Deadline) -> Reply:
        """Runs a query over the tables.

        Neither the load nor the query can be cancelled, so a child process does both.
        """

        def result() -> Any:
            store, statements = pyoxigraph.Store(), self._statements()
            while text := "\n".join(islice(statements, _ROWS_A_LOAD)):
                store.extend(pyoxigraph.parse(text, pyoxigraph.RdfFormat.TRIG, base_iri=BASE))
            return store.query(confined(query, "query", ()), base_iri=BASE)

        return reply_from_child(result, accept, deadline)

    def _statements(self) -> Iterator[str]:
        numbers = count()
        for table, rows, graph in self._tables:
            yield f"{graph or ''} {{ {_TABLE} {_TABLE} {_TABLE} }}"
            for row in rows:
                cells = "".join(f" ; {_column(table, column)} {self._cell(term)}" for column, term in row)
                yield f"{graph or ''} {{ <{ABD}row:{next(numbers)}> {_TABLE} {table}{cells} }}"

    def _cell(self, term: Term) -> Term:
        if is_blank(term) or term.startswith(STORED_BLANK):
            return self._blanks.setdefault(term, f"_:b{len(self._blanks)}")
        return term


def rows_pattern(table: int, columns: Sequence[str]) -> str:
    """Matches each row of a table in which all columns are bound."""
    cells = [f"{_column(table, column)} {column}" for column in columns] or [f"{_TABLE} {table}"]
    return f"[] {' ; '.join(cells)} ."


def partial_rows_pattern(table: int, columns: Sequence[str], row: str) -> str:
    """Matches each row of a table, with the variable `row` for it."""
    cells = (f"OPTIONAL {{ {row} {_column(table, column)} {column} }}" for column in columns)
    return " ".join([f"{row} {_TABLE} {table}", *cells])


def _column(table: int, column: str) -> Term:
    return f"<{ABD}column:{table}:{column.encode().hex()}>"
