"""A query and its expected tuple, laid out for diagnosis."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise, product
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.terms import TYPE, Term, is_constant, is_iri, is_variable
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.edits import spell
from sparql_abduct.sparql.text.store_patterns import store_triples
from sparql_abduct.sparql.text.syntax import Node, Part, Path, Query, TriplePattern, children, in_scope, walk
from sparql_abduct.sparql.text.term_syntax import name_for, shorten

_MOST_BRANCHES = 12


class PatternEdge(NamedTuple):
    """An edge of the query's graph: a triple pattern, or one step of its path.

    An end is a term, or the name of a variable or blank node.
    """

    start: str
    predicate: Node
    end: str
    triple: TriplePattern
    # Under `?` or `*`, so that its two ends may be the same.
    may_stay: bool = False
    # Under `+` or `*`.
    may_repeat: bool = False

    @property
    def is_typing(self) -> bool:
        return self.predicate.value == TYPE

    def other(self, end: str) -> str:
        return self.end if end == self.start else self.start

    @property
    def individuals(self) -> tuple[str, ...]:
        """The ends that are no class."""
        return (self.start,) if self.is_typing else (self.start, self.end)


class FilterTest(NamedTuple):
    """One of the conditions that `&&` joins in a FILTER."""

    clause: syntax.Filter
    test: syntax.SparqlExpression


class Listing(NamedTuple):
    """The terms that VALUES or BIND offers for a variable."""

    variable: str
    nodes: tuple[Node, ...]


# What a row must meet.
Goal: TypeAlias = PatternEdge | FilterTest | Listing


@dataclass(frozen=True)
class Case:
    """A query and its expected tuple, with the views of the query that the search for faults reads."""

    query: Query
    # By the variable's name, without `?`.
    answer: Mapping[str, Term]
    # The text in which the user gave expected terms. Its meaning changes with the query's PREFIX lines.
    written: Mapping[str, str]
    prefixes: Mapping[str, str]
    # A group, such as that of a negation, that is to be matched by itself in the place of the whole query.
    focus: syntax.Group | None = None

    @cached_property
    def parts(self) -> list[Part]:
        """The parts that can keep the tuple out by not matching. A negated pattern is one, and its inside is not."""
        found: list[Part] = []
        stack: list[Part] = [*self._around(self.focus), self.focus] if self.focus else [self.query.body]
        evaluated = {triple.span for triple in store_triples(self.query)}
        while stack:
            part = stack.pop()
            if isinstance(part, TriplePattern) and part.span in evaluated:
                continue
            found.append(part)
            if not self._is_opaque(part):
                stack += reversed(children(part))
        return found

    def _around(self, group: syntax.Group) -> list[TriplePattern]:
        """The patterns outside a group that say which sort of thing its variables stand for."""
        whole, inside = replace(self, focus=None), set(syntax.variables_of(group))
        return [
            triple
            for triple in whole.triples
            if whole.is_required(triple) and not group.span.contains(triple.span)
            if not inside.isdisjoint(syntax.variables_of(triple))
            if not any(map(is_constant, (end for link in _links([triple]) for end in link.individuals)))
        ]

    def _is_opaque(self, part: Part) -> bool:
        match part:
            case syntax.Optional():
                tests = (each for each in walk(self.query.body) if isinstance(each, syntax.Filter | syntax.Bind))
                read = (syntax.variables_of(test) for test in tests if not part.span.contains(test.span))
                return self._own_variables(part).isdisjoint(set(self.answer).union(*read))
            case syntax.Exists():
                return part.negated
            case syntax.Operation(operator="!"):
                return isinstance(part.operands[0], syntax.Exists)
        is_negated_set = isinstance(part, Path) and part.operator == "!"
        return is_negated_set or isinstance(part, syntax.Minus | syntax.Modifier | syntax.ServicePattern)

    def _own_variables(self, part: syntax.Optional) -> set[str]:
        outside = (each for each in self.query.triples if not part.span.contains(each.span))
        return set(in_scope(part)).difference(*map(syntax.variables_of, outside))

    @cached_property
    def triples(self) -> list[TriplePattern]:
        return [part for part in self.parts if isinstance(part, TriplePattern)]

    @cached_property
    def links(self) -> list[PatternEdge]:
        return _links(self.triples)

    @cached_property
    def all_links(self) -> list[PatternEdge]:
        """The links of the whole query that read this store's triples, also those that keep no row out."""
        services = (part for part in walk(self.query.body) if isinstance(part, syntax.ServicePattern))
        foreign = store_triples(self.query).union(*map(walk, services))
        return _links(triple for triple in self.query.triples if triple not in foreign)

    @cached_property
    def constants(self) -> dict[Term, list[Node]]:
        """Each term that is written in the parts or after FROM, with its places."""
        found: dict[Term, list[Node]] = {}
        for node in dict.fromkeys([*(part for part in self.parts if isinstance(part, Node)), *self.graph_names]):
            if node.is_constant and not node.implicit:
                found.setdefault(node.value, []).append(node)
        return found

    @cached_property
    def graph_names(self) -> list[Node]:
        inside = (part.name for part in self.parts if isinstance(part, syntax.Graph) and part.name.is_constant)
        return [*(clause.graph for clause in self.query.dataset), *inside]

    @cached_property
    def listings(self) -> list[Listing]:
        found: list[Listing] = []
        for part in self.parts:
            if isinstance(part, syntax.Values):
                columns = zip(part.variables, zip(*part.rows, strict=True), strict=False)
                found += (Listing(variable.value, nodes) for variable, nodes in columns if all(nodes))
            elif isinstance(part, syntax.Bind) and isinstance(part.expression, Node) and part.expression.is_constant:
                found.append(Listing(part.variable.value, (part.expression,)))
        return found

    @cached_property
    def tests(self) -> list[FilterTest]:
        filters = (part for part in self.parts if isinstance(part, syntax.Filter) and not self.focus)
        return [FilterTest(clause, test) for clause in filters for test in syntax.conjuncts(clause.expression)]

    @cached_property
    def offered(self) -> dict[str, list[Term]]:
        """The IRIs that VALUES, BIND, `=` or IN allow for a variable of a link."""
        lists = [(each.variable, each.nodes) for each in self.listings if self.is_required(each.nodes[0])]
        for _, test in self.tests:
            if (
                isinstance(test, syntax.Operation)
                and test.operator in ("=", "IN", "SAMETERM")
                and self.is_required(test)
            ):
                nodes = tuple(each for each in test.operands if isinstance(each, Node))
                if len(nodes) == len(test.operands) > 1:
                    lists.append((nodes[0].value, nodes[1:]))
        ends = {link.end for link in self.links if not self.fixed(link.end)}
        return {
            name: [node.value for node in nodes]
            for name, nodes in lists
            if name in ends and all(is_iri(node.value) for node in nodes)
        }

    def branches(self) -> Iterator[tuple[Goal, ...]]:
        """The goals of each way through the query's UNION and `|`."""
        placed: list[tuple[Goal, syntax.Span]] = [(link, link.predicate.span) for link in self.links]
        placed += ((listing, listing.nodes[0].span) for listing in self.listings)
        placed += ((each, each.test.span) for each in self.tests)
        choices = [children(part) for part in self._choices if not isinstance(part, syntax.Optional)]
        for chosen in islice(product(*choices), _MOST_BRANCHES):
            others = [each.span for one, some in zip(chosen, choices, strict=True) for each in some if each is not one]
            yield tuple(goal for goal, span in placed if not any(other.contains(span) for other in others))

    @cached_property
    def nodes(self) -> dict[str, list[Node]]:
        """Each place of each variable, in the whole query."""
        found: dict[str, dict[Node, None]] = {}
        outermost: list[Part] = [*self.query.template, self.query.body]
        for part in (inner for outer in outermost for inner in walk(outer)):
            if isinstance(part, Node) and not part.is_constant:
                found.setdefault(part.value, {})[part] = None
        return {name: list(places) for name, places in found.items()}

    def fixed(self, end: str) -> Term | None:
        """The term that the query or the tuple puts at an end of a link."""
        return end if is_constant(end) else self.answer.get(end[1:]) if is_variable(end) else None

    def name(self, term: Term) -> str:
        return name_for(term, self.query.prefixes, self.prefixes)

    def spelling(self, term: Term) -> str:
        """The term as it can be written in this query."""
        return shorten(term, self.query.prefixes)

    def quote(self, part: Part) -> str:
        if isinstance(part, TriplePattern):
            text = " ".join(map(self._shown, (part.subject, part.predicate, part.object)))
        else:
            text = self.query.source(part.span)
        line = " ".join(text.split())
        return f"`{line if len(line) <= 120 else line[:119] + '…'}`"

    def _shown(self, part: Node | Path) -> str:
        is_anonymous = isinstance(part, Node) and part.implicit and not part.is_constant
        return "[…]" if is_anonymous else spell(self.query, part)

    def is_required(self, part: Part) -> bool:
        """Whether the part must match. In one of several alternatives, or in OPTIONAL, it may be meant to fail."""
        return not any(choice.span.contains(part.span) for choice in self._choices)

    def is_optional(self, part: Part) -> bool:
        """Whether the part is in an OPTIONAL of which the tuple expects nothing."""
        return any(isinstance(each, syntax.Optional) and each.span.contains(part.span) for each in self._choices)

    @cached_property
    def _choices(self) -> list[Part]:
        def is_choice(part: Part) -> bool:
            if isinstance(part, syntax.Optional):
                return self._own_variables(part).isdisjoint(self.answer)
            return isinstance(part, syntax.Union) or (isinstance(part, Path) and part.operator == "|")

        return list(filter(is_choice, self.parts))

    def may_edit(self, span: syntax.Span) -> bool:
        return self.focus is None or self.focus.span.contains(span)

    def is_inside(self, part: Part, kind: type[Part]) -> bool:
        return any(isinstance(outer, kind) and outer.span.contains(part.span) for outer in self.parts)


def _links(triples: Iterable[TriplePattern]) -> list[PatternEdge]:
    return [link for t in triples for link in steps(t.subject.value, t.predicate, t.object.value, t)]


def steps(start: str, path: Node | Path, end: str, triple: TriplePattern) -> Iterator[PatternEdge]:
    """The links of a path between these ends."""
    if isinstance(path, Node):
        yield PatternEdge(start, path, end, triple)
    elif path.operator == "/":
        stops = [start, *(f"_:step {part.span.start}" for part in path.parts[1:]), end]
        for part, (here, there) in zip(path.parts, pairwise(stops), strict=True):
            yield from steps(here, part, there, triple)
    elif path.operator == "^":
        yield from steps(end, path.parts[0], start, triple)
    elif path.operator != "!":
        for part in path.parts:
            for link in steps(start, part, end, triple):
                yield link._replace(
                    may_stay=link.may_stay or path.operator in "?*", may_repeat=link.may_repeat or path.operator in "+*"
                )
