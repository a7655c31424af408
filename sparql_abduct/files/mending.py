"""The mending of the flaws that dumps often have, in Turtle and the syntaxes like it. Each line keeps its number.

<http://example.org/New York>    <http://example.org/New%20York>
"colour"@en_GB                   "colour"@en-GB
rdfs:label, undeclared           <http://www.w3.org/2000/01/rdf-schema#label>
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from urllib.parse import quote

import pyoxigraph

from sparql_abduct.files.text import LONGEST_TERM_MEGABYTES
from sparql_abduct.logic.terms import STANDARD_PREFIXES

_PLACES_SHOWN = 3
# More bad lines than this number, and than this share of the good ones, are no slips: the file is in another syntax.
_FEW_LINES = 20
_FEW_SHARE = 0.1
_LONGEST_TOKEN = LONGEST_TERM_MEGABYTES << 20
_STANDARD = "|".join(STANDARD_PREFIXES)
# Before Python 3.11.5, a possessive group keeps the position of a failed last try, unless it ends in `|(?!)`.
_IRI_PART = r"(?:[A-Za-z0-9\-._~:/?@!$&'()*+,;=]++|%[0-9A-Fa-f]{2}|(?!))*+"
_STRING = (
    r'''"""(?:"{0,2}(?:[^"\\]++|\\.)|(?!))*+"""|"(?!"")(?:[^"\\\n]++|\\.)*+"|'''
    r"""'''(?:'{0,2}(?:[^'\\]++|\\.)|(?!))*+'''|'(?!'')(?:[^'\\\n]++|\\.)*+'"""
)
# Passes over all that is plainly sound, and stops at the next token that may not be.
_SUSPECT = re.compile(
    rf"""(?:[\s.;,^]++ | <{_IRI_PART}(?:\#{_IRI_PART})?> | << | {_STRING} | \#[^\n]*+
        | @(?!prefix\s)[A-Za-z0-9\-]*+(?!_)
        | (?!(?:{_STANDARD}):|(?i:prefix)\s)(?:[\w:%\-]|\\.)(?:[\w:%.\-]++|\\.)*+
        | (?!)
    )*+(?:
        (?P<iri><[^<>\n]*>)
      | (?P<tag>@[A-Za-z0-9\-]+_[\w\-]*)
      | @?(?i:prefix)\s+(?P<declared>[\w.\-]*):
      | (?P<name>(?:{_STANDARD}):[\w\-]*)
      | (?P<unclosed>"{{3}}|'{{3}})
      | . | \Z)""",
    re.VERBOSE | re.DOTALL,
)
_NOT_IN_IRI = re.compile(r'[\x00-\x20"<>{}|^`\\\x7f-\x9f\ufff0-\uffff]|%(?![0-9A-Fa-f]{2})')
_CHARACTER_ESCAPE = re.compile(r"\\u([0-9A-Ca-cEeFf][0-9A-Fa-f]{3}|[Dd][0-7][0-9A-Fa-f]{2})|\\U(000[0-9A-Fa-f]{5})")
_AUTHORITY = re.compile(r"(?:[A-Za-z][\w+.\-]*://\[[^\]/]*\])?")


class TooManyBadLines(Exception):
    """A sign that a file does not have one triple a line after all."""


@dataclass
class Flaws:
    """The counts of what was mended and skipped in one file, and the first places of each."""

    # False for a translation of the file, whose line numbers would mislead.
    has_lines: bool = True
    mended_count: int = 0
    skipped_count: int = 0
    mended: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def note_mended(self, line: int, change: str) -> None:
        self.mended_count += 1
        self._note(self.mended, line, change)

    def note_skipped(self, line: int, text: str) -> None:
        self.skipped_count += 1
        self._note(self.skipped, line, brief(text.strip()))

    def warnings(self, name: str) -> list[str]:
        unit = "line" if self.has_lines else "triple"
        kinds = (
            (self.mended_count, "bad term", "mended", self.mended),
            (self.skipped_count, f"bad {unit}", "skipped", self.skipped),
        )
        return [
            f"{name}: {count:,} {noun}{' was' if count == 1 else 's were'} {done}: {'; '.join(places)}"
            f"{'; …' if count > len(places) else '.'} The setting strict refuses such a file."
            for count, noun, done, places in kinds
            if count
        ]

    def _note(self, places: list[str], line: int, text: str) -> None:
        if len(places) < _PLACES_SHOWN:
            places.append(f"line {line}, {text}" if self.has_lines else text)


