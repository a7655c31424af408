"""A suspected fault with the change that would fix it, and the query that several such changes make together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sparql_abduct.fixes.query.case import Case, contains
from sparql_abduct.fixes.query.dropping import with_space, without
from sparql_abduct.fixes.query.routes import Route
from sparql_abduct.logic.terms import Term
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.edits import Edit, apply_edits, replace_triples, spell
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.scanning import replaced
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Graph,
    Group,
    Minus,
    Optional,
    Part,
    Query,
    Span,
    TriplePattern,
    variables_of,
    walk,
)
from sparql_abduct.sparql.text.term_syntax import read_term
from sparql_abduct.sparql.text.tokens import token_at

# What a fix costs: a slip of the pen, a guess at what was meant, a condition given up, and a pattern given up.
SLIP, GUESS, LOOSENING, GIVING_UP = 1, 3, 9, 20


class Change(NamedTuple):
    """An edit that puts pieces in the place of a span.

    A piece that is a span stands for that text, with its own changes made.
    """

    span: Span
    pieces: tuple[str | Span, ...] = ()


class Wrapping(NamedTuple):
    """An edit that moves triple patterns into a clause, such as OPTIONAL, or with no keyword out of their GRAPH."""

    keyword: str
    triples: tuple[TriplePattern, ...]
    # The text of the filters that go with them.
    filters: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class QueryFix:
    """A suspected fault, with the edits of the query or the tuple that would correct it, and their cost."""

    finding: Finding
    cost: float
    # What it changes. Two fixes of the same thing are alternatives.
    subject: object
    changes: tuple[Change, ...] = ()
    wrappings: tuple[Wrapping, ...] = ()
    # MINUS clauses and conjuncts of filters to take out.
    dropped: tuple[Part, ...] = ()
    # Triple patterns to take out.
    removed: tuple[TriplePattern, ...] = ()
    # The terms that it reads written ones as. Those of the tuple are changed too.
    meant: Mapping[Term, Term] = field(default_factory=dict)
    # The route that it reads a link as. That of a needless link is empty.
    route: Route | None = None
    # The fault is there even if no corrected query returns the tuple, as when a fact is missing too.
    is_evident: bool = False
    # For a negated pattern: the changes that make it a required one, whose match shows the facts that exclude.
    affirmation: tuple[Change, ...] = ()
    # For a negated pattern that reads only the tuple: that pattern as a query, which matches whatever else fails.
    witness: Case | None = None

    def dearer(self, more: float) -> "QueryFix":
        return replace(self, cost=self.cost + more)


def insertion(position: int, text: str) -> Change:
    return Change(Span(position, position), (text,))


def removal(query: Query, span: Span) -> Change:
    return Change(with_space(query, span))


def with_fixes(case: Case, fixes: Sequence[QueryFix]) -> Case:
    """The corrected case. Of two fixes that change the same text, the later one counts."""
    changes = list(dict.fromkeys(change for fix in reversed(fixes) for change in fix.changes))
    dropped = [part for fix in fixes for part in fix.dropped]
    changes += (Change(span, (text,)) for span, text in without(case, dropped))
    query = parse_query(_changed(case.query.text, Span(0, len(case.query.text)), changes))
    wrappings = [wrapping for fix in fixes for wrapping in fix.wrappings]
    removed = [triple for fix in fixes for triple in fix.removed]
    if wrappings or removed:
        moved = _moved(case.query, changes, query)
        wrappings = [each._replace(triples=tuple(filter(None, map(moved.get, each.triples)))) for each in wrappings]
        edits = _wrapped(query, [each for each in wrappings if each.triples], filter(None, map(moved.get, removed)))
        query = parse_query(apply_edits(query.text, edits))
    prefixes = {**case.prefixes, **query.prefixes}
    answer = {**case.answer, **{name: read_term(text, prefixes) for name, text in case.written.items()}}
    for fix in fixes:
        answer |= {name: fix.meant[term] for name, term in case.answer.items() if term in fix.meant}
    return replace(case, query=query, answer=answer, prefixes=prefixes)


def _moved(query: Query, changes: Sequence[Change], changed: Query) -> dict[TriplePattern, TriplePattern]:
    """Where each triple pattern is in the changed query. Empty if the changes added some, or moved them about."""
    gone = [change.span for change in changes if not any(isinstance(piece, Span) for piece in change.pieces)]
    kept = [triple for triple in query.triples if not any(_is_inside(triple, span) for span in gone)]
    return dict(zip(kept, changed.triples, strict=True)) if len(kept) == len(changed.triples) else {}


def _is_inside(triple: TriplePattern, span: Span) -> bool:
    return contains(span, triple.predicate.span) and contains(span, triple.object.span)


def _changed(text: str, span: Span, changes: Sequence[Change]) -> str:
    inside = [change for change in changes if contains(span, change.span)]
    splices, position = [], span.start
    # At one position, insertions come first, and then the widest change, which takes in the others.
    for change in sorted(inside, key=lambda each: (each.span.start, each.span.end > each.span.start, -each.span.end)):
        if change.span.start >= position:
            rest = [other for other in inside if other is not change]
            new = "".join(piece if isinstance(piece, str) else _changed(text, piece, rest) for piece in change.pieces)
            splices.append((change.span.start, change.span.end, new))
            position = change.span.end
    return replaced(text[: span.end], splices)[span.start :]


def _wrapped(query: Query, wrappings: Sequence[Wrapping], removed: Iterable[TriplePattern]) -> Iterable[Edit]:
    wrapped = (triple for wrapping in wrappings for triple in wrapping.triples)
    yield from replace_triples(query, dict.fromkeys([*wrapped, *removed], ""))
    for wrapping in sorted(wrappings, key=lambda wrapping: wrapping.keyword == "OPTIONAL"):
        triples = sorted(wrapping.triples, key=lambda triple: triple.span.start)
        around = [part for part in walk(query.body) if contains(part.span, triples[0].span)]
        patterns = " ".join([" . ".join(spell(query, triple) for triple in triples), *wrapping.filters])
        clause = f"{wrapping.keyword} {{ {patterns} }}" if wrapping.keyword else patterns
        graph = next((part for part in around if isinstance(part, Graph)), None)
        if graph is None or wrapping.keyword == "OPTIONAL":
            yield _placed(query, [part for part in around if isinstance(part, Group)][-1], triples, clause)
        else:
            # Stores disagree on a GRAPH clause inside another, so it follows the one that it leaves.
            end = graph.span.end
            needs_stop = not wrapping.keyword and token_at(query.text, end).kind not in (".", "}")
            yield Span(end, end), f" {clause}{' .' * needs_stop}"


def _placed(query: Query, group: Group, triples: Sequence[TriplePattern], clause: str) -> Edit:
    """At the end of the group, or before the first clause that depends on what only these patterns bind."""
    own = {name for triple in triples for name in variables_of(triple)}
    patterns = (each for each in group.elements if isinstance(each, BasicPattern))
    own.difference_update(*(variables_of(t) for pattern in patterns for t in pattern.triples if t not in triples))
    for element in group.elements:
        is_later = isinstance(element, Bind | Optional | Minus) and element.span.start > triples[0].span.start
        if is_later and not own.isdisjoint(variables_of(element)):
            start = element.span.start
            line = query.text[:start].rpartition("\n")[2]
            return Span(start, start), f"{clause} " if line.strip() else f"{clause}\n{line}"
    brace = group.span.end - 1
    line = query.text[:brace].rpartition("\n")[2]
    if not line.strip():
        return Span(brace, brace), f"  {clause}\n{line}"
    # Without a space, the keyword would run into a variable or a name before the brace.
    return Span(brace, brace), f"{clause} " if line[-1].isspace() else f" {clause} "
