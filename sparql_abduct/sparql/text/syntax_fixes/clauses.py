"""Edits of whole clauses: an expression without its brackets or its name, and a clause in the wrong place."""

import re
from collections.abc import Iterator

from sparql_abduct.sparql.text.edits import TextEdit, insertion
from sparql_abduct.sparql.text.syntax import AGGREGATES, Span
from sparql_abduct.sparql.text.syntax_fixes.failure import (
    LIKELY,
    MODIFIERS,
    SURE,
    Failure,
    SmallEdit,
    quoted,
    replacing,
)

_CLAUSES = ("SELECT", "WHERE", "{", "}", "FILTER", "BIND", *MODIFIERS)


def unnamed_selection(failure: Failure) -> Iterator[SmallEdit]:
    """SELECT COUNT(?x), SELECT COUNT(?x) AS ?n, SELECT (COUNT(?x)) AS ?n or SELECT ?x AS ?y"""
    clause = failure.last(*_CLAUSES)
    if clause is None or failure[clause].kind != "SELECT":
        return
    brackets = [offset for offset in failure.open_brackets if offset > clause]
    start = (
        brackets[0] if brackets else -1 if failure[-1].kind == "variable" and failure[0].kind in ("AS", *"+-*/") else 0
    )
    if not (span := failure.expression_from(start)):
        return
    written = failure.source(span)
    if not re.search(r"[(?$]", written):
        return
    if brackets and (closer := failure.closer_of(start)) is not None and failure[closer].end == span.end:
        written = written[1:-1].strip()
    if alias := re.compile(r"\s*AS\s+[?$]?(\w+)", re.IGNORECASE).match(failure.text, span.end):
        name, end = f"?{alias[1]}", alias.end()
    else:
        call = re.match(r"([A-Za-z_]+)\s*\(", written)
        name, end = failure.unused_variable(call[1].lower() if call else "value"), span.end
    selected = f"({written} AS {name})"
    yield replacing(span.start, end, selected, f"Select it as {quoted(selected)}, in brackets and with a name.")


def reused_name(failure: Failure) -> Iterator[SmallEdit]:
    """SELECT (COUNT(?x) AS ?x)"""
    token, clause = failure[0], failure.last(*_CLAUSES)
    if token.kind == "variable" and failure[-1].kind == "AS" and clause and failure[clause].kind == "SELECT":
        function = failure[failure.open_brackets[-1] + 1]
        name = failure.unused_variable(token.text[1:] + (function.kind.title() if function.kind in AGGREGATES else ""))
        message = f"Call the result {name}, since {token.text} is bound already."
        yield replacing(token.start, token.end, name, message)


def unbracketed_condition(failure: Failure) -> Iterator[SmallEdit]:
    """FILTER ?n > 1, HAVING COUNT(?x) > 1, ORDER BY DESC ?n or COUNT ?x"""
    keywords = [failure.last("FILTER", "HAVING"), *[-1] * (failure[-1].kind in ("ASC", "DESC", *AGGREGATES))]
    for keyword in filter(None, keywords):
        if (span := failure.expression_from(keyword + 1)) and span.end > failure.position:
            message = f"Put {quoted(failure.source(span))} in brackets."
            yield replacing(failure[keyword].end, span.end, f"({failure.source(span)})", message)


def trailing_direction(failure: Failure) -> Iterator[SmallEdit]:
    """ORDER BY ?n DESC"""
    order = failure.last("ORDER")
    if order is None or failure[-1].kind not in ("ASC", "DESC"):
        return
    for offset in range(order + 2, -1):
        if (span := failure.expression_from(offset)) and span.end == failure[-2].end:
            condition = f"{failure[-1].kind}({failure.source(span)})"
            yield replacing(span.start, failure[-1].end, condition, f"Sort by {quoted(condition)}.")
            return


def modifiers_out_of_order(failure: Failure) -> Iterator[SmallEdit]:
    """… } LIMIT 5 ORDER BY ?n"""
    brace = failure.last("}")
    if brace is None or failure[0].kind not in MODIFIERS:
        return
    later = (
        offset
        for offset in range(brace, 0)
        if failure[offset].kind in MODIFIERS[MODIFIERS.index(failure[0].kind) + 1 :]
    )
    if (first := next(later, None)) is not None:
        end = failure[_next_of(failure, 1, "}", *MODIFIERS) - 1].end
        clause = failure.text[failure.position : end]
        edits = insertion(failure[first].start, f"{clause} "), TextEdit(Span(failure[-1].end, end))
        yield SmallEdit(f"Put {quoted(clause)} before {failure[first].kind}.", SURE, edits)


def modifiers_inside_braces(failure: Failure) -> Iterator[SmallEdit]:
    """SELECT * { ?x a :C LIMIT 5 }"""
    if failure[0].kind in MODIFIERS and failure.open_brackets and failure[brace := _next_of(failure, 0, "}")].text:
        edits = insertion(failure.position, "} "), TextEdit(Span(failure[brace - 1].end, failure[brace].end))
        yield SmallEdit(f"Put {failure[0].kind} after the closing brace.", SURE, edits)


def pattern_outside_braces(failure: Failure) -> Iterator[SmallEdit]:
    """SELECT * { ?x :p ?n } FILTER(?n > 1), or … GROUP BY ?x FILTER(COUNT(?n) > 1)"""
    token, brace = failure[0], failure.last("}")
    if brace is None or token.kind not in ("FILTER", "OPTIONAL", "MINUS", "BIND", "UNION"):
        return
    if token.kind == "FILTER" and any(failure[offset].kind == "GROUP" for offset in range(brace, 0)):
        yield replacing(token.start, token.end, "HAVING", "Write HAVING for a FILTER on groups.")
    elif brace == -1:
        end = failure[_next_of(failure, 0, "}", *MODIFIERS) - 1].end
        if token.kind == "UNION" and (opener := _opener_of(failure, brace)) is not None:
            edits = insertion(failure[opener].start, "{ "), insertion(end, " }")
            yield SmallEdit("Put braces around the whole UNION.", SURE, edits)
        else:
            edits = TextEdit(Span(failure[brace].start, failure[brace].end)), insertion(end, " }")
            yield SmallEdit(f"Put {token.kind} inside the braces.", LIKELY, edits)


def subquery_without_braces(failure: Failure) -> Iterator[SmallEdit]:
    """{ ?x :p ?n SELECT (MAX(?m) AS ?n) { ?y :p ?m } }"""
    if failure[0].kind != "SELECT" or not failure.open_brackets:
        return
    opener = next((offset for offset in range(100) if failure[offset].kind == "{"), None)
    if opener is not None and (closer := failure.closer_of(opener)) is not None:
        has_modifiers = failure[closer + 1].kind in MODIFIERS
        last = _next_of(failure, closer + 1, "}", "{", ".", "FILTER", "OPTIONAL") - 1 if has_modifiers else closer
        edits = insertion(failure.position, "{ "), insertion(failure[last].end, " }")
        yield SmallEdit("Put braces around the subquery.", SURE, edits)


def _next_of(failure: Failure, offset: int, *kinds: str) -> int:
    """The offset of the first token from here on that is of one of the kinds and in no bracket, or of the end."""
    while failure[offset].kind not in (*kinds, "end"):
        offset = (failure.closer_of(offset) or offset) + 1
    return offset


def _opener_of(failure: Failure, closer: int) -> int | None:
    braces = (offset for offset in failure.earlier if failure[offset].kind == "{")
    return next((offset for offset in braces if failure.closer_of(offset) == closer), None)
