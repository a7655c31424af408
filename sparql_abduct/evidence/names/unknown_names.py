"""The classes and properties of a query that match nothing, as far as that is known without asking the store."""

from sparql_abduct.logic.terms import TYPE, Term
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.sparql.text.store_patterns import store_triples
from sparql_abduct.sparql.text.syntax import Graph, Node, Query, ServicePattern, terms_of, walk


def unknown_names(query: Query, reasoner: Reasoner) -> list[Term]:
    """The query's classes and properties that neither the summary of the data nor the ontology has."""
    summary, ontology = reasoner.summary(), reasoner.ontology
    if not summary or query.dataset or any(isinstance(part, Graph | ServicePattern) for part in walk(query.body)):
        return []
    known = {
        *summary.classes,
        *summary.properties,
        *ontology.classes,
        *ontology.object_properties,
        *ontology.data_properties,
    }
    searches = store_triples(query)
    places = (
        triple.object if isinstance(triple.predicate, Node) and triple.predicate.value == TYPE else triple.predicate
        for triple in query.triples
        if triple not in searches
    )
    names = dict.fromkeys(name for place in places for name in terms_of(place))
    return [name for name in names if name not in known and not is_reserved(name)]
