"""Edits of what a query was wrapped in: a code fence, prose, and the escapes or comments of another language."""

import html
import re
from collections.abc import Iterator
from itertools import islice

from sparql_abduct.sparql.text.syntax_fixes.failure import LIKELY, MODIFIERS, SURE, Failure, SmallEdit, replacing

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_UPDATES = ("INSERT", "DELETE", "WITH")
_QUERY_START = re.compile(
    r"\b(?:PREFIX\s+[\w.-]{0,200}:|BASE\s*<|SELECT\s*(?:[?$*(]|DISTINCT|REDUCED|[A-Z_]{1,20}\s*\()"
    r"|(?:ASK|CONSTRUCT)\s*(?:\{|WHERE|FROM)|DESCRIBE\s*(?:[?$<*]|[\w.-]{0,200}:))",
    re.IGNORECASE,
)
_STARTS_TRIED = 3
_FENCE = re.compile(r"```|~~~|</\w+>")
_PARTS_OF_A_QUERY = {"variable", "iri", "{", "}", "(", ")", "FILTER", "OPTIONAL", "UNION", "MINUS", "BIND", "VALUES"}
_ESCAPES = {"n": "\n", "r": "", "t": "\t", '"': '"', "\\": "\\"}


def text_before(failure: Failure) -> Iterator[SmallEdit]:
    """Here is the query: ```sparql SELECT …"""
    if failure.last("{", "PREFIX") is not None or failure[0].kind in _UPDATES:
        return
    starts = islice(_QUERY_START.finditer(failure.text, failure.position + 1), _STARTS_TRIED)
    for rank, start in enumerate(starts):
        before = failure.text[: start.start()]
        if "{" not in before and not re.search(r"(?i)prefix\b.{0,200}<", before):
            chance = LIKELY if rank and not _FENCE.search(before) else SURE
            yield replacing(0, start.start(), "", "Remove the text before the query.", chance)


def text_after(failure: Failure) -> Iterator[SmallEdit]:
    """… } ``` This query finds the authors."""
    if failure.open_brackets or failure.last(*_FORMS) is None or failure[0].kind == "end":
        return
    rest = failure.text[failure.position :]
    is_fenced = _FENCE.match(rest) or not rest.strip(" \t\r\n;.`\"'")
    is_clause = failure[0].kind in {*_PARTS_OF_A_QUERY, *MODIFIERS, *_FORMS, "name", "ASC", "DESC"}
    is_prose = failure.starts_line(0) and not is_clause and "}" not in rest and not re.match(r".*\b(?:BY|\d+$)", rest)
    if is_fenced or is_prose or (failure.starts_line(0) and re.match(r"\W*[A-Z][a-z]+:?\W*\s[A-Za-z]", rest)):
        yield replacing(failure[-1].end, len(failure.text), "\n", "Remove the text after the query.")


def escapes(failure: Failure) -> Iterator[SmallEdit]:
    r"""SELECT ?x\nWHERE { ?x a &lt;urn:C&gt; }"""
    text = failure.text
    if failure[0].kind == "\\":
        plain = re.sub(r'\\([nrt"\\])', lambda found: _ESCAPES[found[1]], text)
        yield replacing(0, len(text), plain, r"Write line breaks and quotes as they are, without `\`.")
    if failure[0].kind == "&":
        plain = re.sub(r"&(?:lt|gt|amp|quot|#\d{2});", lambda found: html.unescape(found[0]), text)
        yield replacing(0, len(text), plain, "Write `<`, `>` and `&` as they are, and not as in HTML.")


def foreign_comment(failure: Failure) -> Iterator[SmallEdit]:
    """?x a :C . // the class"""
    for start in failure[0].start, failure[-1].start:
        if failure.text.startswith(("//", "--"), start) and not failure.text[start - 1 : start].strip():
            yield replacing(start, start + 2, "#", "Start a comment with `#`.")
    if comment := re.compile(r"/\*.*?\*/", re.DOTALL).match(failure.text, failure.position):
        yield replacing(*comment.span(), "", "Remove the comment in `/* */`.")


def turtle_prefix(failure: Failure) -> Iterator[SmallEdit]:
    """@prefix ex: <http://example.org/> ."""
    if failure[0].text.lower() == "@prefix" and failure[2].kind == "iri":
        end = failure[3].end if failure[3].kind == "." else failure[2].end
        line = f"PREFIX {failure[1].text} {failure[2].text}"
        yield replacing(failure[0].start, end, line, "Declare a prefix with PREFIX, without `@` or a full stop.")
