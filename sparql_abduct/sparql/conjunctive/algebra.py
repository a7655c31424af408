"""SPARQL's algebra, evaluated bottom-up without data, on symbolic solutions in place of solution mappings."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import TypeAlias

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.logic.rules import Rule, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Argument, Term
from sparql_abduct.sparql.conjunctive.conditions import ExpressionEvaluator
from sparql_abduct.sparql.conjunctive.formulas import apply, formula_of
from sparql_abduct.sparql.conjunctive.model import check_size
from sparql_abduct.sparql.conjunctive.paths import AnyProperty, PathExpander, StepSequence, climbs_classes
from sparql_abduct.sparql.conjunctive.symbolic_solutions import SymbolicSolution, SymbolicTriple, collect
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.syntax import Element, Group, Node, Part, Query, Select, TriplePattern, walk
from sparql_abduct.sparql.text.tokens import error_at

# Bounds the work on groups that are read more than once, as those of OPTIONAL and EXISTS are.
_MAX_STEPS = 50_000


class GraphNeeded(Exception):
    """The signal that patterns are inside `GRAPH ?g`, and no graph has been chosen for it."""


@dataclass(frozen=True)
class Context:
    """What the rest of the query asks of a pattern."""

    # The variables that anything outside the pattern reads.
    needed: frozenset[str] = frozenset()
    # The terms that variables must have if the pattern binds them, and those of them that it must bind.
    expected: Mapping[str, Term] = field(default_factory=dict)
    required: frozenset[str] = frozenset()
    # Inside EXISTS, the bindings of the solution that is being tested.
    outer: SymbolicSolution | None = None
    # The IRI or variable of the enclosing GRAPH.
    graph: str | None = None


# What to put in the place of a basic pattern's solutions, given its context and the rules of the paths so far.
PatternReplacer: TypeAlias = Callable[[list[SymbolicSolution], Context, Sequence[Rule]], Iterable[SymbolicSolution]]


class SymbolicEvaluator:
    """An evaluator of a query's graph patterns that gives each way in which they could match.

    It passes over solution modifiers, and takes a query from which `without_modifiers` has removed the aggregates.
    """

    def __init__(self, query: Query, graph: Term | None, replace_pattern: PatternReplacer | None = None) -> None:
        """Sets up the reading of one query. `graph` is the graph that `GRAPH ?g` stands for."""
        self._replace_pattern = replace_pattern
        self._query = query
        self._graph = graph
        self._variables = count()
        self._steps = 0
        self.paths = PathExpander(query.text)
        # The `Context.graph` of each triple pattern that matters.
        self.graphs: set[str | None] = set()

    def select(self, select: Select, context: Context) -> list[SymbolicSolution]:
        visible = {f"?{name}" for name in syntax.in_scope(select)}
        outer = context.outer and SymbolicSolution(
            {name: value for name, value in context.outer.bound.items() if name in visible}
        )
        expected = {name: term for name, term in context.expected.items() if name in visible}
        context = Context(context.needed & visible, expected, context.required & visible, outer, context.graph)
        assignments = [item for item in select.projection or () if isinstance(item, syntax.Bind)]
        solutions = self._sequence([select.where, *filter(None, [select.values]), *assignments], context)
        return [
            replace(solution, bound={name: value for name, value in solution.bound.items() if name in visible})
            for solution in solutions
        ]

    def _sequence(self, elements: Sequence[Element], context: Context) -> list[SymbolicSolution]:
        """The solutions of a group's elements. Its filters apply last, wherever they stand."""
        filters = [element for element in elements if isinstance(element, syntax.Filter)]
        patterns = [element for element in elements if not isinstance(element, syntax.Filter)]
        check_size(len(patterns) // 2)
        mentions = [_names(pattern) for pattern in patterns]
        read_later = [context.needed.union(*map(_names, filters))]
        bound_later = [frozenset[str]()]
        for names in reversed(mentions[1:]):
            read_later.append(read_later[-1] | names)
            bound_later.append(bound_later[-1] | names)

        solutions = [context.outer or SymbolicSolution()]
        earlier = frozenset(solutions[0].bound)
        for pattern, names in zip(patterns, mentions, strict=True):
            read, required = read_later.pop(), context.required - bound_later.pop()
            inner = replace(context, needed=read | earlier, required=required - earlier)
            extended = self._extend(solutions, pattern, inner, read)
            solutions = collect(solution for solution in extended if required <= solution.bound.keys())
            earlier |= names
        return self._filter(solutions, filters, context)

    def _filter(
        self, solutions: list[SymbolicSolution], filters: Sequence[syntax.Filter], context: Context
    ) -> list[SymbolicSolution]:
        for condition in filters:
            solutions = self._expressions(context).filter(solutions, condition.expression)
        return solutions

    def _expressions(self, context: Context) -> ExpressionEvaluator:
        def matches(group: Group, scope: SymbolicSolution) -> list[SymbolicSolution]:
            return self._sequence(group.elements, Context(frozenset(scope.bound), outer=scope, graph=context.graph))

        return ExpressionEvaluator(self._query.text, matches)

    def _extend(
        self, left: list[SymbolicSolution], element: Element, context: Context, read: frozenset[str]
    ) -> Iterator[SymbolicSolution]:
        """The solutions so far, extended by one element. `read` has the variables that anything after it reads."""
        self._step()
        if isinstance(element, syntax.Optional):
            yield from self._left_join(left, element.group, context, read)
        elif isinstance(element, syntax.Minus):
            yield from self._minus(left, element, context)
        elif isinstance(element, syntax.Bind):
            for solution in left:
                matters = element.variable.value in context.needed
                yield from self._expressions(context).bind(solution, element) if matters else [solution]
        elif isinstance(element, syntax.BasicPattern):
            yield from self._basic(left, element, context)
        else:
            yield from self._join(left, self._pattern(element, context))

    def _basic(
        self, left: list[SymbolicSolution], pattern: syntax.BasicPattern, context: Context
    ) -> Iterable[SymbolicSolution]:
        solutions = [SymbolicSolution()] if self._replace_pattern else left
        for triple in _without_class_climbing(pattern.triples, context.needed):
            solutions = collect(self._join(solutions, self._triple(triple, context)))
        if self._replace_pattern:
            return self._join(left, collect(self._replace_pattern(solutions, context, self.paths.rules)))
        return solutions

    def _join(self, left: list[SymbolicSolution], right: list[SymbolicSolution]) -> Iterator[SymbolicSolution]:
        for first in left:
            self._step(1 + len(right) // 8)
            for second in right:
                yield from first.join(second)

    def _pattern(self, element: Element, context: Context) -> list[SymbolicSolution]:
        match element:
            case Group():
                return self._sequence(element.elements, context)
            case syntax.Union():
                return collect(solution for group in element.groups for solution in self._pattern(group, context))
            case syntax.Values():
                return collect(_rows(element, context.expected))
            case syntax.Graph():
                return self._in_graph(element, context)
            case Select():
                return self.select(element, context)
        raise self._refusal(element, "SERVICE has no pattern to match here. Put its results in with VALUES.")

    def _in_graph(self, graph: syntax.Graph, context: Context) -> list[SymbolicSolution]:
        name = graph.name.value
        inner = replace(context, graph=name, needed=context.needed | {name}, required=context.required - {name})
        self.graphs.add(name)
        solutions = self._pattern(graph.group, inner)
        if not graph.name.is_variable:
            return solutions
        if self._graph is None:
            raise GraphNeeded(name)
        return list(self._join(solutions, [SymbolicSolution({name: self._graph})]))

    def _left_join(
        self, left: list[SymbolicSolution], group: Group, context: Context, read: frozenset[str]
    ) -> Iterator[SymbolicSolution]:
        filters = [element for element in group.elements if isinstance(element, syntax.Filter)]
        patterns = [element for element in group.elements if not isinstance(element, syntax.Filter)]
        offered = {f"?{name}" for name in syntax.in_scope(group)}
        tested = frozenset[str]().union(*map(_names, filters))
        present = None
        for solution in left:
            if all(solution.surely_binds(name) for name in offered & read):
                # Matched or not, the solution is kept, and nothing reads the difference.
                yield solution
                continue
            if present is None:
                present = self._sequence(patterns, replace(context, needed=context.needed | tested))
            yield from self._filter(collect(self._join([solution], present)), filters, context)
            if context.required <= solution.bound.keys():
                inner = Context(tested.union(solution.bound), outer=context.outer, graph=context.graph)
                matches = collect(self._join([solution.scope()], self._sequence(patterns, inner)))
                yield solution.naming(offered).without(self._filter(matches, filters, context))

    def _minus(self, left: list[SymbolicSolution], minus: syntax.Minus, context: Context) -> Iterator[SymbolicSolution]:
        if context.outer is not None:
            raise self._refusal(minus, "stores disagree on MINUS inside EXISTS. Write FILTER NOT EXISTS.")
        needed = frozenset(name for solution in left for name in solution.bound)
        right = self._pattern(minus.group, Context(needed, graph=context.graph))
        for solution in left:
            for other in right:
                shared = [name for name in solution.bound if name in other.bound]
                matches = list(self._join([solution.scope()], [other])) if shared else []
                if matches and not any(solution.surely_binds(name) and other.surely_binds(name) for name in shared):
                    # MINUS removes nothing unless some variable is bound on both sides.
                    pairs = [[formula_of(solution.bound[name]), formula_of(other.bound[name])] for name in shared]
                    matches = matches[0].testing(apply("||", [apply("SAMETERM", pair) for pair in pairs]))
                solution = solution.naming(shared).without(matches)
            yield solution

    def _triple(self, triple: TriplePattern, context: Context) -> list[SymbolicSolution]:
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
            return [SymbolicSolution(bound, ((subject, argument(triple.predicate), target),))]
        routes = self.paths.routes(triple.predicate)
        return [
            solution for route in routes for solution in self._follow(SymbolicSolution(bound), subject, route, target)
        ]

    def _follow(
        self, solution: SymbolicSolution, subject: Argument, route: StepSequence, target: Argument
    ) -> list[SymbolicSolution]:
        if not route:
            return replace(solution, nodes=(subject,)).equating(subject, target)
        triples: list[SymbolicTriple] = []
        tests = []
        stops = [subject, *(next(self._variables) for _ in route[1:]), target]
        for step, (here, there) in zip(route, pairwise(stops), strict=True):
            predicate: Argument
            if isinstance(step, AnyProperty):
                predicate, inverted = next(self._variables), step.inverted
                tests.append(apply("NOT IN", [(predicate,), *map(formula_of, step.excluded)]))
            else:
                predicate, inverted = property_of(step), is_inverse(step)
            triples.append((there, predicate, here) if inverted else (here, predicate, there))
        return [replace(solution, triples=tuple(triples), tests=tuple(tests))]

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


def _rows(values: syntax.Values, expected: Mapping[str, Term]) -> Iterator[SymbolicSolution]:
    for row in values.rows:
        bound = {variable.value: cell.value for variable, cell in zip(values.variables, row, strict=True) if cell}
        if all(expected.get(name, term) == term for name, term in bound.items()):
            yield SymbolicSolution(bound)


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
