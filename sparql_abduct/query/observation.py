"""A query and its expected tuple, as the observation to explain."""

from collections.abc import Mapping

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.query.algebra import Algebra, Context, GraphNeeded
from sparql_abduct.query.branches import check_size
from sparql_abduct.query.conjunctive import Observation
from sparql_abduct.query.flattening import Flattener, Known
from sparql_abduct.query.syntax import Query, in_scope
from sparql_abduct.terms import Term, is_iri


def observe(
    query: Query,
    answer: Mapping[str, Term],
    *,
    classes: Known | None = None,
    properties: Known | None = None,
    graphs: Known | None = None,
) -> Observation:
    """What must hold for the query to return the tuple, LIMIT and OFFSET aside. No branch means that nothing can.

    `classes`, `properties` and `graphs` list the known ones as terms. They are called only for a variable in
    such a position that neither the answer nor the query binds.
    """
    first, *others = observe_per_graph(query, answer, classes=classes, properties=properties, graphs=graphs)
    if others:
        raise _open_graph()
    return first


def observe_per_graph(
    query: Query,
    answer: Mapping[str, Term],
    *,
    classes: Known | None = None,
    properties: Known | None = None,
    graphs: Known | None = None,
) -> list[Observation]:
    """As `observe`, with one observation for each graph that an open `GRAPH ?g` can stand for. Never empty."""
    if query.form not in ("SELECT", "ASK"):
        raise UnsupportedQueryError(
            f"A {query.form} query has no answer tuples to explain. Ask with SELECT or ASK over the same WHERE clause."
        )
    expected = _expected(query, answer)
    try:
        return [_observe(query, expected, None, Flattener(classes, properties))]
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
        _observe(query, expected, graph, Flattener(classes, properties))
        for graph in sorted(set(filter(is_iri, candidates)))
    )
    return [each for each in observations if each.branches] or [Observation((), len(query.triples))]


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
            mend = f"Its variables are {', '.join(f'?{each}' for each in valid)}." if valid else "It has none."
            raise InputError(f"The answer binds {name}, which the query does not return. {mend}")
    return expected


def _observe(query: Query, expected: Mapping[str, Term], graph: Term | None, flattener: Flattener) -> Observation:
    algebra = Algebra(query, graph)
    branches = algebra.select(query.body, Context(frozenset(expected), expected, frozenset(expected)))
    for name, term in expected.items():
        branches = [
            kept for branch in branches if name in branch.bound for kept in branch.equating(branch.bound[name], term)
        ]
    graphs = _graphs(query, algebra.graphs, graph)
    if graphs is None:
        return Observation((), len(query.triples))
    conjunctions = tuple(dict.fromkeys(each for branch in branches for each in flattener.conjunctions(branch)))
    check_size(len(conjunctions))
    return Observation(conjunctions, len(query.triples), tuple(algebra.paths.rules), graphs)


def _graphs(query: Query, read: set[str | None], chosen: Term | None) -> tuple[str, ...] | None:
    """The graphs that the patterns read, or None where FROM and FROM NAMED leave them none."""
    if len(read) > 1:
        raise UnsupportedQueryError(
            "Patterns over different graphs cannot be explained together. "
            "Put them all inside one GRAPH, or merge the graphs with FROM."
        )
    name = next(iter(read), None)
    if name is None:
        merged = tuple(dict.fromkeys(clause.graph.value[1:-1] for clause in query.dataset if not clause.named))
        return None if query.dataset and read and not merged else merged
    graph = name if is_iri(name) or chosen is None else chosen
    if query.dataset and not any(clause.named and clause.graph.value == graph for clause in query.dataset):
        return None
    return (graph[1:-1],)
