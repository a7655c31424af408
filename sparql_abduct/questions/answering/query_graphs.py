"""The graphs that a query reads."""

from collections.abc import Sequence
from typing import NamedTuple

from sparql_abduct.logic.terms import ABD
from sparql_abduct.sparql.text.syntax import Graph, Query, walk
from sparql_abduct.store.embedded_protocol import graph_nodes
from sparql_abduct.store.protocol import Parameters

_DEFAULT, _NAMED = "default-graph-uri", "named-graph-uri"
# Stands in for a default graph that merges none, since no graphs would mean the store's own choice.
_EMPTY_GRAPH = f"{ABD}empty"


class QueryGraphs(NamedTuple):
    """The RDF dataset of a query: the graphs merged into its default graph, and its named graphs.

    IRIs without brackets. With neither list, the store chooses.
    """

    default: tuple[str, ...] = ()
    named: tuple[str, ...] = ()

    @classmethod
    def of(cls, query: Query, parameters: Parameters, graphs: Sequence[str]) -> "QueryGraphs":
        """The dataset that a query reads.

        The request's parameters come first, then FROM, then the `graphs` of the knowledge base.
        """
        default, named = ([value for key, value in parameters if key == name and value] for name in (_DEFAULT, _NAMED))
        graph_nodes([*default, *named])
        if not (default or named):
            for clause in query.dataset:
                (named if clause.named else default).append(clause.graph.value[1:-1])
        if graphs and not (default or named):
            names = [part.name for part in walk(query.body) if isinstance(part, Graph)]
            default = [*graphs]
            named = [iri for name in names for iri in (graphs if name.is_variable else [name.value[1:-1]])]
        return cls(tuple(dict.fromkeys(default or (named[:1] and [_EMPTY_GRAPH]))), tuple(dict.fromkeys(named)))

    def parameters(self, given: Parameters = ()) -> Parameters:
        """The given parameters, with this dataset in the place of theirs."""
        others = [(name, value) for name, value in given if name not in (_DEFAULT, _NAMED)]
        return [*others, *((_DEFAULT, iri) for iri in self.default), *((_NAMED, iri) for iri in self.named)]
