"""The basic graph patterns of a query, and what the rest of the query needs of each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from textwrap import indent

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.printer import block
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Group,
    Node,
    Part,
    Query,
    Select,
    Span,
    TriplePattern,
    in_scope,
)
from sparql_abduct.sparql.text.tokens import token_at


@dataclass(frozen=True)
class BasicGraphPattern:
    """Triple patterns that only FILTERs come between."""

    parts: tuple[BasicPattern, ...]
    # The variables, with their `?`, that something outside reads. The others are existential.
    columns: tuple[str, ...]
    # The name after the nearest GRAPH.
    graph: Node | None
    # Whether a repeated row, or a further variable, could change the query's result.
    is_counted: bool

    @property
    def triples(self) -> list[TriplePattern]:
        return [triple for part in self.parts for triple in part.triples]


@dataclass(frozen=True)
class _Surroundings:
    """What the rest of a query means for the patterns at one place in it."""

    read: frozenset[str] = frozenset()
    # What an enclosing EXISTS is given from outside.
    given: frozenset[str] = frozenset()
    graph: Node | None = None
    is_counted: bool = True


def patterns_of(query: Query) -> list[BasicGraphPattern]:
    """The basic graph patterns of a query, but for those inside SERVICE, which are another endpoint's business."""
    template = [name for triple in query.template for name in syntax.variables_of(triple)]
    return list(_in_select(query.body, query.form, _Surroundings(frozenset(template))))


def edits_for(query: Query, replacements: Mapping[BasicGraphPattern, str]) -> list[TextEdit]:
    """Edits that put other text in the place of patterns, indented as they were."""
    edits: list[TextEdit] = []
    for pattern, text in replacements.items():
        first, *others = (_with_full_stop(query.text, part.span) for part in pattern.parts)
        before = query.text[: first.start].rpartition("\n")[2]
        margin = before[: len(before) - len(before.lstrip())]
        if before.strip() and "\n" in text:
            text = f"\n{indent(text, margin + '  ')}\n{margin}"
            first = _with_spaces(query.text, first)
        else:
            text = indent(text, margin).lstrip()
        edits += [TextEdit(first, text), *map(TextEdit, others)]
    return edits


def _with_spaces(text: str, span: Span) -> Span:
    return Span(len(text[: span.start].rstrip(" ")), len(text) - len(text[span.end :].lstrip(" ")))


def _with_full_stop(text: str, span: Span) -> Span:
    following = token_at(text, span.end)
    return Span(span.start, following.end) if following.kind == "." else span


def _in_select(select: Select, form: str, around: _Surroundings) -> Iterator[BasicGraphPattern]:
    clauses: list[Part] = [*(select.projection or ()), *select.modifiers, *([select.values] if select.values else [])]
    calls = [part for clause in clauses for part in syntax.walk(clause) if isinstance(part, syntax.Operation)]
    aggregates = [call for call in calls if call.operator in syntax.AGGREGATES]
    has_star = select.projection is None and form in ("SELECT", "DESCRIBE")
    reads_all = has_star or any(not call.operands for call in aggregates)
    read = around.read.union(_mentioned(clauses), in_scope(select.where) if reads_all else ())
    read = read.union(_holders_of_summed_values(aggregates, select.where))
    is_set = select.distinct or (form == "ASK" and not select.offset)
    inner = replace(around, read=read, is_counted=reads_all or bool(aggregates) or not is_set)
    yield from _in_group(select.where, inner)
    for clause in clauses:
        yield from _in_expressions(clause, in_scope(select), in_scope(select.where), around=inner)


def _holders_of_summed_values(aggregates: Iterable[syntax.Operation], where: Group) -> set[str]:
    """The variables whose links lead to a value that is added up. Two orders of the same price are two prices."""
    sums = (call for call in aggregates if call.operator in ("SUM", "AVG"))
    links = [part for part in syntax.walk(where) if isinstance(part, TriplePattern) and part.subject.is_variable]
    values = [f"?{name}" for call in sums for name in syntax.variables_of(call)]
    holders = reachable(values, lambda value: (link.subject.value for link in links if link.object.value == value))
    return {name[1:] for name in holders}


def _in_group(group: Group, around: _Surroundings) -> Iterator[BasicGraphPattern]:
    mentioned = {id(element): _mentioned([element]) for element in group.elements}

    def read_outside(*inside: Part) -> frozenset[str]:
        own = set(map(id, inside))
        return around.read.union(*(names for element, names in mentioned.items() if element not in own))

    for run in _runs(group):
        read = read_outside(*run)
        names = dict.fromkeys(name for part in run for name in syntax.variables_of(part))
        yield BasicGraphPattern(
            run, tuple(f"?{name}" for name in names if name in read), around.graph, around.is_counted
        )

    for position, element in enumerate(group.elements):
        if isinstance(element, BasicPattern):
            continue
        inner = replace(around, read=read_outside(element))
        match element:
            case Group():
                yield from _in_group(element, inner)
            case syntax.Optional():
                yield from _in_group(element.group, inner)
            case syntax.Union():
                yield from (pattern for each in element.groups for pattern in _in_group(each, inner))
            case syntax.Graph():
                read = inner.read.union(syntax.variables_of(element.name))
                yield from _in_group(element.group, replace(inner, read=read, graph=element.name))
            case syntax.Minus():
                read = around.given.union(*map(in_scope, group.elements[:position]))
                yield from _in_group(element.group, replace(around, read=read, is_counted=False))
            case Select():
                yield from _in_select(element, "SELECT", _Surroundings(graph=around.graph))
            case syntax.Filter() | syntax.Bind():
                # The FILTER of an OPTIONAL also sees the variables to its left.
                yield from _in_expressions(element, in_scope(group), around.read, around=around)


def _in_expressions(part: Part, *visible: Iterable[str], around: _Surroundings) -> Iterator[BasicGraphPattern]:
    if isinstance(part, syntax.Exists):
        given = around.given.union(*visible)
        yield from _in_group(part.group, _Surroundings(given, given, around.graph, is_counted=False))
    else:
        for child in syntax.children(part):
            yield from _in_expressions(child, *visible, around=around)


def _runs(group: Group) -> Iterator[tuple[BasicPattern, ...]]:
    run: list[BasicPattern] = []
    for element in (*group.elements, None):
        if isinstance(element, BasicPattern):
            run.append(element)
        elif run and not isinstance(element, syntax.Filter):
            yield tuple(run)
            run = []


def _mentioned(parts: Iterable[Part]) -> set[str]:
    """The variables that are written in the parts, but for those that a subquery keeps to itself."""
    names: set[str] = set()
    for part in parts:
        names.update(in_scope(part) if isinstance(part, Node | Select) else _mentioned(syntax.children(part)))
    return names


def distinct(pattern: BasicGraphPattern, lines: list[str]) -> str:
    """A group with each row of the pattern's columns once, and no other variable."""
    columns = pattern.columns
    if pattern.graph and pattern.graph.is_variable:
        # Oxigraph leaves the variable of an enclosing GRAPH unbound unless a subquery selects it.
        columns = tuple(dict.fromkeys([pattern.graph.value, *columns]))
        lines = [f"GRAPH {pattern.graph.value} {block(lines)}"]
    if not columns:
        return f"FILTER EXISTS {block(lines)}"
    return f"{{ SELECT DISTINCT {' '.join(columns)} WHERE {block(lines)} }}"
