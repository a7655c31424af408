"""The literals of the embedded store's sources as they were written, which the store itself forgets."""

from collections import defaultdict
from contextlib import suppress

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import Term, is_literal
from sparql_abduct.sources.rdf import Source, first_triples

FIRST_TRIPLES = 50_000


class WrittenLiterals:
    """The typed literals at the start of each source. A source is read again only once they are asked for."""

    def __init__(self) -> None:
        self._unread: list[Source] = []
        self._values: dict[tuple[Term, Term], list[Term]] = defaultdict(list)

    def add(self, source: Source) -> None:
        self._unread.append(source)

    def values(self, subject: Term, name: Term) -> list[Term]:
        unread, self._unread = self._unread, []
        for source in unread:
            # A file may have been changed or removed since.
            with suppress(InputError, OSError):
                for triple in first_triples(source, FIRST_TRIPLES):
                    if is_literal(triple[2]) and triple[2][-1] == ">":
                        self._values[triple[:2]].append(triple[2])
        return self._values.get((subject, name), [])
