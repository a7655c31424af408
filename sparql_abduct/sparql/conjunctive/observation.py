"""A query and its expected tuple, as the observation to explain."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.logic.rules import Rule
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.sparql.conjunctive.algebra import Context, GraphNeeded, SymbolicEvaluator
from sparql_abduct.sparql.conjunctive.flattening import Flattener, Narrower, TermSource
from sparql_abduct.sparql.conjunctive.formulas import CASTS
from sparql_abduct.sparql.conjunctive.model import Observation, check_size
from sparql_abduct.sparql.conjunctive.other_graphs import Matches, stored_solutions
from sparql_abduct.sparql.conjunctive.symbolic_solutions import SymbolicSolution
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.syntax import Operation, Query, in_scope, walk
from sparql_abduct.sparql.text.tokens import error_at


def observe(
    query: Query, answer: Mapping[str, Term], *, classes: TermSource | None = None, properties: TermSource | None = None
) -> Observation:
    """The one observation of a valid query that reads one graph, or one merge of graphs, and needs no store to read it.

    See `observe_per_graph`.
    """
    parse_valid_query(query.text, {})
    for call in walk(query.where):
        if isinstance(call, Operation) and call.calls_iri and (call.operator not in CASTS or len(call.operands) != 1):
            message = f"the function {call.operator} is not SPARQL 1.1. Use a standard one."
            raise error_at(query.text, call.span.start, message, UnsupportedQueryError)
    first, *others = observe_per_graph(query, answer, classes=classes, properties=properties)
    if others:
        raise _open_graph()
    return first


def observe_per_graph(
    query: Query,
    answer: Mapping[str, Term],
    *,
    classes: TermSource | None = None,
    properties: TermSource | None = None,
    graphs: TermSource | None = None,
    matches: Matches | None = None,
    narrow: Narrower | None = None,
) -> list[Observation]:
    """What must hold for the query to return the tuple, LIMIT and OFFSET aside. No branch means that nothing can.

    There is an observation for each graph that could take the missing facts, and at least one. Those are the graphs
    that an open `GRAPH ?g` can stand for and, given `matches`, each of several that are read.

    `classes`, `properties` and `graphs` list the known ones as terms. They are called only for a variable in
    such a position that neither the answer nor the query binds. `narrow` chooses among them for each place.

    A test that calls an extension function is left undecided, even where it has no variable.
    """
    if query.form == "DESCRIBE":
        raise UnsupportedQueryError(
            "A DESCRIBE query has no answer tuples to explain. Ask with SELECT or ASK over the same WHERE clause."
        )
    expected = _expected(query, answer)
    try:
        return _Translation(query, expected, None, Flattener(classes, properties, narrow)).observations(matches)
    except GraphNeeded as needed:
        (variable,) = needed.args
    if variable in expected and variable[1:] in in_scope(query.where):
        candidates = [expected[variable]]
    elif query.dataset:
        candidates = [clause.graph.value for clause in query.dataset if clause.named]
    elif graphs:
        candidates = list(graphs())
    else:
        raise _open_graph()
    check_size(len(candidates))
    observations = (
        observation
        for graph in sorted(set(filter(is_iri, candidates)))
        for observation in _Translation(query, expected, graph, Flattener(classes, properties, narrow)).observations(
            matches
        )
    )
    return [each for each in observations if each.branches or each.reads_other_graphs] or [
        Observation((), len(query.triples))
    ]


def _open_graph() -> UnsupportedQueryError:
    return UnsupportedQueryError(
        "GRAPH with a variable leaves open which graph should hold the facts. "
        "Name the graph in the query, or give that variable in the expected answer."
    )


def _expected(query: Query, answer: Mapping[str, Term]) -> dict[str, Term]:
    valid = query.variables if query.form == "SELECT" else in_scope(query.body)
    expected = {f"?{name.lstrip('?$')}": term for name, term in answer.items()}
    for name in expected:
        if name[1:] not in valid:
            advice = f"Its variables are {', '.join(f'?{each}' for each in valid)}." if valid else "It has none."
            advice += " Or give the expected triple as subject, predicate and object." * (query.form == "CONSTRUCT")
            raise InputError(f"The answer binds {name}, which the query does not return. {advice}")
    return expected


class _Translation:
    """The translation of a query and its expected tuple into observations, with `graph` for an open `GRAPH ?g`."""

    def __init__(self, query: Query, expected: Mapping[str, Term], graph: Term | None, flattener: Flattener) -> None:
        self._query = query
        self._expected = expected
        self._graph = graph
        self._flattener = flattener

    def observations(self, matches: Matches | None) -> list[Observation]:
        """An observation for each graph, or merge of graphs, that the query's patterns read."""
        evaluator = SymbolicEvaluator(self._query, self._graph)
        solutions = self._solutions(evaluator)
        names = sorted(evaluator.graphs, key=lambda name: name or "")
        read = list(dict.fromkeys(map(self._graphs_of, names)))
        is_open_twice = sum(not is_iri(name) for name in names if name) > 1
        if len(read) <= 1 and not is_open_twice:
            graphs = read[0] if read else self._graphs_of(None) or ()
            return [self._observation(evaluator, solutions, graphs)]
        if matches is None or is_open_twice:
            raise UnsupportedQueryError(
                "Patterns over different graphs cannot be explained together here. "
                "Name the graphs, put the patterns inside one GRAPH, or merge the graphs with FROM."
            )
        return self._one_for_each([graphs for graphs in read if graphs is not None], matches)

    def _one_for_each(self, read: Sequence[tuple[str, ...]], matches: Matches) -> list[Observation]:
        """The observation in each graph. The query is refused only if it can be explained in none."""
        observations, refusals = [], []
        for graphs in read:
            try:
                observations.append(self._observation_in(graphs, matches))
            except UnsupportedQueryError as refusal:
                refusals.append(refusal)
        if not observations:
            raise refusals[0]
        return observations

    def _observation_in(self, graphs: tuple[str, ...], matches: Matches) -> Observation:
        """The observation for facts that go into `graphs`. Patterns over other graphs give way to their matches."""

        def replace_pattern(
            solutions: list[SymbolicSolution], context: Context, rules: Sequence[Rule]
        ) -> Iterator[SymbolicSolution]:
            read = self._graphs_of(context.graph)
            if read == graphs:
                yield from solutions
            elif read is not None:
                for solution in solutions:
                    yield from stored_solutions(solution, context.needed, rules, read, self._flattener, matches)

        evaluator = SymbolicEvaluator(self._query, self._graph, replace_pattern)
        return replace(self._observation(evaluator, self._solutions(evaluator), graphs), reads_other_graphs=True)

    def _solutions(self, evaluator: SymbolicEvaluator) -> list[SymbolicSolution]:
        """The query's solutions that give the expected tuple."""
        variables = frozenset(self._expected)
        solutions = evaluator.select(self._query.body, Context(variables, self._expected, variables))
        for name, term in self._expected.items():
            binding = (solution for solution in solutions if name in solution.bound)
            solutions = [kept for solution in binding for kept in solution.equating(solution.bound[name], term)]
        return solutions

    def _observation(
        self, evaluator: SymbolicEvaluator, solutions: list[SymbolicSolution], graphs: tuple[str, ...] | None
    ) -> Observation:
        patterns = len(self._query.triples)
        if graphs is None:
            return Observation((), patterns)
        branches = tuple(dict.fromkeys(chain.from_iterable(map(self._flattener.conjunctions, solutions))))
        check_size(len(branches))
        return Observation(branches, patterns, tuple(evaluator.paths.rules), graphs)

    def _graphs_of(self, name: str | None) -> tuple[str, ...] | None:
        """The graphs that a pattern inside `GRAPH name` reads, or None where FROM and FROM NAMED leave it none."""
        dataset = self._query.dataset
        if name is None:
            merged = tuple(dict.fromkeys(clause.graph.value[1:-1] for clause in dataset if not clause.named))
            return None if dataset and not merged else merged
        graph = name if is_iri(name) or self._graph is None else self._graph
        if dataset and not any(clause.named and clause.graph.value == graph for clause in dataset):
            return None
        return (graph[1:-1],)
