"""The requests that are about whole graphs: their names, and all of their triples."""

from collections.abc import Sequence

from sparql_abduct.logic.terms import Term, Triple, is_iri
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.base import Store


def read_graph_names(store: Store, deadline: Deadline) -> list[Term]:
    """The named graphs that have a triple."""
    rows = store.select("SELECT DISTINCT ?g WHERE { GRAPH ?g { ?s ?p ?o } }", deadline)
    # Some stores give a row without ?g where there is no such graph.
    return sorted(filter(is_iri, (row["g"] for row in rows if "g" in row)))


def read_whole_graph(store: Store, graphs: Sequence[str], deadline: Deadline) -> list[Triple]:
    """The merge of the graphs, or the default graph if there are none."""
    return store.construct("?s ?p ?o", deadline, graphs)
