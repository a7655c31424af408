"""The syntax tree of a query. Every part knows where it stands in the text, so that the text can be edited."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.terms import Term, is_constant, is_variable


class Span(NamedTuple):
    """A range of offsets in the query's text. The end lies outside it."""

    start: int
    end: int

    def contains(self, inner: "Span") -> bool:
        return self.start <= inner.start and inner.end <= self.end


@dataclass(frozen=True, slots=True)
class Node:
    """A term, a variable as `?name`, or a blank node as `_:label`."""

    value: str
    span: Span
    # Stands for `[…]` or belongs to a collection: the text at `span` is no name for it.
    implicit: bool = False

    @property
    def is_variable(self) -> bool:
        return is_variable(self.value)

    @property
    def is_constant(self) -> bool:
        return is_constant(self.value)


@dataclass(frozen=True, slots=True)
class Path:
    """A property path. The operator is one of `/ | ^ ? * + !`."""

    operator: str
    parts: tuple["Path | Node", ...]
    span: Span


@dataclass(frozen=True, slots=True)
class TriplePattern:
    """A triple pattern, whose predicate may be a property path."""

    subject: Node
    predicate: Node | Path
    object: Node
    # What is written for this pattern alone: after `;` it starts at the predicate, after `,` at the object.
    span: Span


@dataclass(frozen=True, slots=True)
class Statement:
    """The triple patterns between two full stops."""

    triples: tuple[TriplePattern, ...]
    span: Span


@dataclass(frozen=True, slots=True)
class BasicPattern:
    """A basic graph pattern: statements that follow each other. The span leaves out a last full stop."""

    statements: tuple[Statement, ...]
    span: Span

    @property
    def triples(self) -> tuple[TriplePattern, ...]:
        return tuple(triple for statement in self.statements for triple in statement.triples)


@dataclass(frozen=True, slots=True)
class Operation:
    """An operator or a call. Brackets around it lie outside its span.

    The operator is a symbol, a keyword in capitals (`IN`, `NOT IN`, `REGEX`, `COUNT`) or a function's `<iri>`.
    `&&` and `||` take any number of operands.
    """

    operator: str
    operands: tuple["SparqlExpression", ...]
    span: Span
    height: int = 1

    @property
    def calls_iri(self) -> bool:
        """Whether the operator is a cast or another function with an IRI, and not a built-in one such as `<`."""
        return self.operator.startswith("<") and self.operator.endswith(">")


@dataclass(frozen=True, slots=True)
class Exists:
    """EXISTS or NOT EXISTS, with its pattern."""

    negated: bool
    group: "Group"
    span: Span


SparqlExpression: TypeAlias = Node | Operation | Exists


@dataclass(frozen=True, slots=True)
class Filter:
    """A FILTER clause."""

    expression: SparqlExpression
    span: Span


@dataclass(frozen=True, slots=True)
class Bind:
    """BIND, or `(… AS ?variable)` after SELECT."""

    expression: SparqlExpression
    variable: Node
    span: Span


@dataclass(frozen=True, slots=True)
class Values:
    """A VALUES clause."""

    variables: tuple[Node, ...]
    # None stands for UNDEF.
    rows: tuple[tuple[Node | None, ...], ...]
    span: Span


@dataclass(frozen=True, slots=True)
class Group:
    """A group graph pattern. The span includes the braces."""

    elements: tuple["Element", ...]
    span: Span


@dataclass(frozen=True, slots=True)
class Union:
    """Groups joined by UNION."""

    groups: tuple[Group, ...]
    span: Span


@dataclass(frozen=True, slots=True)
class Optional:
    """An OPTIONAL clause."""

    group: Group
    span: Span


@dataclass(frozen=True, slots=True)
class Minus:
    """A MINUS clause."""

    group: Group
    span: Span


@dataclass(frozen=True, slots=True)
class Graph:
    """A GRAPH clause, whose name is an IRI or a variable."""

    name: Node
    group: Group
    span: Span


@dataclass(frozen=True, slots=True)
class ServicePattern:
    """A SERVICE clause."""

    name: Node
    group: Group
    span: Span
    is_silent: bool = False


@dataclass(frozen=True, slots=True)
class Modifier:
    """GROUP BY, HAVING or ORDER BY."""

    keyword: str
    conditions: tuple[SparqlExpression | Bind, ...]
    span: Span


@dataclass(frozen=True, slots=True)
class LimitOrOffset:
    """LIMIT or OFFSET."""

    count: int
    span: Span