def with_terms_mended(chunks: Iterable[str], flaws: Flaws) -> Iterator[str]:
    """The text in pieces of whole lines, but where a long string goes on."""
    declared: set[str] = set()
    line, open_string = 1, ""
    for block in _whole_lines(chunks):
        text, open_string = open_string + block, ""
        pieces: list[str] = []
        done = 0
        for found in _SUSPECT.finditer(text):
            kind = found.lastgroup
            if kind == "unclosed" and len(text) < _LONGEST_TOKEN:
                text, open_string = text[: found.start(kind)], text[found.start(kind) :]
                break
            if kind == "declared":
                declared.add(found[kind])
            elif kind and (mended := _mended(kind, found[kind], declared)) != found[kind]:
                pieces += text[done : found.start(kind)], mended
                line, done = line + pieces[-2].count("\n"), found.end()
                how = "without its prefix declared" if kind == "name" else f"read as {brief(mended)}"
                flaws.note_mended(line, f"{brief(found[kind])} {how}")
        line += text.count("\n", done)
        yield "".join([*pieces, text[done:]])
    yield open_string


def without_bad_lines(chunks: Iterable[str], flaws: Flaws) -> Iterator[str]:
    """The text with an empty line for each that is not N-Quads."""
    line = good = 0
    for block in _whole_lines(chunks):
        lines = block.removesuffix("\n").split("\n")
        kept = list(_sound_lines(lines, line + 1, flaws))
        line += len(lines)
        good += sum(text.lstrip()[:1] not in ("", "#") for text in kept)
        if flaws.skipped_count > max(good, 100 * _FEW_LINES):
            raise TooManyBadLines
        yield "\n".join(kept) + "\n"
    if flaws.skipped_count > min(good, max(_FEW_LINES, good * _FEW_SHARE)):
        raise TooManyBadLines


def _sound_lines(lines: list[str], first: int, flaws: Flaws) -> Iterator[str]:
    """The lines, with the bad ones emptied.

    They are found by halving, since the parser's own recovery may run past the end of a line.
    """
    try:
        deque(pyoxigraph.parse("\n".join(lines), pyoxigraph.RdfFormat.N_QUADS), 0)
    except SyntaxError:
        if half := len(lines) // 2:
            yield from _sound_lines(lines[:half], first, flaws)
            yield from _sound_lines(lines[half:], first + half, flaws)
        else:
            flaws.note_skipped(first, lines[0])
            yield ""
    else:
        yield from lines


def _whole_lines(chunks: Iterable[str]) -> Iterator[str]:
    rest = ""
    for chunk in chunks:
        rest += chunk
        if end := (rest.rfind("\n") + 1 if len(rest) < _LONGEST_TOKEN else len(rest)):
            yield rest[:end]
            rest = rest[end:]
    if rest:
        yield rest


def _mended(kind: str, written: str, declared: set[str]) -> str:
    if kind == "tag":
        return written.replace("_", "-")
    if kind == "name":
        prefix, _, local = written.partition(":")
        return written if prefix in declared else f"<{STANDARD_PREFIXES[prefix]}{local}>"
    return mended_iri(written) if kind == "iri" else written


def mended_iri(written: str) -> str:
    iri = _CHARACTER_ESCAPE.sub(lambda found: chr(int(found[1] or found[2], 16)), written[1:-1])
    encoded = _NOT_IN_IRI.sub(lambda found: quote(found[0]), iri.strip(" \t"))
    # Square brackets belong only around an IPv6 address, and only the first # starts a fragment.
    start = _AUTHORITY.match(encoded).end()  # type: ignore[union-attr]
    path, mark, fragment = encoded[start:].replace("[", "%5B").replace("]", "%5D").partition("#")
    mended = encoded[:start] + path + mark + fragment.replace("#", "%23")
    return written if mended == iri else f"<{mended}>"


def brief(text: str) -> str:
    return text if len(text) <= 100 else f"{text[:60]}…{text[-39:]}"
