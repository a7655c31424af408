"""Edits of one word or term: a name with a character that it cannot hold, or the spelling of another language."""

import difflib
import re
from collections.abc import Iterator

from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.expressions import CALL_STARTS, built_in_like
from sparql_abduct.sparql.text.syntax import Span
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
from sparql_abduct.sparql.text.tokens import Token

_CLAUSE_WORDS = "PREFIX SELECT CONSTRUCT DISTINCT FROM WHERE FILTER OPTIONAL UNION MINUS VALUES BIND GRAPH SERVICE DESC"
_KEYWORDS = sorted({*_CLAUSE_WORDS.split(), *MODIFIERS, *filter(str.isupper, CALL_STARTS), "SEPARATOR"})
_OTHER_SPELLINGS = {
    "AND": "&&",
    "&": "&&",
    "OR": "||",
    "|": "||",
    "NOT": "!",
    "==": "=",
    "<>": "!=",
    "=>": ">=",
    "=<": "<=",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "A": "a",
    "AVERAGE": "AVG",
    "GROUPBY": "GROUP BY",
    "ORDERBY": "ORDER BY",
    "GROUP_BY": "GROUP BY",
    "ORDER_BY": "ORDER BY",
    "SORT": "ORDER",
    "NOT_EXISTS": "NOT EXISTS",
}
# What follows a name up to a space, the next step of a path, or a variable.
_REST_OF_NAME = re.compile(r"""(?:(?![/|,;]\^?[\w-]{0,200}:)[^\s<>"{}|^`\\?])++""")
_TOKENS_IN_A_NAME = 8


def illegal_name(failure: Failure) -> Iterator[SmallEdit]:
    """dbr:Paris_(Texas), ex:people/mary or ex:Building#Room, where `#` starts a comment and the error comes later."""
    near = [failure[offset] for offset in failure.earlier[:_TOKENS_IN_A_NAME]]
    commented = [token for token in map(failure.__getitem__, failure.earlier) if _is_cut_by_comment(failure, token)]
    for tokens in filter(None, [commented, *([token] for token in near if token not in commented)]):
        names = [name for token in tokens if (name := _whole_name(failure, token))]
        if names and (tokens is commented or names[0].span.end >= failure[-1].end):
            written = quoted(failure.source(names[0].span))
            message = f"Write {written} as a full IRI, since a prefixed name cannot hold all of its characters."
            yield SmallEdit(message, SURE, tuple(names))


def bare_iri(failure: Failure) -> Iterator[SmallEdit]:
    """?x a http://example.org/C, or the same with only one of its angle brackets."""
    found = re.compile(r"""[<"]?(\w+://[^\s<>"{}]+?)(?:[>"]|(?=[.;,)]*(?:[\s}]|$)))""").match(
        failure.text, failure.position
    )
    if found:
        yield replacing(*found.span(), f"<{found[1]}>", f"Put {quoted(found[1])} in angle brackets.")
    if spaced := re.compile(r"<\w+:[^<>\n{}?]+>").match(failure.text, failure.position):
        for space in "_", "%20":
            iri = "<" + spaced[0][1:-1].strip().replace(" ", space) + ">"
            yield replacing(*spaced.span(), iri, f"Write {quoted(iri)}, since an IRI holds no space.", POSSIBLE)


def misspelt_prefix(failure: Failure) -> Iterator[SmallEdit]:
    """?x rdsf:label ?name"""
    token = failure[0]
    if failure[-1].kind == "PREFIX" and (word := re.compile(r"[\w-]+(?: :|(?=\s*<))").match(failure.text, token.start)):
        yield replacing(*word.span(), f"{word[0].rstrip(' :')}:", "End the prefix with a colon.")
    prefix = token.text.partition(":")[0]
    if token.kind == "name" and prefix not in failure.prefixes:
        for near in difflib.get_close_matches(prefix.lower(), list(failure.prefixes), 1, 0.75):
            message = f"Write `{near}:` for `{prefix}:`."
            yield replacing(token.start, token.start + len(prefix), near, message, POSSIBLE)


