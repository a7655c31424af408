"""Second spellings for the strings in a request, where a store tells apart what RDF takes for one term."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import product

from sparql_abduct.logic.terms import XSD, Term
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, insertion
from sparql_abduct.sparql.text.scanning import ScannedToken, tokens
from sparql_abduct.sparql.text.syntax import Span

_CAPITAL_TAG = re.compile(rb'(?:"@|"xml:lang"\s*:\s*"|xml:lang=")((?=[a-z0-9-]*[A-Z])[A-Za-z]+(?:-[A-Za-z0-9]+)*)')
_TAG = re.compile(r'"@[a-z]')
_MOST_TAGS = 1_000


class LanguageTags:
    """The ways in which a store writes each language tag. The engine has them in lower case, and Jena 4 minds."""

    def __init__(self) -> None:
        self._seen: frozenset[str] = frozenset()

    def learn(self, body: bytes) -> None:
        if (b'"@' in body or b"xml:lang" in body) and len(self._seen) < _MOST_TAGS:
            self._seen = self._seen.union(tag.decode() for tag in set(_CAPITAL_TAG.findall(body)))

    def spellings(self, term: Term) -> list[Term]:
        """The term with each capital tag that replies had for its own."""
        text, _, tag = term.rpartition("@")
        return [f"{text}@{each}" for each in self._written(tag) if text.endswith('"')]

    def _written(self, tag: str) -> list[str]:
        """The spellings with a capital that replies had for the tag."""
        return sorted(seen for seen in self._seen if seen.lower() == tag.lower())

    def with_second_spellings(self, query: str) -> str:
        """The query with its VALUES rows also in each spelling that the store may have."""

        def others(suffix: str) -> Iterable[str]:
            tag = suffix[1:]
            return (f"@{each}" for each in (_customary(tag), *self._written(tag))) if suffix[:1] == "@" else ()

        return _with_second_spellings(query, others) if _TAG.search(query) else query


def _customary(tag: str) -> str:
    """The language tag in the case that BCP 47 recommends: en-GB, zh-Hant."""
    first, *rest = tag.split("-")
    return "-".join([first, *({2: part.upper(), 4: part.title()}.get(len(part), part) for part in rest)])


def with_typed_strings(query: str) -> str:
    """The query with each plain string of its VALUES rows also as an xsd:string."""
    return (
        _with_second_spellings(query, lambda ending: () if ending else [f"^^<{XSD}string>"]) if '"' in query else query
    )


def _with_second_spellings(query: str, others: Callable[[str], Iterable[str]]) -> str:
    """The query with more VALUES rows. `others` gives more endings for a string, from its `@tag` or from nothing."""
    added = []
    for row in _values_rows(query):
        start, end = row[0].start(), row[-1].end()
        _as_written, *respellings = product(*_ending_choices(row, others))
        added += [insertion(start, apply_edits(query[start:end], edits) + " ") for edits in respellings]
    return apply_edits(query, added)


def _ending_choices(row: list[ScannedToken], others: Callable[[str], Iterable[str]]) -> Iterator[list[TextEdit]]:
    """For each string with no datatype, an edit of the row's text for each of its endings, the written one first."""
    for place, token in enumerate(row):
        following = row[place + 1][0] if place + 1 < len(row) else ""
        if token.lastgroup == "string" and following != "^^":
            ending = following if following.startswith("@") else ""
            start = token.end() - row[0].start()
            span = Span(start, start + len(ending))
            yield [TextEdit(span, each) for each in dict.fromkeys([ending, *others(ending)])]


def _values_rows(query: str) -> Iterator[list[ScannedToken]]:
    found = tokens(query)
    for keyword in found:
        if keyword[0].upper() != "VALUES":
            continue
        for token in found:
            if token[0] == "{":
                break
        row: list[ScannedToken] = []
        for token in found:
            is_open = bool(row) and row[0][0] == "(" and row[-1][0] != ")"
            continues = token.lastgroup == "language" or "^^" in (token[0], row and row[-1][0])
            if row and not (is_open or continues):
                yield row
                row = []
            if token[0] == "}":
                break
            row.append(token)
