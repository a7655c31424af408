"""One part of a regular expression made wider, where the expected tuple's value matches all the rest.

data:       :a :code "INV-2014-north-17" . :b :code "INV-2015-north-3" .
query:      SELECT ?x { ?x :code ?c FILTER(REGEX(?c, "^INV-2014-north-[0-9]+$")) }
expected:   x=:b
corrected:  SELECT ?x { ?x :code ?c FILTER(REGEX(?c, "^INV-[0-9]{4}-north-[0-9]+$")) }
"""

import re
from collections.abc import Iterator, Sequence

from sparql_abduct.evidence.names.similarity import is_misspelling
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rejections import (
    Rejection,
)
from sparql_abduct.reasoner.values.literals import literal_parts

# The share of the pattern's characters that the edit leaves as they are, less a half.
PATTERN_KEPT = Signal("pattern-kept", 5)

_PART = re.compile(
    r"(?P<set>\[(?!\^)(?:\\.|[^\]\\])+\])|\[(?:\\.|[^\]\\])+\]|\\[pP]\{[^}]*\}|\\.|\(\?\w*[:)]"
    r"|(?P<choice>\(\w+(?:\|\w+)+\))|(?P<count>\{\d+(?:,\d+)?\})|(?P<digits>\d+)|(?P<word>[^\W\d_]+)|(?P<gap>[ _-])"
)
_PIECES_TRIED, _PATTERNS_TRIED = 12, 60


@REJECTION.operator
def with_wider_part(rejection: Rejection) -> Iterator[Reading]:
    """The reading with the first widening that passes. Without an expected tuple, some widening always would."""
    for search, literal in rejection.tests_of_text() if rejection.case.answer else ():
        if search.operator != "REGEX":
            continue
        pattern = literal_parts(literal.value).lexical
        for part, wider in list(_widenings(pattern, rejection.texts(search.operands[0])))[:_PATTERNS_TRIED]:
            kept = 1 - len(part[0]) / len(pattern)
            edit = rejection.with_text(literal, pattern[: part.start()] + wider + pattern[part.end() :])
            if kept > 0.5 and rejection.passing([edit]):
                measures = [GUESS.of(), PATTERN_KEPT.of(kept - 0.5)]
                advice = f"Replace `{part[0]}` with `{wider}` in the regular expression."
                yield from rejection.reworded([edit], advice, *measures)
                break


def _widenings(pattern: str, texts: Sequence[str]) -> Iterator[tuple[re.Match[str], str]]:
    """Each part of the pattern with what might take its place. The general forms come before those from the texts."""
    parts = list(_PART.finditer(pattern))
    for part in parts:
        if part["digits"]:
            yield part, f"[0-9]{{{len(part[0])}}}"
        elif part["count"]:
            yield part, "+"
        elif part["gap"]:
            yield part, "[ _-]?"
    words = dict.fromkeys(word for text in texts for word in re.findall(r"[^\W\d_]+", text) if word not in pattern)
    for part in parts:
        # A word of the same length is likeliest to stand in the same place.
        for word in sorted(words, key=lambda word: abs(len(word) - len(part[0])))[:_PIECES_TRIED]:
            if part["choice"]:
                yield part, f"{part[0][:-1]}|{word})"
            elif part["word"] and not is_misspelling(part[0].lower(), word.lower()) and part[0].lower() != word.lower():
                yield part, f"({part[0]}|{word})"
    letters = dict.fromkeys(letter for text in texts for letter in text if letter.isalpha())
    yield from ((part, f"[{letter}{part[0][1:]}") for part in parts if part["set"] for letter in letters)
