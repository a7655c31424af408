"""Completing a SELECT that the store cut at its row cap."""

from collections.abc import Callable
from itertools import pairwise

from sparql_abduct.logic.terms import Term, is_blank
from sparql_abduct.sparql.text.scanning import outer_tokens
from sparql_abduct.store.replies import ReplyTable

# Past this, the rows would cost the service its memory, and sorting them again for each page would hurt the store.
MOST_ROWS = 250_000


class CannotPage(Exception):
    """The error that pages would not add up to the whole reply."""


def limit_of(query: str) -> int | None:
    """The query's own LIMIT, leaving those of its subqueries aside."""
    words = (token[0].upper() for token in outer_tokens(query))
    return next((int(number) for word, number in pairwise(words) if word == "LIMIT" and number.isdecimal()), None)


def count_query(query: str) -> str:
    """A query that counts the rows of this one."""
    prologue, body = _split(query)
    return f"{prologue}SELECT (COUNT(*) AS ?rowsInAll) WHERE {{ {{ {body}\n}} }}"


def count_in(table: ReplyTable) -> int:
    """The number in the reply to a `count_query`."""
    try:
        return int(table.rows[0]["rowsInAll"].split('"')[1])
    except (LookupError, ValueError):
        raise CannotPage("it gave no count of the rows") from None


def all_rows(
    query: str, first: ReplyTable, total: int, run: Callable[[str], ReplyTable], *, stable_blanks: bool
) -> list[dict[str, Term]]:
    """The `total` rows of a query, of which `first` has as many as the store sends at once."""
    if total > MOST_ROWS:
        raise CannotPage(f"{total:,} rows are too many to page through")
    prologue, body = _split(query)
    variables = " ".join(f"?{name}" for name in first.variables)
    if not any(token[0].upper() == "ORDER" for token in outer_tokens(body)):
        body = f"SELECT {variables} WHERE {{ {{ {body}\n}} }} ORDER BY {variables}"
    rows: list[dict[str, Term]] = []
    pages_with_blanks = 0
    while len(rows) < total:
        # Virtuoso refuses an OFFSET past 10,000 unless the sorting is in a subselect.
        page = run(f"{prologue}SELECT {variables} WHERE {{ {{ {body}\n}} }} LIMIT {len(first.rows)} OFFSET {len(rows)}")
        if not page.rows:
            break
        rows += page.rows
        pages_with_blanks += any(is_blank(term) for row in page.rows for term in row.values())
        if pages_with_blanks > 1 and not stable_blanks:
            raise CannotPage("its blank nodes cannot be matched from page to page")
    if len(rows) != total:
        raise CannotPage("the data changed between pages")
    return rows


def _split(query: str) -> tuple[str, str]:
    """The prologue, and the SELECT that can be nested in another."""
    start = next((token.start() for token in outer_tokens(query) if token[0].upper() == "SELECT"), 0)
    return query[:start], query[start:]
