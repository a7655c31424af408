"""SPARQL's algebra, evaluated bottom-up on branches in place of solutions."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import TypeAlias

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.logic.rules import Rule, property_of
from sparql_abduct.logic.terms import TYPE, Argument, Term
from sparql_abduct.query.branches import Alternative, Link, check_size, collect
from sparql_abduct.query.conditions import Conditions
from sparql_abduct.query.formulas import apply, formula_of
from sparql_abduct.query.paths import AnyProperty, PathExpander, Route, climbs_classes
from sparql_abduct.sparql import syntax
from sparql_abduct.sparql.syntax import Element, Group, Node, Part, Query, Select, TriplePattern, walk
from sparql_abduct.sparql.tokens import error_at

# Bounds the work on groups that are read more than once, as those of OPTIONAL and EXISTS are.
_MAX_STEPS = 50_000


class GraphNeeded(Exception):
    """The patterns are inside `GRAPH ?g`, and no graph has been chosen for it."""


@dataclass(frozen=True)
class Context:
    """What the rest of the query asks of a pattern."""

    # The variables that anything outside the pattern reads.
    needed: frozenset[str] = frozenset()
    # The terms that variables must have if the pattern binds them, and those of them that it must bind.
    expected: Mapping[str, Term] = field(default_factory=dict)
    required: frozenset[str] = frozenset()
    # Inside EXISTS, the bindings of the solution that is being tested.
    outer: Alternative | None = None
    # The IRI or variable of the enclosing GRAPH.
    graph: str | None = None


# What to put in the place of a basic pattern's branches, given its context and the rules of the paths so far.
Settle: TypeAlias = Callable[[list[Alternative], Context, Sequence[Rule]], Iterable[Alternative]]


class Algebra:
    def __init__(self, query: Query, graph: Term | None, settle: Settle | None = None) -> None:
        """`graph` is the graph that `GRAPH ?g` stands for."""
        self._settle = settle
        self._query = query
        self._graph = graph
        self._variables = count()
        self._steps = 0
        self.paths = PathExpander(query.text)
        # The `Context.graph` of each triple pattern that matters.
        self.graphs: set[str | None] = set()

    def select(self, select: Select, context: Context) -> list[Alternative]:
        self._refuse_aggregates(select)
        visible = {f"?{name}" for name in syntax.in_scope(select)}
        outer = context.outer and Alternative(
            {name: value for name, value in context.outer.bound.items() if name in visible}
        )
        expected = {name: term for name, term in context.expected.items() if name in visible}
        context = Context(context.needed & visible, expected, context.required & visible, outer, context.graph)
        assignments = [item for item in select.projection or () if isinstance(item, syntax.Bind)]
        branches = self._sequence([select.where, *filter(None, [select.values]), *assignments], context)
        return [
            replace(branch, bound={name: value for name, value in branch.bound.items() if name in visible})
            for branch in branches
        ]

    def _refuse_aggregates(self, select: Select) -> None:
        for part in (inner for item in (*(select.projection or ()), *select.modifiers) for inner in walk(item)):
            if isinstance(part, syntax.Operation) and part.operator in syntax.AGGREGATES:
                form = f"the aggregate {part.operator}"
            elif isinstance(part, syntax.Modifier) and part.keyword != "ORDER BY":
                form = part.keyword
            else:
                continue
            raise self._refusal(part, f"{form} cannot be explained. Ask about one of the rows that it should cover.")

    def _sequence(self, elements: Sequence[Element], context: Context) -> list[Alternative]:
        """The branches of a group's elements. Its filters apply last, wherever they stand."""
        filters = [element for element in elements if isinstance(element, syntax.Filter)]
        patterns = [element for element in elements if not isinstance(element, syntax.Filter)]
        check_size(len(patterns) // 2)
        mentions = [_names(pattern) for pattern in patterns]
        read_later = [context.needed.union(*map(_names, filters))]
        bound_later = [frozenset[str]()]
        for names in reversed(mentions[1:]):
            read_later.append(read_later[-1] | names)
            bound_later.append(bound_later[-1] | names)

        branches = [context.outer or Alternative()]
        earlier = frozenset(branches[0].bound)
        for pattern, names in zip(patterns, mentions, strict=True):
            read, required = read_later.pop(), context.required - bound_later.pop()
            inner = replace(context, needed=read | earlier, required=required - earlier)
            extended = self._extend(branches, pattern, inner, read)
            branches = collect(branch for branch in extended if required <= branch.bound.keys())
            earlier |= names
        return self._filter(branches, filters, context)

    def _filter(
        self, branches: list[Alternative], filters: Sequence[syntax.Filter], context: Context
    ) -> list[Alternative]:
        for condition in filters:
            branches = self._conditions(context).filter(branches, condition.expression)
        return branches

    def _conditions(self, context: Context) -> Conditions:
        def matches(group: Group, scope: Alternative) -> list[Alternative]:
            return self._sequence(group.elements, Context(frozenset(scope.bound), outer=scope, graph=context.graph))

        return Conditions(self._query.text, matches)

    def _extend(
        self, left: list[Alternative], element: Element, context: Context, read: frozenset[str]
    ) -> Iterator[Alternative]:
        """`read` holds the variables that anything after the element reads."""
        self._step()
        if isinstance(element, syntax.Optional):
            yield from self._left_join(left, element.group, context, read)
        elif isinstance(element, syntax.Minus):
            yield from self._minus(left, element, context)
        elif isinstance(element, syntax.Bind):
            for branch in left:
                matters = element.variable.value in context.needed
                yield from self._conditions(context).bind(branch, element) if matters else [branch]
        elif isinstance(element, syntax.BasicPattern):
            yield from self._basic(left, element, context)
        else:
            yield from self._join(left, self._pattern(element, context))

    def _basic(self, left: list[Alternative], pattern: syntax.BasicPattern, context: Context) -> Iterable[Alternative]:
        branches = [Alternative()] if self._settle else left
        for triple in _without_class_climbing(pattern.triples, context.needed):
            branches = collect(self._join(branches, self._triple(triple, context)))
        if self._settle:
            return self._join(left, collect(self._settle(branches, context, self.paths.rules)))
        return branches

    def _join(self, left: list[Alternative], right: list[Alternative]) -> Iterator[Alternative]:
        for first in left:
            self._step(1 + len(right) // 8)
            for second in right:
                yield from first.join(second)

    def _pattern(self, element: Element, context: Context) -> list[Alternative]:
        match element:
            case Group():
                return self._sequence(element.elements, context)
            case syntax.Union():
                return collect(branch for group in element.groups for branch in self._pattern(group, context))
            case syntax.Values():
                return collect(_rows(element, context.expected))
            case syntax.Graph():
                return self._in_graph(element, context)
            case Select():
                if cut := element.limit or element.offset:
                    message = "LIMIT or OFFSET in a subquery cannot be explained. Move it to the outer query."
                    raise error_at(self._query.text, cut.span.start, message, UnsupportedQueryError)
                return self.select(element, context)
        raise self._refusal(element, "SERVICE cannot be explained. Put its results in with VALUES, or leave it out.")

    def _in_graph(self, graph: syntax.Graph, context: Context) -> list[Alternative]:
        name = graph.name.value
        inner = replace(context, graph=name, needed=context.needed | {name}, required=context.required - {name})
        self.graphs.add(name)
        branches = self._pattern(graph.group, inner)
        if not graph.name.is_variable:
            return branches
        if self._graph is None:
            raise GraphNeeded(name)
        return list(self._join(branches, [Alternative({name: self._graph})]))

    def _left_join(
        self, left: list[Alternative], group: Group, context: Context, read: frozenset[str]
    ) -> Iterator[Alternative]:
        filters = [element for element in group.elements if isinstance(element, syntax.Filter)]
        patterns = [element for element in group.elements if not isinstance(element, syntax.Filter)]
        offered = {f"?{name}" for name in syntax.in_scope(group)}
        tested = frozenset[str]().union(*map(_names, filters))
        present = None
        for branch in left:
            if all(branch.surely_binds(name) for name in offered & read):
                # Matched or not, the branch has a solution, and nothing reads the difference.
                yield branch
                continue
            if present is None:
                present = self._sequence(patterns, replace(context, needed=context.needed | tested))
            yield from self._filter(collect(self._join([branch], present)), filters, context)
            if context.required <= branch.bound.keys():
                inner = Context(tested.union(branch.bound), outer=context.outer, graph=context.graph)
                matches = collect(self._join([branch.scope()], self._sequence(patterns, inner)))
                yield branch.naming(offered).without(self._filter(matches, filters, context))

    def _minus(self, left: list[Alternative], minus: syntax.Minus, context: Context) -> Iterator[Alternative]:
        if context.outer is not None:
            raise self._refusal(minus, "stores disagree on MINUS inside EXISTS. Write FILTER NOT EXISTS.")
        needed = frozenset(name for branch in left for name in branch.bound)
        right = self._pattern(minus.group, Context(needed, graph=context.graph))
        for branch in left:
            for other in right:
                shared = [name for name in branch.bound if name in other.bound]
                matches = list(self._join([branch.scope()], [other])) if shared else []
                if matches and not any(branch.surely_binds(name) and other.surely_binds(name) for name in shared):
                    # MINUS removes nothing unless some variable is bound on both sides.
                    pairs = [[formula_of(branch.bound[name]), formula_of(other.bound[name])] for name in shared]
                    matches = matches[0].testing(apply("||", [apply("SAMETERM", pair) for pair in pairs]))
                branch = branch.naming(shared).without(matches)
            yield branch

    def _triple(self, triple: TriplePattern, context: Context) -> list[Alternative]:
        self.graphs.add(context.graph)
        bound: dict[str, Argument] = {}

        def argument(node: Node) -> Argument:
            if node.is_constant:
                return node.value
            if node.value not in bound:
                bound[node.value] = context.expected.get(node.value) or next(self._variables)
            return bound[node.value]

        subject, target = argument(triple.subject), argument(triple.object)
        if isinstance(triple.predicate, Node):
            return [Alternative(bound, ((subject, argument(triple.predicate), target),))]
        routes = self.paths.routes(triple.predicate)
        return [branch for route in routes for branch in self._follow(Alternative(bound), subject, route, target)]

    def _follow(self, branch: Alternative, subject: Argument, route: Route, target: Argument) -> list[Alternative]:
        if not route:
            return replace(branch, nodes=(subject,)).equating(subject, target)
        links: list[Link] = []
        tests = []
        stops = [subject, *(next(self._variables) for _ in route[1:]), target]
        for step, (here, there) in zip(route, pairwise(stops), strict=True):
            predicate: Argument
            if isinstance(step, AnyProperty):
                predicate, inverted = next(self._variables), step.inverted
                tests.append(apply("NOT IN", [(predicate,), *map(formula_of, step.excluded)]))
            else:
                predicate, inverted = property_of(step), step[0] == "^"
            links.append((there, predicate, here) if inverted else (here, predicate, there))
        return [replace(branch, links=tuple(links), tests=tuple(tests))]

    def _step(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > _MAX_STEPS:
            raise UnsupportedQueryError(
                "The query combines too many alternatives and nested OPTIONAL or EXISTS patterns to be explained. "
                "Keep only the part that should return the answer."
            )

    def _refusal(self, part: Part, message: str) -> InputError:
        return error_at(self._query.text, part.span.start, message, UnsupportedQueryError)


def _names(part: Part) -> frozenset[str]:
    return frozenset(node.value for node in walk(part) if isinstance(node, Node) and not node.is_constant)


def _rows(values: syntax.Values, expected: Mapping[str, Term]) -> Iterator[Alternative]:
    for row in values.rows:
        bound = {variable.value: cell.value for variable, cell in zip(values.variables, row, strict=True) if cell}
        if all(expected.get(name, term) == term for name, term in bound.items()):
            yield Alternative(bound)


def _without_class_climbing(triples: Sequence[TriplePattern], needed: frozenset[str]) -> list[TriplePattern]:
    """Read `?x a ?c . ?c rdfs:subClassOf* :C` as `?x a :C`, where nothing else reads ?c."""
    climbs = {triple.subject.value: triple for triple in triples if climbs_classes(triple.predicate)}
    if not climbs:
        return list(triples)
    uses = Counter(node.value for triple in triples for node in walk(triple) if isinstance(node, Node))
    kept = dict(enumerate(triples))
    for index, triple in enumerate(triples):
        name = triple.object.value
        typed = isinstance(triple.predicate, Node) and triple.predicate.value == TYPE
        if typed and name in climbs and uses[name] == 2 and name not in needed and not triple.object.is_constant:
            kept[index] = replace(triple, object=climbs[name].object)
            del kept[triples.index(climbs[name])]
    return list(kept.values())
