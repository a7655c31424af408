"""The requests for stored triples whose class or property a query leaves open, and for whole graphs."""

from collections.abc import Sequence

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_iri, is_unnameable
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import values_clauses
from sparql_abduct.store.base import Store

# A pattern that nothing ties down reads the whole store.
_MOST_UNANCHORED = 250_000


def read_all_triples(reader: Reader, *, only_types: bool) -> list[Triple]:
    """Every stored triple, or every class assertion. Too many raise UnsupportedQueryError."""
    pattern = _pattern(only_types)
    triples = reader.read([f"{{ SELECT ?s ?p ?o WHERE {{ {pattern} }} LIMIT {_MOST_UNANCHORED} }}"])
    if len(triples) >= _MOST_UNANCHORED:
        raise UnsupportedQueryError(
            f"A pattern with an open class or property matches over {_MOST_UNANCHORED:,} stored triples. "
            "Tie its subject or object down in the same pattern, or ask without reasoning."
        )
    return triples


def read_triples_at(reader: Reader, terms: Sequence[Term], *, as_objects: bool, only_types: bool) -> list[Triple]:
    """The triples that have one of the terms as their subject, or as their object, and perhaps some others."""
    names = [term for term in terms if not is_unnameable(term) and (as_objects or is_iri(term))]
    clauses = values_clauses("?o" if as_objects else "?s", names)
    triples = reader.read([f"{values} {_pattern(only_types)}" for values in clauses])
    return [*triples, *(triple for term in terms for triple in reader.blank_nodes.get(term, ()))]


def _pattern(only_types: bool) -> str:
    return f"?s a ?o BIND({TYPE} AS ?p)" if only_types else "?s ?p ?o"


def read_graph_names(store: Store, deadline: Deadline) -> list[Term]:
    """The named graphs that have a triple."""
    rows = store.select("SELECT DISTINCT ?g WHERE { GRAPH ?g { ?s ?p ?o } }", deadline)
    # Some stores give a row without ?g where there is no such graph.
    return sorted(filter(is_iri, (row["g"] for row in rows if "g" in row)))


def read_whole_graph(store: Store, graphs: Sequence[str], deadline: Deadline) -> list[Triple]:
    """The merge of the graphs, or the default graph if there are none."""
    return store.construct("?s ?p ?o", deadline, graphs)
