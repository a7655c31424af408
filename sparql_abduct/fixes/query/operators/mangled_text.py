"""The stored spelling of a text that a filter has with other accents, quotes, spacing or encoding.

data:       :a :name "Fish & Chips" . :b :name "Pie" .
query:      SELECT ?x { ?x :name ?n FILTER(CONTAINS(?n, "h &amp; C")) }
expected:   x=:a
corrected:  SELECT ?x { ?x :name ?n FILTER(CONTAINS(?n, "h & C")) }
"""

import html
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from urllib.parse import unquote

from sparql_abduct.evidence.names.local_names import split_words, without_accents
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP
from sparql_abduct.fixes.query.rejections import (
    Rejection,
    escaped,
)
from sparql_abduct.logic.terms import has_datatype
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
    SparqlExpression,
)

# One character: percent-encoded, an entity, an escape (SQL's too), UTF-8 that was read as Windows-1252, or plain.
_CHARACTER = re.compile(
    r"(?:%[0-9A-Fa-f]{2})+|&(?:amp;)*#?\w+;|\\u[0-9A-Fa-f]{4}|\\['\"]|''|[ÂÃÄÅ][^\x00-\x7f]|â€.|.", re.DOTALL
)
# Each apostrophe and quotation mark becomes the plain one. Spaces, underscores and dashes go.
_PLAIN_SIGNS = str.maketrans("\u2018\u2019\u02bc`\xb4“”„", "'" * 5 + '"' * 3, " \t\n\xa0_-\u2010\u2011\u2013\u2014")
_SHORTEST = 3


@REJECTION.operator
def in_stored_spelling(rejection: Rejection) -> Iterator[Reading]:
    """The reading with each text of the test decoded, and else the one with each as the rows have it."""
    decodings, respellings = [], []
    for demand, subject, literal in _texts_sought(rejection):
        written = literal_parts(literal.value).lexical
        if (decoded := "".join(map(_decoded, _CHARACTER.findall(written)))) != written:
            decodings.append(rejection.with_text(literal, decoded))
        for text in _respelt(demand.operator, written, rejection.texts(subject))[:1]:
            respellings.append(rejection.with_text(literal, text))
    if decodings and rejection.passing(decodings):
        yield from rejection.reworded(
            decodings, "Write the characters themselves in the text, and not their escape codes.", SLIP.of()
        )
        return
    texts = (text for _, subject, _ in _texts_sought(rejection) for text in rejection.texts(subject))
    is_data_mangled = any(
        _decoded(each) != each and each[0] != "%" for text in texts for each in _CHARACTER.findall(text)
    )
    measure = GUESS.of() if is_data_mangled else SLIP.of()
    yield from rejection.reworded(respellings, "Spell the text as the data does.", measure)


def _texts_sought(rejection: Rejection) -> Iterator[tuple[Operation, SparqlExpression, Node]]:
    """Each demand that compares something with a text, that thing, and the text."""
    test = rejection.test
    yield from ((search, search.operands[0], literal) for search, literal in rejection.tests_of_text())
    for demand in (each for each in test.demands if each.operator in ("=", "IN")):
        for subject in (each for each in demand.operands if not test.literal(each)):
            literals = filter(None, map(test.literal, demand.operands))
            yield from ((demand, subject, each) for each in literals if not has_datatype(each.value))


def _respelt(operator: str, written: str, texts: Sequence[str]) -> list[str]:
    """The constants for this operator that find what the written one is another spelling of."""
    if operator in ("=", "IN"):
        return [text for text in texts if _plain(text) == _plain(written) != ""]
    start, end = ("^" * written.startswith("^"), "$" * written.endswith("$")) if operator == "REGEX" else ("", "")
    sought = written.removeprefix(start).removesuffix(end)
    parts = [part for text in texts if (part := _part_spelt_like(sought, text))]
    if operator == "REGEX":
        # The same text differs as a pattern if it has signs such as `(` or `+`.
        parts = [start + escaped(part) + end for part in parts]
    return [part for part in parts if part.casefold() != written.casefold()]


def _part_spelt_like(sought: str, text: str) -> str | None:
    characters, wanted = _CHARACTER.findall(text), _plain(sought)
    # For each letter of the plain text, the character that it comes from.
    origins = [index for index, each in enumerate(characters) for _ in _plain(each)]
    found = "".join(map(_plain, characters)).find(wanted)
    if found < 0 or not wanted:
        return None
    first, last = origins[found], origins[found + len(wanted) - 1]
    part = "".join(characters[first : last + 1])
    # Across other spacing, letters may line up by chance, as "ant" does in "an ton".
    is_inside_word = any(each[-1:].isalpha() for each in characters[max(first - 1, 0) : first])
    is_spaced_alike = split_words(part) == split_words(sought) and sought == sought.strip()
    return part if is_spaced_alike or (len(wanted) > _SHORTEST and not is_inside_word) else None


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    decoded = "".join(map(_decoded, _CHARACTER.findall(text)))
    return without_accents(decoded.translate(_PLAIN_SIGNS)).casefold()


def _decoded(character: str) -> str:
    if len(character) == 1:
        return character
    if character == "''":
        return "'"
    if character[0] == "%":
        return unquote(character)
    if character[0] == "&":
        return html.unescape(html.unescape(character))
    if character[0] == "\\":
        code = int(character[2:], 16) if character[1] == "u" else ord(character[1])
        return character if 0xD800 <= code <= 0xDFFF else chr(code)
    for encoding in "cp1252", "latin-1":
        with suppress(UnicodeError):
            return character.encode(encoding).decode()
    return character
