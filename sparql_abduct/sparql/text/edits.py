"""Edits of the user's own query text that leave its layout and comments alone."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from sparql_abduct.sparql.text.syntax import Node, Path, Query, Span, Statement, TriplePattern, walk
from sparql_abduct.sparql.text.term_syntax import shorten
from sparql_abduct.sparql.text.tokens import token_at


class TextEdit(NamedTuple):
    """A span of the text, and what takes its place.

    A replacement in pieces can quote the old text by its spans, so `("STR(", span, ")")` puts a call around a span.
    """

    span: Span
    replacement: str | tuple[str | Span, ...] = ""

    @property
    def quotes_text(self) -> bool:
        return any(isinstance(piece, Span) for piece in self.replacement)


def insertion(position: int, text: str) -> TextEdit:
    return TextEdit(Span(position, position), text)


def removal(query: Query, span: Span) -> TextEdit:
    """The edit that removes the span and the space before it, unless that would pull what follows into a comment."""
    before = query.text[: span.start].rstrip()
    ends_comment = "#" in before.rpartition("\n")[2] and "\n" in query.text[len(before) : span.start]
    return TextEdit(Span(span.start if ends_comment else len(before), span.end))


def apply_edits(text: str, edits: Iterable[TextEdit]) -> str:
    """Put each replacement in the place of its span. An edit given twice counts once; others may not overlap."""
    ordered = sorted(dict.fromkeys(edits), key=_outermost_first)
    for earlier, later in pairwise(ordered):
        if later.span.start < earlier.span.end:
            raise ValueError(f"two edits overlap at offset {later.span.start}")
    return _edited(text, Span(0, len(text)), ordered)


def apply_nested_edits(text: str, edits: Iterable[TextEdit]) -> str:
    """Apply edits that may lie inside one another. An inner one shows only in the text that the outer one quotes.

    Of two edits of the same span, the first is the outer one.
    """
    return _edited(text, Span(0, len(text)), sorted(edits, key=_outermost_first))


def _outermost_first(edit: TextEdit) -> tuple[int, bool, int]:
    """The key that sorts edits by position. At one position, insertions come first, and then the widest edit."""
    start, end = edit.span
    return start, end > start, -end


def _edited(text: str, span: Span, ordered: Sequence[TextEdit]) -> str:
    """The text of the span, with the edits that lie in it."""
    inside = [edit for edit in ordered if span.contains(edit.span)]
    pieces, position = [], span.start
    for edit in inside:
        if edit.span.start < position:
            continue
        pieces.append(text[position : edit.span.start])
        if isinstance(edit.replacement, str):
            pieces.append(edit.replacement)
        else:
            rest = [other for other in inside if other is not edit]
            pieces += (each if isinstance(each, str) else _edited(text, each, rest) for each in edit.replacement)
        position = edit.span.end
    return "".join(pieces) + text[position : span.end]


def spell(query: Query, part: Node | Path | TriplePattern) -> str:
    """The part as text that stands by itself, in the user's spelling. `[…]` becomes an unused variable."""
    if isinstance(part, TriplePattern):
        return " ".join(spell(query, node) for node in (part.subject, part.predicate, part.object))
    if isinstance(part, Node) and part.implicit:
        return shorten(part.value, query.prefixes) if part.is_constant else f"?{part.value[2:]}"
    return query.source(part.span)


def asking(query: Query, pattern: str) -> str:
    """An ASK for the pattern, with the query's prefixes and dataset."""
    dataset = "".join(f"{query.source(clause.span)} " for clause in query.dataset)
    return f"{query.text[: query.body.head.start]}ASK {dataset}{{ {pattern} }}"


def replace_triples(query: Query, replacements: dict[TriplePattern, str]) -> list[TextEdit]:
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


def _edit_statement(query: Query, statement: Statement, replacements: dict[TriplePattern, str]) -> list[TextEdit]:
    triples = statement.triples
    kept = [triple for triple in triples if triple not in replacements]
    added = [replacements[triple] for triple in triples if replacements.get(triple)]
    if not kept and not added:
        return [TextEdit(_with_full_stop(query.text, statement.span))]
    if not kept or any(isinstance(node, Node) and node.implicit for node in walk(statement)):
        return [TextEdit(statement.span, " . ".join([*(spell(query, triple) for triple in kept), *added]))]

    edits: list[TextEdit] = []
    previous = None
    for index, triple in enumerate(triples):
        if triple in replacements:
            continue
        if index and triples[index - 1] is not previous:
            edits.append(_close_gap(query, triples, previous, index))
        previous = triple
    tail = Span(kept[-1].object.span.end, statement.span.end)
    if added or kept[-1] is not triples[-1]:
        edits.append(TextEdit(tail, "".join(f" . {text}" for text in added)))
    return edits


def _close_gap(
    query: Query, triples: tuple[TriplePattern, ...], previous: TriplePattern | None, index: int
) -> TextEdit:
    """Remove the patterns between `previous` and the one at `index`, both of which stay."""
    triple = triples[index]
    opens_list = triple.predicate is not triples[index - 1].predicate
    if previous and opens_list:
        first = triples[triples.index(previous) + 1]
        has_comment = "#" in query.text[previous.object.span.end : first.span.start]
        if has_comment and first.predicate is not previous.predicate:
            return TextEdit(Span(first.span.start, triple.span.start))
    if previous and (opens_list or previous.predicate is triple.predicate):
        return TextEdit(Span(previous.object.span.end, triples[index - 1].object.span.end))
    if opens_list:
        return TextEdit(Span(triple.subject.span.end, triple.span.start), " ")
    if previous:
        return TextEdit(Span(previous.object.span.end, triple.span.start), f" ; {spell(query, triple.predicate)} ")
    return TextEdit(Span(triple.subject.span.end, triple.span.start), f" {spell(query, triple.predicate)} ")


def _with_comments(text: str, edit: TextEdit) -> TextEdit:
    """The edit with the comments of its span kept, ahead of the replacement but after a full stop that opens it."""
    (start, end), replacement = edit
    assert isinstance(replacement, str)
    comments, position = [], start
    while position < end:
        token = token_at(text, position)
        comments += re.findall(r"#.*\n\s*", text[position : min(token.start, end)])
        position = token.end if token.kind != "end" else end
    if not comments:
        return edit
    stop = " ." if replacement.startswith(" .") else ""
    return TextEdit(Span(start, end), f"{stop} {''.join(comments)}{replacement.removeprefix(stop).lstrip()}")


def _with_full_stop(text: str, span: Span) -> Span:
    following = token_at(text, span.end)
    end = following.end if following.kind == "." else span.end
    space = re.compile(r"\s*").match(text, end)
    return Span(span.start, space.end() if space else end)
