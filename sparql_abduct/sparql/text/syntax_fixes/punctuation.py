"""Edits of the marks between terms: full stops and their kin, brackets, and short keywords."""

import re
from collections.abc import Iterator

from sparql_abduct.sparql.text.syntax_fixes.failure import (
    LIKELY,
    MODIFIERS,
    POSSIBLE,
    SURE,
    Failure,
    SmallEdit,
    quoted,
    replacing,
)

_NAMES = {".": "a full stop", ";": "a semicolon", ",": "a comma"}
_TOKENS_IN_A_PATTERN = 8
_LINE = re.compile(r"^([ \t]*)([^\s#].*)", re.MULTILINE)


def missing_mark(failure: Failure) -> Iterator[SmallEdit]:
    """?x a :C ?x :p ?y, or FILTER(STRLEN(?y) > 1 }"""
    # A closing bracket is missed only once the full stop after its place has been read.
    for before in dict.fromkeys([failure[-1], failure[-2] if failure[-1].kind == "." else failure[-1]]):
        separators = [(mark if mark == "," else f" {mark}", _chance_of(mark, failure, 0)) for mark in _NAMES]
        for mark, chance in *separators, (")", LIKELY), (" ]", LIKELY):
            message = f"Put {_NAMES.get(mark.strip(), f'`{mark.strip()}`')} after {quoted(before.text)}."
            yield replacing(before.end, before.end, mark, message, chance)
    token = failure[0]
    for word, chance in ("{", LIKELY), ("AS", SURE), ("BY", SURE):
        yield replacing(token.start, token.start, f"{word} ", f"Put `{word}` before {quoted(token.text)}.", chance)
    if token.kind in ("NOT", "EXISTS"):
        yield replacing(token.start, token.start, "FILTER ", f"Put FILTER before {token.kind}.")
    if token.kind in ("WHERE", "{") and failure[-1].kind in ("SELECT", "DISTINCT"):
        yield replacing(token.start, token.start, "* ", "Select `*`, or some variables.", LIKELY)


def wrong_mark(failure: Failure) -> Iterator[SmallEdit]:
    """?x a :C ; ?x :p ?y, or ?x a :C . :p ?y ."""
    offset = failure.last(*_NAMES)
    if offset is None or offset < -_TOKENS_IN_A_PATTERN:
        return
    token = failure[offset]
    for mark in [each for each in ".;" if each != token.kind]:
        message = f"Write {_NAMES[mark]} for the {_NAMES[token.kind][2:]} after {quoted(failure[offset - 1].text)}."
        yield replacing(token.start, token.end, mark, message, _chance_of(mark, failure, offset + 1))


def stray_mark(failure: Failure) -> Iterator[SmallEdit]:
    """SELECT ?a, ?b { ?a :p ?b . . } }"""
    token, before = failure[0], failure[-1]
    if token.kind in (*_NAMES, ")", "}", "]") or (token.kind == before.kind and token.kind.isupper()):
        is_spaced = failure.text[token.end : token.end + 1].isspace() or token.start > before.end
        message = f"Remove the {quoted(token.text)} after {quoted(before.text)}."
        chance = SURE if token.kind in _NAMES else LIKELY
        yield replacing(token.start, token.end, "" if is_spaced else " ", message, chance)
    if before.kind == ",":
        yield replacing(before.start, before.end, "", f"Remove the `,` after {quoted(failure[-2].text)}.", LIKELY)


def missing_brace(failure: Failure) -> Iterator[SmallEdit]:
    """SELECT * { ?x a :C OPTIONAL { ?x :p ?y }. Where the layout shows which group is not closed, that one is."""
    if failure[0].kind not in ("end", "UNION", "`", *MODIFIERS) or not failure.open_brackets:
        return
    is_shown = False
    braces = [offset for offset in failure.earlier if failure[offset].kind == "{"]
    for offset in braces[:-1]:
        if (end := _end_by_layout(failure, offset)) is not None:
            is_shown = True
            opening = failure.text[failure[offset - 1].start : failure[offset + 1].end]
            yield replacing(end, end, " }", f"Close the group that starts with {quoted(opening)}.")
    last = failure[-1]
    closing = "\n}" if "\n" in failure.text[failure[failure.open_brackets[0]].start : last.end] else " }"
    yield replacing(last.end, last.end, closing, f"Put `}}` after {quoted(last.text)}.", POSSIBLE if is_shown else SURE)


def _chance_of(mark: str, failure: Failure, offset: int) -> float:
    """How well a mark fits before this token: a full stop comes before three terms, and a semicolon before two."""
    terms = 1
    while failure[offset := offset + 1].kind not in (*_NAMES, "}", "]", "end", "FILTER", "OPTIONAL"):
        if failure.starts_line(offset):
            break
        terms += failure[offset].start > failure[offset - 1].end
    fitting, chance = {1: (",", LIKELY), 2: (";", SURE)}.get(terms, (".", SURE))
    return chance if mark == fitting else POSSIBLE


def _end_by_layout(failure: Failure, brace: int) -> int | None:
    """Where a group ends by its indentation, if it has no `}` up to there."""
    text, closer = failure.text, failure.closer_of(brace)
    lines = _LINE.finditer(text, text.rfind("\n", 0, failure[brace].start) + 1, failure.position)
    if (first := next(lines, None)) is None or (closer is not None and failure[closer].start < first.end()):
        return None
    after = next((line for line in lines if len(line[1]) <= len(first[1])), None)
    if after is None or (len(after[1]) == len(first[1]) and after[2].startswith("}")):
        return None
    last = next(offset for offset in failure.earlier if failure[offset].end <= after.start())
    return failure[last].end if last > brace and (closer is None or closer > last) else None
