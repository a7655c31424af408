"""The literals of the embedded store's sources as they were written, which the store itself forgets."""

import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

import pyoxigraph

from sparql_abduct.errors import InputError
from sparql_abduct.files.rdf import Source, load
from sparql_abduct.files.unpacking import STANDARD_INPUT
from sparql_abduct.logic.terms import XSD, Term

# Spellings are looked for in so many triples of each source.
FIRST_TRIPLES = 50_000


class _Enough(Exception):
    """The signal that ends the reading of a source."""


class WrittenLiterals:
    """The typed literals at the start of each source. A source is read again only once they are asked for."""

    def __init__(self) -> None:
        self._unread: list[Source] = []
        self._values: dict[tuple[Term, Term], list[Term]] = defaultdict(list)

    def add(self, source: Source) -> None:
        """Notes a source to read later, unless it is a pipe, which cannot be read again."""
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        if path is None or (path != STANDARD_INPUT and os.path.isfile(path)):
            self._unread.append(source)

    def values(self, subject: Term, name: Term) -> list[Term]:
        """The typed literals that the sources give the subject by this property, as they were written."""
        unread, self._unread = self._unread, []
        for source in unread:
            # A file may have been changed or removed since.
            with suppress(_Enough, InputError, OSError):
                load(source, self._note)
        return self._values.get((subject, name), [])

    def _note(self, quads: Iterable[pyoxigraph.Quad]) -> None:
        for number, quad in enumerate(quads, 1):
            value = quad.object
            if isinstance(value, pyoxigraph.Literal) and not value.language and value.datatype.value != f"{XSD}string":
                self._values[str(quad.subject), str(quad.predicate)].append(str(value))
            if number == FIRST_TRIPLES:
                raise _Enough
