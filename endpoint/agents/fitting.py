"""Keeps a reply within its size. What matters comes first, and a query is shown whole or not at all."""

import json
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from sparql_abduct.results.prose import printable

# A text, or ever shorter wordings of one.
ReplyPart: TypeAlias = str | Iterable[str]

# With the protocol's envelope, a reply of this size stays under 4,000 bytes.
REPLY_BYTES = 3_700
_SENTENCE_BYTES = 600
_CUT = "…"


def size_of(text: str) -> int:
    """The most bytes that the text takes as a string of JSON, with a line end after it."""
    return len(json.dumps(printable(text)))


def clipped(text: str, most: int = _SENTENCE_BYTES) -> str:
    """The text, without its middle if it is too long. The end of a message often says what to do."""
    if size_of(text) <= most:
        return text

    def ends(length: int) -> str:
        return f"{text[: 2 * length]}{_CUT}{text[len(text) - length :]}"

    lengths = range(1, min(len(text), most) // 3 + 1)
    return ends(bisect_right(lengths, most, key=lambda length: size_of(ends(length))))


def fitted(parts: Iterable[ReplyPart], most: int = REPLY_BYTES) -> str:
    """The parts, each on its own lines, and in the first of its wordings that fits. One with none is left out."""
    kept = []
    for part in parts:
        wordings = [part] if isinstance(part, str) else part
        if text := next((each for each in wordings if size_of(each) <= most), ""):
            kept.append(printable(text))
            most -= size_of(text)
    return "\n".join(kept)


def first_lines(lines: Sequence[str], most: int) -> Sequence[str]:
    """As many of the first lines as fit."""
    for count, line in enumerate(lines):
        most -= size_of(line)
        if most < 0:
            return lines[:count]
    return lines
