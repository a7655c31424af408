"""Keeping SERVICE and LOAD from reaching beyond the embedded store. pyoxigraph has no switch for them."""

import re
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from urllib.parse import urljoin

import pyoxigraph

from sparql_abduct.errors import InputError
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, apply_nested_edits
from sparql_abduct.sparql.text.scanning import ScannedToken, outer_tokens, tokens
from sparql_abduct.sparql.text.syntax import Span
from sparql_abduct.store.protocol import ProtocolOperation

# What takes the place of an allowed call in the probe: the same grammar, with no effect.
_HARMLESS = {"SERVICE": "GRAPH <urn:x>", "LOAD": "CLEAR SILENT GRAPH <urn:x>"}
_KEYWORD = re.compile("service|load", re.IGNORECASE)
_UPDATE = re.compile(
    r"(?:insert|delete)(?:data|where)?|modify|(?:load|clear|create|drop|copy|move|add)(?:silent)?"
    r"(?:graph|default|named|all)?",
    re.IGNORECASE,
)
_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})|\\U([0-9a-fA-F]{8})")
_ESCAPED_LETTER = re.compile(r"\\(?:u|U0000)00(4[1-9a-fA-F]|5[0-9aA]|6[1-9a-fA-F]|7[0-9aA])")


class ForbiddenCallError(InputError):
    """A SERVICE or LOAD whose IRI is not listed as allowed."""


def confined(text: str, operation: ProtocolOperation, allowed: Collection[str]) -> str:
    """The text to run, in which each SERVICE and LOAD spells out an allowed IRI.

    Tokens find the calls as people write them. They prove nothing, since the parser also reads `1SERVICE:x`
    as a call, and `<` as either an IRI or a comparison. So the parser has the last word: with the allowed
    calls taken out and every other "service" and "load" misspelt, the text must still parse.
    """
    words = (_unescaped(text) if "\\" in text else text).lower()
    if "service" not in words and (operation == "query" or "load" not in words):
        return text
    spelt_out, taken_out = [], []
    for keyword, target, iri, end in calls_in(text):
        call = keyword[0].upper()
        if iri not in allowed:
            raise ForbiddenCallError(
                f"{call} {target[0][:200]} is refused: the embedded store fetches only IRIs that are listed as allowed."
            )
        spelt_out.append(TextEdit(Span(*target.span()), f"<{iri}>"))
        taken_out.append(TextEdit(Span(keyword.start(), end), _HARMLESS[call]))
    # In a malformed text, one call can lie inside another.
    probe = _KEYWORD.sub(_misspelt, _unescaped(apply_nested_edits(text, taken_out)))
    empty = pyoxigraph.Store()
    # A failure at run time says nothing here: the probe did parse, and the store is not the real one.
    with suppress(RuntimeError, OSError):
        (empty.query if operation == "query" else empty.update)(probe, base_iri="urn:x:/")
    return apply_edits(text, spelt_out)


def is_update(text: str) -> bool:
    """Virtuoso runs an update that is sent as a query, so a proxy has to tell the two apart by their words."""
    text = with_escapes_read(text)
    return bool(_UPDATE.search(text)) and any(_UPDATE.fullmatch(token[0]) for token in outer_tokens(text))


def with_escapes_read(text: str) -> str:
    """The text as a store sees it that reads the escapes of code points before it parses."""
    return _ESCAPE.sub(lambda escape: chr(min(int(escape[1] or escape[2], 16), sys.maxunicode)), text)


def calls_in(text: str) -> Iterator[tuple[ScannedToken, ScannedToken, str | None, int]]:
    """The keyword, target, target IRI and end of each call."""
    found = list(tokens(text))
    prefixes: dict[str, str] = {}
    base = ""
    for position, token in enumerate(found):
        keyword = token[0].upper() if token.lastgroup == "word" else ""
        rest = found[position + 1 : position + 6] if keyword else []
        if keyword == "BASE" and rest:
            base = _iri(rest[0], prefixes, base) or ""
        elif keyword == "PREFIX" and len(rest) > 1:
            prefixes[rest[0][0][:-1]] = _iri(rest[1], prefixes, base) or ""
        elif keyword in _HARMLESS and (rest := [token for token in rest if token[0].upper() != "SILENT"]):
            has_destination = len(rest) > 3 and rest[1][0].upper() == "INTO"
            yield token, rest[0], _iri(rest[0], prefixes, base), rest[3 if has_destination else 0].end()


def _iri(token: ScannedToken, prefixes: dict[str, str], base: str) -> str | None:
    if token.lastgroup == "iri":
        with suppress(ValueError):
            return urljoin(base, _unescaped(token[0][1:-1]))
    prefix, _, local = token[0].partition(":")
    return prefixes[prefix] + local.replace("\\", "") if token.lastgroup == "name" and prefix in prefixes else None


def _unescaped(text: str) -> str:
    return _ESCAPED_LETTER.sub(lambda escape: chr(int(escape[1], 16)), text)


def _misspelt(keyword: re.Match[str]) -> str:
    word = keyword[0]
    return word[0] + ("Q" if word[1].isupper() else "q") + word[2:]
