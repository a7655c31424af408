"""A query and its expected tuple, as the observation to explain."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.logic.rules import Rule
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.query.algebra import Context, GraphNeeded, SymbolicEvaluator
from sparql_abduct.query.branches import check_size
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.query.flattening import Flattener, KnownTerms
from sparql_abduct.query.other_graphs import Matches, stored_solutions
from sparql_abduct.query.symbolic_solutions import SymbolicSolution
from sparql_abduct.sparql.syntax import Query, in_scope


def observe(
    query: Query, answer: Mapping[str, Term], *, classes: KnownTerms | None = None, properties: KnownTerms | None = None
) -> Observation:
    """As `observe_per_graph`, for a query that reads one graph, or one merge of graphs."""
    first, *others = observe_per_graph(query, answer, classes=classes, properties=properties)
    if others:
        raise _open_graph()
    return first


def observe_per_graph(
    query: Query,
    answer: Mapping[str, Term],
    *,
    classes: KnownTerms | None = None,
    properties: KnownTerms | None = None,
    graphs: KnownTerms | None = None,
    matches: Matches | None = None,
) -> list[Observation]:
    """What must hold for the query to return the tuple, LIMIT and OFFSET aside. No branch means that nothing can.

    There is an observation for each graph that could take the missing facts, and at least one. Those are the graphs
    that an open `GRAPH ?g` can stand for and, given `matches`, each of several that are read.

    `classes`, `properties` and `graphs` list the known ones as terms. They are called only for a variable in
    such a position that neither the answer nor the query binds.
    """
    if query.form not in ("SELECT", "ASK"):
        raise UnsupportedQueryError(
            f"A {query.form} query has no answer tuples to explain. Ask with SELECT or ASK over the same WHERE clause."
        )
    expected = _expected(query, answer)
    try:
        return _observe(query, expected, None, Flattener(classes, properties), matches)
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
        for observation in _observe(query, expected, graph, Flattener(classes, properties), matches)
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
            raise InputError(f"The answer binds {name}, which the query does not return. {advice}")
    return expected


def _observe(
    query: Query, expected: Mapping[str, Term], graph: Term | None, flattener: Flattener, matches: Matches | None
) -> list[Observation]:
    def branches_of(algebra: SymbolicEvaluator) -> list[SymbolicSolution]:
        branches = algebra.select(query.body, Context(frozenset(expected), expected, frozenset(expected)))
        for name, term in expected.items():
            bound = (branch for branch in branches if name in branch.bound)
            branches = [kept for branch in bound for kept in branch.equating(branch.bound[name], term)]
        return branches

    def observation(
        algebra: SymbolicEvaluator, branches: list[SymbolicSolution], graphs: tuple[str, ...] | None
    ) -> Observation:
        if graphs is None:
            return Observation((), len(query.triples))
        conjunctions = tuple(dict.fromkeys(each for branch in branches for each in flattener.conjunctions(branch)))
        check_size(len(conjunctions))
        return Observation(conjunctions, len(query.triples), tuple(algebra.paths.rules), graphs)

    def about(graphs: tuple[str, ...] | None, matches: Matches) -> Observation:
        def replace_pattern(
            branches: list[SymbolicSolution], context: Context, rules: Sequence[Rule]
        ) -> Iterable[SymbolicSolution]:
            if (read := _graphs(query, context.graph, graph)) is None:
                return []
            if read == graphs:
                return branches
            return (
                each
                for one in branches
                for each in stored_solutions(one, context.needed, rules, read, flattener, matches)
            )

        algebra = SymbolicEvaluator(query, graph, replace_pattern)
        return replace(observation(algebra, branches_of(algebra), graphs), reads_other_graphs=True)

    whole = SymbolicEvaluator(query, graph)
    branches = branches_of(whole)
    read = dict.fromkeys(_graphs(query, name, graph) for name in sorted(whole.graphs, key=lambda name: name or ""))
    is_open_twice = sum(not is_iri(name) for name in whole.graphs if name) > 1
    if len(read) <= 1 and not is_open_twice:
        return [observation(whole, branches, next(iter(read), _graphs(query, None, graph) or ()))]
    if matches is None or is_open_twice:
        raise UnsupportedQueryError(
            "Patterns over different graphs cannot be explained together here. "
            "Name the graphs, put the patterns inside one GRAPH, or merge the graphs with FROM."
        )
    observations, refusals = [], []
    for graphs in (graphs for graphs in read if graphs is not None):
        try:
            observations.append(about(graphs, matches))
        except UnsupportedQueryError as refusal:
            refusals.append(refusal)
    if not observations:
        raise refusals[0]
    return observations


def _graphs(query: Query, name: str | None, chosen: Term | None) -> tuple[str, ...] | None:
    """The graphs that a pattern inside `GRAPH name` reads, or None where FROM and FROM NAMED leave it none."""
    if name is None:
        merged = tuple(dict.fromkeys(clause.graph.value[1:-1] for clause in query.dataset if not clause.named))
        return None if query.dataset and not merged else merged
    graph = name if is_iri(name) or chosen is None else chosen
    if query.dataset and not any(clause.named and clause.graph.value == graph for clause in query.dataset):
        return None
    return (graph[1:-1],)
