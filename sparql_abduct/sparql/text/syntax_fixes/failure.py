"""A text that is no valid query, as the edits see it, and the type of an edit that they propose."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from typing import NamedTuple

from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.grouping import GroupingFault
from sparql_abduct.sparql.text.parser import expression_end
from sparql_abduct.sparql.text.syntax import Query, Span
from sparql_abduct.sparql.text.tokens import Token, token_at

# The chance that an edit which lets the parser get further is the one that was meant.
SURE, LIKELY, POSSIBLE = 0.98, 0.8, 0.4

MODIFIERS = ("GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET")
_TOKENS_AHEAD = 400
_CLOSERS = {"(": ")", "{": "}", "[": "]"}


class SmallEdit(NamedTuple):
    """A change of the text that may be what was meant."""

    # What to do, as a sentence.
    message: str
    chance: float
    edits: tuple[TextEdit, ...]


def replacing(start: int, end: int, text: str, message: str, chance: float = SURE) -> SmallEdit:
    return SmallEdit(message, chance, (TextEdit(Span(start, end), text),))


def quoted(text: str) -> str:
    line = " ".join(text.split())
    return f"`{line if len(line) <= 60 else line[:59] + '…'}`"


@dataclass(frozen=True)
class Failure:
    """The first error in a text. Tokens are addressed by their distance from the one at which it lies."""

    text: str
    position: int
    # Those that the text declares before the error, and those that need no declaration.
    prefixes: Mapping[str, str]
    # For a text that fits the grammar, and breaks the rules on grouping.
    query: Query | None = None
    faults: tuple[GroupingFault, ...] = ()

    def __getitem__(self, offset: int) -> Token:
        """The token so far from the error. Beyond the text's ends it is of the kind `end`."""
        index = self._index + offset
        edge = 0 if index < 0 else len(self.text)
        return self._tokens[index] if 0 <= index < len(self._tokens) else Token("end", "", edge, edge)

    @property
    def earlier(self) -> range:
        """The offsets of the tokens before the error, nearest first."""
        return range(-1, -self._index - 1, -1)

    def last(self, *kinds: str) -> int | None:
        """The offset of the nearest earlier token of one of these kinds."""
        return next((offset for offset in self.earlier if self[offset].kind in kinds), None)

    @cached_property
    def open_brackets(self) -> list[int]:
        """The offsets of the brackets that are open at the error, outermost first."""
        found: list[int] = []
        for offset in reversed(self.earlier):
            if self[offset].kind in _CLOSERS:
                found.append(offset)
            elif found and self[offset].kind in _CLOSERS.values():
                found.pop()
        return found

    def closer_of(self, offset: int) -> int | None:
        """The offset of the bracket that closes the one at this offset."""
        opener, depth = self[offset].kind, 0
        while opener in _CLOSERS and (kind := self[offset].kind) != "end":
            depth += (kind == opener) - (kind == _CLOSERS[opener])
            if not depth:
                return offset
            offset += 1
        return None

    def expression_from(self, offset: int) -> Span | None:
        """The longest expression that starts at this token."""
        end = expression_end(self.text, self[offset].start, self.prefixes)
        return None if end is None else Span(self[offset].start, end)

    def source(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def starts_line(self, offset: int) -> bool:
        return "\n" in self.text[self[offset - 1].end : self[offset].start]

    def unused_variable(self, stem: str) -> str:
        taken = set(re.findall(r"[?$](\w+)", self.text))
        return next(f"?{stem}{number}" for number in chain([""], count(2)) if f"{stem}{number}" not in taken)

    @cached_property
    def _tokens(self) -> list[Token]:
        found, ahead = [token_at(self.text, 0)], 0
        while found[-1].kind != "end" and ahead < _TOKENS_AHEAD:
            found.append(token_at(self.text, found[-1].end))
            ahead += found[-1].start >= self.position
        return found

    @cached_property
    def _index(self) -> int:
        return bisect_left(self._tokens, self.position, key=lambda token: token.start)