@dataclass(frozen=True, slots=True)
class Select:
    """A subquery, or the body of a query of any form."""

    # None for `*`, and in ASK and CONSTRUCT queries.
    projection: tuple[Node | Bind, ...] | None
    distinct: bool
    # From the form's keyword to the end of the projection or template.
    head: Span
    where: Group
    modifiers: tuple[Modifier, ...]
    limit: LimitOrOffset | None
    offset: LimitOrOffset | None
    values: Values | None
    span: Span


@dataclass(frozen=True, slots=True)
class DatasetClause:
    """FROM or FROM NAMED."""

    graph: Node
    named: bool
    span: Span


@dataclass(frozen=True, slots=True)
class Query:
    """A parsed query, with the text that its spans refer to."""

    text: str
    # SELECT, ASK, CONSTRUCT or DESCRIBE.
    form: str
    # Each declared prefix, without its colon, and its namespace, without brackets.
    prefixes: Mapping[str, str]
    # The names, without `?`, that a SELECT projects.
    variables: tuple[str, ...]
    dataset: tuple[DatasetClause, ...]
    template: tuple[TriplePattern, ...]
    body: Select

    @property
    def where(self) -> Group:
        return self.body.where

    @property
    def triples(self) -> list[TriplePattern]:
        """Every triple pattern that is matched, at any depth."""
        return [part for part in walk(self.body) if isinstance(part, TriplePattern)]

    def source(self, span: Span) -> str:
        return self.text[span.start : span.end]


Element: TypeAlias = (
    BasicPattern | Filter | Bind | Values | Group | Union | Optional | Minus | Graph | ServicePattern | Select
)
Part: TypeAlias = Element | SparqlExpression | Statement | TriplePattern | Path | Modifier

AGGREGATES = frozenset({"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"})


def children(part: Part) -> tuple[Part, ...]:
    match part:
        case Node():
            return ()
        case TriplePattern():
            return part.subject, part.predicate, part.object
        case Statement():
            return part.triples
        case BasicPattern():
            return part.statements
        case Group():
            return part.elements
        case Operation():
            return part.operands
        case Path():
            return part.parts
        case Filter():
            return (part.expression,)
        case Bind():
            return part.expression, part.variable
        case Values():
            return *part.variables, *(cell for row in part.rows for cell in row if cell)
        case Union():
            return part.groups
        case Optional() | Minus() | Exists():
            return (part.group,)
        case Graph() | ServicePattern():
            return part.name, part.group
        case Modifier():
            return part.conditions
        case Select():
            return *(part.projection or ()), part.where, *part.modifiers, *([part.values] if part.values else [])


def walk(part: Part) -> Iterator[Part]:
    """The part and all that is inside it. A node that `;` or `,` shares comes once for each of its patterns."""
    stack = [part]
    while stack:
        part = stack.pop()
        yield part
        if type(part) is not Node:
            stack += reversed(children(part))


def variables_of(part: Part) -> list[str]:
    """The name of each variable that is written in the part, in order."""
    return list(dict.fromkeys(node.value[1:] for node in walk(part) if isinstance(node, Node) and node.is_variable))


def terms_of(part: Part) -> list[Term]:
    return list(dict.fromkeys(node.value for node in walk(part) if isinstance(node, Node) and node.is_constant))


def in_scope(part: Part) -> list[str]:
    """The name of each variable that a solution of the part can bind, in order."""
    inside: tuple[Part, ...]
    match part:
        case Filter() | Minus():
            return []
        case BasicPattern() | Node():
            return variables_of(part)
        case Bind():
            inside = (part.variable,)
        case Select(projection=None):
            inside = (part.where, *(part.values.variables if part.values else ()))
        case Select():
            inside = part.projection or ()
        case _:
            inside = children(part)
    return list(dict.fromkeys(name for child in inside for name in in_scope(child)))


def certainly_bound(part: Part) -> set[str]:
    """The name of each variable that every solution of the part binds. One that may be in doubt is left out."""
    match part:
        case BasicPattern() | Bind(expression=Node(is_constant=True)):
            return set(in_scope(part))
        case Values() if all(map(all, part.rows)):
            return set(in_scope(part))
        case Group():
            return set[str]().union(*map(certainly_bound, part.elements))
        case Union():
            return set.intersection(*map(certainly_bound, part.groups))
        case Graph() | ServicePattern(is_silent=False):
            return certainly_bound(part.group)
        case Select():
            return certainly_bound(part.where).intersection(in_scope(part))
    return set()


def conjuncts(expression: SparqlExpression) -> list[SparqlExpression]:
    """The expression split at each `&&` that no other operator encloses."""
    if isinstance(expression, Operation) and expression.operator == "&&":
        return [conjunct for operand in expression.operands for conjunct in conjuncts(operand)]
    return [expression]
