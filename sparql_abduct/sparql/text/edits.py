"""Edits of the user's own query text that leave its layout and comments alone."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import TypeAlias

from sparql_abduct.sparql.text.scanning import replaced
from sparql_abduct.sparql.text.syntax import Node, Path, Query, Span, Statement, TriplePattern, walk
from sparql_abduct.sparql.text.term_syntax import shorten
from sparql_abduct.sparql.text.tokens import token_at

Edit: TypeAlias = tuple[Span, str]


def apply_edits(text: str, edits: Iterable[Edit]) -> str:
    """Put each replacement in the place of its span. An edit given twice counts once; others may not overlap."""
    ordered = sorted(dict.fromkeys(edits), key=lambda edit: edit[0])
    for ((_, end), _), ((start, _), _) in pairwise(ordered):
        if start < end:
            raise ValueError(f"two edits overlap at offset {start}")
    return replaced(text, ((*span, replacement) for span, replacement in ordered))


def spell(query: Query, part: Node | Path | TriplePattern) -> str:
    """Text that stands by itself, in the user's spelling. `[…]` becomes a variable that the query does not use."""
    if isinstance(part, TriplePattern):
        return " ".join(spell(query, node) for node in (part.subject, part.predicate, part.object))
    if isinstance(part, Node) and part.implicit:
        return shorten(part.value, query.prefixes) if part.is_constant else f"?{part.value[2:]}"
    return query.source(part.span)


def asking(query: Query, pattern: str) -> str:
    """An ASK for the pattern, with the query's prefixes and dataset."""
    dataset = "".join(f"{query.source(clause.span)} " for clause in query.dataset)
    return f"{query.text[: query.body.head.start]}ASK {dataset}{{ {pattern} }}"


def replace_triples(query: Query, replacements: dict[TriplePattern, str]) -> list[Edit]:
    """Edits that put other patterns, or a clause, in the place of triple patterns. An empty replacement removes one.

    A pattern that shares its subject through `;` or `,` leaves the list, and its replacement follows the list.
    """
    statements = (part for part in walk(query.body) if isinstance(part, Statement))
    return [
        _with_comments(query.text, edit)
        for statement in statements
        if any(triple in replacements for triple in statement.triples)
        for edit in _edit_statement(query, statement, replacements)
    ]


def _edit_statement(query: Query, statement: Statement, replacements: dict[TriplePattern, str]) -> list[Edit]:
    triples = statement.triples
    kept = [triple for triple in triples if triple not in replacements]
    added = [replacements[triple] for triple in triples if replacements.get(triple)]
    if not kept and not added:
        return [(_with_full_stop(query.text, statement.span), "")]
    if not kept or any(isinstance(node, Node) and node.implicit for node in walk(statement)):
        return [(statement.span, " . ".join([*(spell(query, triple) for triple in kept), *added]))]

    edits: list[Edit] = []
    previous = None
    for index, triple in enumerate(triples):
        if triple in replacements:
            continue
        if index and triples[index - 1] is not previous:
            edits.append(_close_gap(query, triples, previous, index))
        previous = triple
    tail = Span(kept[-1].object.span.end, statement.span.end)
    if added or kept[-1] is not triples[-1]:
        edits.append((tail, "".join(f" . {text}" for text in added)))
    return edits


def _close_gap(query: Query, triples: tuple[TriplePattern, ...], previous: TriplePattern | None, index: int) -> Edit:
    """Remove the patterns between `previous` and the one at `index`, both of which stay."""
    triple = triples[index]
    opens_list = triple.predicate is not triples[index - 1].predicate
    if previous and opens_list:
        first = triples[triples.index(previous) + 1]
        has_comment = "#" in query.text[previous.object.span.end : first.span.start]
        if has_comment and first.predicate is not previous.predicate:
            return Span(first.span.start, triple.span.start), ""
    if previous and (opens_list or previous.predicate is triple.predicate):
        return Span(previous.object.span.end, triples[index - 1].object.span.end), ""
    if opens_list:
        return Span(triple.subject.span.end, triple.span.start), " "
    if previous:
        return Span(previous.object.span.end, triple.span.start), f" ; {spell(query, triple.predicate)} "
    return Span(triple.subject.span.end, triple.span.start), f" {spell(query, triple.predicate)} "


def _with_comments(text: str, edit: Edit) -> Edit:
    """The comments inside the span stay, ahead of the replacement but after a full stop that opens it."""
    (start, end), replacement = edit
    comments, position = [], start
    while position < end:
        token = token_at(text, position)
        comments += re.findall(r"#.*\n\s*", text[position : min(token.start, end)])
        position = token.end if token.kind != "end" else end
    if not comments:
        return edit
    stop = " ." if replacement.startswith(" .") else ""
    return Span(start, end), f"{stop} {''.join(comments)}{replacement.removeprefix(stop).lstrip()}"


def _with_full_stop(text: str, span: Span) -> Span:
    following = token_at(text, span.end)
    end = following.end if following.kind == "." else span.end
    space = re.compile(r"\s*").match(text, end)
    return Span(span.start, space.end() if space else end)
