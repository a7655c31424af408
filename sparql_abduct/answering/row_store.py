"""A store in memory that holds the rows of patterns, for the rest of a query to be run around them.

Unlike VALUES, it can hold blank nodes and graphs, and it has indexes.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import ABD, STORED_BLANK, Term, is_blank
from sparql_abduct.store.embedded import EmbeddedStore

_TABLE = f"<{ABD}table>"


class RowStore:
    """Tables of rows, written as triples so that SPARQL can read them."""

    def __init__(self) -> None:
        self._statements: list[str] = []
        self._blanks: dict[Term, Term] = {}
        self._rows = count()

    def add(self, table: int, rows: Iterable[Mapping[str, Term]], graph: Term | None = None) -> None:
        """Each row gives terms by column. A table with no rows still makes its graph exist."""
        triples = [f"{_TABLE} {_TABLE} {_TABLE} ."]
        for row in rows:
            cells = "".join(f" ; {_column(table, column)} {self._cell(term)}" for column, term in row.items())
            triples.append(f"<{ABD}row:{next(self._rows)}> {_TABLE} {table}{cells} .")
        text = "\n".join(triples)
        self._statements.append(f"GRAPH {graph} {{ {text} }}" if graph else text)

    def store(self, deadline: Deadline) -> EmbeddedStore:
        store = EmbeddedStore()
        store.update(f"INSERT DATA {{ {' '.join(self._statements)} }}", deadline)
        return store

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
