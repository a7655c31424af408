"""The edits that move triple patterns into a clause of their own.

{ ?x :name ?name ; :mail ?mail }        { ?x :name ?name OPTIONAL { ?x :mail ?mail } }
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sparql_abduct.sparql.text.edits import TextEdit, insertion, replace_triples, spell
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Graph,
    Group,
    Minus,
    Optional,
    Query,
    TriplePattern,
    in_scope,
    variables_of,
    walk,
)
from sparql_abduct.sparql.text.tokens import token_at


class NewClause(NamedTuple):
    """A clause to be made of triple patterns that the query has elsewhere."""

    # OPTIONAL, or GRAPH and a name. With none, the patterns only leave the GRAPH clause that they are in.
    keyword: str
    triples: tuple[TriplePattern, ...]
    # The text of the filters that go with them.
    filters: tuple[str, ...] = ()
    # The variable of an earlier OPTIONAL, at whose end the clause goes.
    follows: str = ""


def move_triples(query: Query, clauses: Sequence[NewClause], removed: Iterable[TriplePattern]) -> Iterator[TextEdit]:
    """The edits that move patterns into their new clauses, and take the `removed` ones out altogether."""
    moved = (triple for clause in clauses for triple in clause.triples)
    yield from replace_triples(query, dict.fromkeys([*moved, *removed], ""))
    for clause in sorted(clauses, key=lambda clause: clause.keyword == "OPTIONAL"):
        triples = sorted(clause.triples, key=lambda triple: triple.span.start)
        around = [part for part in walk(query.body) if part.span.contains(triples[0].span)]
        patterns = " ".join([" . ".join(spell(query, triple) for triple in triples), *clause.filters])
        text = f"{clause.keyword} {{ {patterns} }}" if clause.keyword else patterns
        graph = next((part for part in around if isinstance(part, Graph)), None)
        group = [part for part in around if isinstance(part, Group)][-1]
        if clause.follows:
            yield at_end_of(query, optional_binding(group, clause.follows) or group, text)
        elif graph is None or clause.keyword == "OPTIONAL":
            yield _placed(query, group, triples, text)
        else:
            # Stores disagree on a GRAPH clause inside another, so it follows the one that it leaves.
            needs_stop = not clause.keyword and token_at(query.text, graph.span.end).kind not in (".", "}")
            yield insertion(graph.span.end, f" {text} ." if needs_stop else f" {text}")


def _placed(query: Query, group: Group, triples: Sequence[TriplePattern], clause: str) -> TextEdit:
    """The insertion of the clause: before the first one that depends on what only its patterns bind, or else last."""
    own = {name for triple in triples for name in variables_of(triple)}
    patterns = (each for each in group.elements if isinstance(each, BasicPattern))
    own.difference_update(*(variables_of(t) for pattern in patterns for t in pattern.triples if t not in triples))
    for element in group.elements:
        is_later = isinstance(element, Bind | Optional | Minus) and element.span.start > triples[0].span.start
        if is_later and not own.isdisjoint(variables_of(element)):
            start = element.span.start
            line = query.text[:start].rpartition("\n")[2]
            return insertion(start, f"{clause} " if line.strip() else f"{clause}\n{line}")
    return at_end_of(query, group, clause)


def optional_binding(group: Group, name: str) -> Group | None:
    """The braces of the innermost OPTIONAL in the group that is the first to bind the named variable, if one is."""
    binder = next((each for each in group.elements if name in in_scope(each)), None)
    return optional_binding(binder.group, name) or binder.group if isinstance(binder, Optional) else None


def at_end_of(query: Query, group: Group, clause: str) -> TextEdit:
    """The insertion of a clause before the group's closing brace."""
    brace = group.span.end - 1
    line = query.text[:brace].rpartition("\n")[2]
    if not line.strip():
        return insertion(brace, f"  {clause}\n{line}")
    # Without a space, the keyword would run into a variable or a name before the brace.
    return insertion(brace, f"{clause} " if line[-1].isspace() else f" {clause} ")
