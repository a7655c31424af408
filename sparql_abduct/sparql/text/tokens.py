"""SPARQL's tokens, and a cursor over them that reports errors by line and column."""

import re
from collections.abc import Callable
from typing import NamedTuple

from sparql_abduct.errors import InputError
from sparql_abduct.sparql.text.syntax import Span

MAX_NESTING = 40

_LETTER = r"\w\u00b7\u0300-\u036f\u203f\u2040"
_ESCAPE = r"%[0-9A-Fa-f]{2}|\\[_~.\-!$&'()*+,;=/?\#@%]"
# files/mending.py says why a possessive group ends in `|(?!)`.
_LOCAL = rf"(?:[\w:]|{_ESCAPE})(?:\.*+(?:[{_LETTER}:\-]++|{_ESCAPE})|(?!))*+"
_TOKEN = re.compile(
    rf"""(?:[\ \t\r\n\ufeff]++|\#[^\r\n]*+)*+(?:
      (?P<variable>[?$]\w[{_LETTER}]*)
    | (?P<iri><(?:[^<>"{{}}|^`\\\x00-\x20]++|\\[uU])*+>)
    | (?P<blank>_:\w(?:\.*+[{_LETTER}\-]++)*+)
    | (?P<name>(?:[^\W\d_](?:[{_LETTER}.\-]{{0,200}}+(?<!\.)))?:(?:{_LOCAL})?)
    | (?P<string>"{{3}}(?:"{{0,2}}(?:[^"\\]|\\.))*+"{{3}}|'{{3}}(?:'{{0,2}}(?:[^'\\]|\\.))*+'{{3}}
        |"(?:[^"\\\r\n]|\\.)*+"|'(?:[^'\\\r\n]|\\.)*+')
    | (?P<number>[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)[eE][+-]?[0-9]+|[0-9]*+\.[0-9]+|[0-9]+))
    | (?P<language>@[A-Za-z]+(?:-[A-Za-z0-9]+)*)
    | (?P<word>(?i:MD5|SHA[0-9]+)|[A-Za-z][A-Za-z_]*)
    | (?P<symbol>\^\^|&&|\|\||[!<>]=|.)
    | (?P<end>\Z))""",
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    """A token of a query, with its place in the text. The kind of a keyword or symbol is that word or symbol."""

    # A keyword in capitals, a symbol, `a`, or the name of a group of the pattern above.
    kind: str
    text: str
    start: int
    end: int


def token_at(text: str, position: int) -> Token:
    """The first token from this position on. A stray character is a symbol that no rule accepts."""
    match = _TOKEN.match(text, position)
    assert match and match.lastgroup
    kind = match.lastgroup
    written = match[kind]
    start = match.start(kind)
    if kind == "symbol" or written == "a":
        kind = written
    elif kind == "word":
        kind = written.upper()
    return Token(kind, written, start, match.end())


def replace_tokens(text: str, replacement: Callable[[Token], str]) -> str:
    """The text with each token replaced, and the space between tokens kept."""
    pieces, end = [], 0
    while (token := token_at(text, end)).kind != "end":
        pieces += [text[end : token.start], replacement(token)]
        end = token.end
    return "".join(pieces)


def error_at(text: str, position: int, message: str, kind: type[InputError] = InputError) -> InputError:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return kind(f"Query, line {line}, column {column}: {message}", line=line, column=column)


def offset_of(error: InputError, text: str) -> int:
    """The position in the text that `error_at` was given."""
    assert error.line and error.column
    return sum(len(line) + 1 for line in text.split("\n")[: error.line - 1]) + error.column - 1


class Cursor:
    """A position in a query's tokens.

    It reads one token ahead, on demand, since what `<` or `-` starts depends on the rule that meets it.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.token = token_at(text, 0)
        self._end = 0
        self._depth = 0

    def advance(self) -> Token:
        token = self.token
        self._end = token.end
        self.token = token_at(self.text, token.end)
        return token

    def accept(self, kind: str) -> bool:
        found = self.token.kind == kind
        if found:
            self.advance()
        return found

    def expect(self, kind: str, wanted: str = "") -> Token:
        if self.token.kind != kind:
            raise self.unexpected(wanted or f"`{kind}`")
        return self.advance()

    def shorten_token(self, length: int) -> None:
        """Read only the first characters of the next token, as a symbol."""
        symbol, start = self.token.text[:length], self.token.start
        self.token = Token(symbol, symbol, start, start + length)

    def since(self, start: int) -> Span:
        return Span(start, self._end)

    def open(self, bracket: str) -> int:
        start = self.expect(bracket).start
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.error(f"brackets are nested more than {MAX_NESTING} deep. Flatten the query.", start)
        return start

    def close(self, bracket: str, wanted: str = "") -> None:
        self.expect(bracket, wanted)
        self._depth -= 1

    def error(self, message: str, position: int | None = None) -> InputError:
        return error_at(self.text, self.token.start if position is None else position, message)

    def unexpected(self, wanted: str) -> InputError:
        kind, written = self.token.kind, self.token.text
        if kind == "end":
            found = "the end of the text"
        elif kind in ('"', "'"):
            found = "a string that is not closed on its line"
        elif self.text.startswith("<<", self.token.start):
            found = "`<<`, which is not SPARQL 1.1"
        elif kind == "<":
            found = "`<`. An IRI ends in `>` and holds no space"
        else:
            found = f"`{written[:40]}`" if written.isprintable() else ascii(written[:40])
        return self.error(f"expected {wanted}, but found {found}.")
