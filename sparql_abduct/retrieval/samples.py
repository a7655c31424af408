"""Bounded samples of the store's triples, in the default graph and the named ones, many to one request."""

from collections.abc import Sequence
from typing import NamedTuple

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.sparql.pattern_text import union, values_clause
from sparql_abduct.store.base import Store
from sparql_abduct.store.embedded import EmbeddedStore

# In memory, named graphs have no index of their own. Where there are none, this spares a pass over a hub's triples.
_ANY_GRAPH = "{ SELECT ?any { GRAPH ?any { } } LIMIT 1 }"


class Lookup(NamedTuple):
    """A request for up to `limit` triples with one of the given terms in each place. A place without terms is open."""

    limit: int
    subjects: tuple[Term, ...] = ()
    predicates: tuple[Term, ...] = ()
    objects: tuple[Term, ...] = ()
    # Also in the named graphs. Some stores pass over all matches of the default graph to find those.
    everywhere: bool = True
    # Off where the search has read the default graph already.
    in_default: bool = True


class Sample(NamedTuple):
    """The store's reply to some look-ups."""

    # Each with its graph. None is the default graph.
    triples: list[tuple[Triple, Term | None]]
    existing_graphs: list[Term]


def read_sample(
    store: Store, graphs: Sequence[str], lookups: Sequence[Lookup], graph_names: Sequence[Term], deadline: Deadline
) -> Sample | None:
    """What the look-ups find, and which of `graph_names` hold a triple. None if there was nothing to ask."""
    patterns = [_pattern(lookup, in_named_graphs=False) for lookup in lookups if lookup.in_default]
    if named := [_pattern(lookup, in_named_graphs=True) for lookup in lookups if lookup.everywhere]:
        guard = _ANY_GRAPH if isinstance(store, EmbeddedStore) else ""
        patterns.append(f"{guard} {{ {union(named)} }}")
    patterns += map(_existence_pattern, graph_names)
    if not patterns:
        return None
    rows = store.select(f"SELECT ?s ?p ?o ?g WHERE {{ {union(patterns)} }}", deadline, graphs)
    return Sample(
        triples=[((row["s"], row["p"], row["o"]), row.get("g")) for row in rows if "p" in row],
        existing_graphs=[row["g"] for row in rows if "s" in row and "p" not in row],
    )


def _pattern(lookup: Lookup, *, in_named_graphs: bool) -> str:
    """Binds ?s, ?p and ?o, and in the named graphs ?g. A place's only term is written into the triple pattern."""
    places = {"?s": lookup.subjects, "?p": lookup.predicates, "?o": lookup.objects}
    inlined = {variable: terms[0] for variable, terms in places.items() if len(terms) == 1}
    if len(inlined) == len(places):
        # A subquery must select a variable.
        del inlined["?o"]
    variables = [variable for variable in places if variable not in inlined]
    values = "".join(f"{values_clause(variable, places[variable])} " for variable in variables if places[variable])
    triple = " ".join(inlined.get(variable, variable) for variable in places)
    body = f"?g {{ GRAPH ?g {{ {values}{triple} }} }}" if in_named_graphs else f"{{ {values}{triple} }}"
    binds = "".join(f" BIND({term} AS {variable})" for variable, term in inlined.items())
    # Where the default graph is the union of the others, its triples would seem to lie elsewhere.
    not_in_default = "" if lookup.in_default else f" FILTER NOT EXISTS {{ {triple} }}"
    return f"{{ SELECT {' '.join(variables)} {body} LIMIT {lookup.limit} }}{binds}{not_in_default}"


def _existence_pattern(graph: Term) -> str:
    """Binds ?s and ?g, but not ?p, if the graph holds a triple."""
    return f"{{ SELECT ?s {{ GRAPH {graph} {{ ?s ?p ?o }} }} LIMIT 1 }} BIND({graph} AS ?g)"
