"""The warning for a query that is run on no data, whose lack of rows would otherwise pass for an answer."""

from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pasted import tokens_of


def of_empty_data(reasoner: Reasoner, query: str, deadline: Deadline) -> list[str]:
    """The warning that the graphs which the query reads are empty, if they are."""
    store, graphs = reasoner.store, reasoner.graphs
    if reasoner.ontology.facts or _chooses_graphs(query) or store.select("ASK { ?s ?p ?o }", deadline, graphs):
        return []
    where = f"There are no triples in {', '.join(graphs) or 'the default graph'}."
    if rows := store.select("SELECT ?g { GRAPH ?g { ?s ?p ?o } } LIMIT 1", deadline):
        return [f"{where} The data is in named graphs, such as {rows[0]['g']}. Name them in the setting graphs."]
    return [f"{where} Check that the data was given."]


def _chooses_graphs(query: str) -> bool:
    return any(token.kind in ("FROM", "GRAPH", "SERVICE") for token in tokens_of(query))