def illegal_variable(failure: Failure) -> Iterator[SmallEdit]:
    """?first-name, or AS total"""
    name = re.compile(r"[?$]\w+(?:-\w+)+").match(failure.text, failure[-1].start)
    if name:
        legal = name[0].replace("-", "_")
        places = re.finditer(rf"{re.escape(name[0])}(?![\w-])", failure.text)
        edits = tuple(TextEdit(Span(*place.span()), legal) for place in places)
        yield SmallEdit(f"Write {quoted(legal)} for {quoted(name[0])}.", SURE, edits)
    token = failure[0]
    if token.text.isidentifier() and (failure[-1].kind == "AS" or re.search(rf"\?{token.text}\b", failure.text)):
        yield replacing(token.start, token.start, "?", f"Start the variable {quoted(token.text)} with `?`.", LIKELY)


def backslash_in_string(failure: Failure) -> Iterator[SmallEdit]:
    r"""REGEX(?code, "\d+")"""
    token = failure[0]
    if token.kind == "string":
        doubled = re.sub(r"""(\\[tnrf"'\\uU])|\\""", lambda found: found[1] or "\\\\", token.text)
        yield replacing(token.start, token.end, doubled, f"Double the backslash in {quoted(token.text)}.")


def unclosed_string(failure: Failure) -> Iterator[SmallEdit]:
    """?x :name "Mary ."""
    mark = failure[0].kind
    if mark in ('"', "'") and (string := re.compile(r".[^\n(){};]*\w").match(failure.text, failure.position)):
        yield replacing(string.end(), string.end(), mark, f"Close the string {quoted(string[0])}.", POSSIBLE)


def other_spelling(failure: Failure) -> Iterator[SmallEdit]:
    """FILTER(?a == 1 AND LOWER(?b) <> "c"), or OPTINAL"""
    token = failure[0]
    for start, end in (token.start, token.end), (failure[-1].start, failure[-1].end), (failure[-1].start, token.end):
        written = failure.text[start:end]
        if meant := _OTHER_SPELLINGS.get(written.upper()):
            yield replacing(start, end, meant, f"Write `{meant}` for `{written}`.")
    if token.kind.isupper() and token.kind not in _KEYWORDS:
        function = built_in_like(token.text) if failure[1].kind == "(" else None
        for meant in [function] if function else difflib.get_close_matches(token.kind[:40], _KEYWORDS, 2, 0.75):
            message = f"Write {meant} for {quoted(token.text)}."
            yield replacing(token.start, token.end, meant, message, SURE if function else LIKELY)


def _is_cut_by_comment(failure: Failure, token: Token) -> bool:
    return token.kind == "name" and bool(re.compile(r"#\w").match(failure.text, token.end))


def _whole_name(failure: Failure, token: Token) -> TextEdit | None:
    """The edit that writes a name as an IRI, together with the characters after it that were meant as a part of it."""
    prefix, _, local = token.text.partition(":")
    found = _REST_OF_NAME.match(failure.text, token.end)
    if token.kind != "name" or prefix not in failure.prefixes or not found:
        return None
    rest = found[0]
    # A name such as Apple_Inc. keeps its full stop where another mark ends the pattern.
    is_ended = re.compile(r"\s+[.;,]").match(failure.text, found.end())
    while rest and ((rest[-1] in ".;,]" and not is_ended) or (rest[-1] == ")" and rest.count(")") > rest.count("("))):
        rest = rest[:-1]
    if not rest or rest in "*+":
        return None
    namespace = failure.prefixes[prefix]
    name = local.replace("\\", "") + rest
    # `ex:#Room` repeats the end of its namespace, and an IRI has one `#` at most.
    name = name.removeprefix("#").replace("#", "%23") if "#" in namespace else name
    return TextEdit(Span(token.start, token.end + len(rest)), f"<{namespace}{name}>")
