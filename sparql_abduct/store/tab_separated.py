"""The reader of rows as tab-separated values. They are a third as long as JSON, and most cells are terms already."""

import re
from collections.abc import Iterable

import pyoxigraph

from sparql_abduct.files.oxigraph_terms import term_of
from sparql_abduct.logic.terms import Term
from sparql_abduct.runtime.deadline import Deadline

MEDIA_TYPE = "text/tab-separated-values"

_IRI = r'<[^\x00-\x20<>"{}|^`\\]*>'
# An IRI, a blank node or a string that needs no escape. A number is short for a typed literal, and is not among them.
_TERM = re.compile(rf'{_IRI}|_:[A-Za-z0-9]+|"[^\x00-\x1f"\\\x7f\ufffe\uffff]*"(?:@[a-z0-9-]+)?')


def read_rows(body: bytes, deadline: Deadline) -> tuple[list[str], list[dict[str, Term]]]:
    """The variables and the rows of a SELECT. A true ASK is one empty row.

    A body that breaks off, ends in a message or has an illegal IRI raises ValueError or SyntaxError.
    """
    if body in (b"true", b"false"):
        return [], [{}] if body == b"true" else []
    head, *lines, rest = body.decode().split("\n")
    names = head.split("\t")
    if rest or (head and not all(name.startswith("?") for name in names)):
        raise ValueError("the table is not whole")
    names = [name[1:] for name in names]
    terms = _Terms()
    rows = [
        {name: terms[cell] for name, cell in zip(names, line.split("\t"), strict=True) if cell}
        for line in deadline.watch(lines, width=len(names))
    ]
    return list(filter(None, names)), rows


class _Terms(dict[str, Term]):
    """The term of each cell. It is read when it is first met, and shared by all rows."""

    def __missing__(self, cell: str) -> Term:
        term = self[cell] = cell if _TERM.fullmatch(cell) else _parsed(cell)
        return term


def _parsed(cell: str) -> Term:
    table = pyoxigraph.parse_query_results(f"?cell\n{cell}\n", pyoxigraph.QueryResultsFormat.TSV)
    assert isinstance(table, Iterable)
    return term_of(next(iter(table))[0])
