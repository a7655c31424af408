"""Slips that need not empty a result, and so would pass unseen: in an OPTIONAL, a negation or the selected values."""

from collections.abc import Iterator

from sparql_abduct.logic.terms import TYPE
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.suggestions import suggestion
from sparql_abduct.sparql.text.store_patterns import store_triples
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Graph,
    Node,
    Query,
    ServicePattern,
    Values,
    in_scope,
    terms_of,
    variables_of,
    walk,
)


def of_unbound_variables(query: Query) -> Iterator[str]:
    """A sentence for each variable that is selected, aggregated or in the template, and that nothing binds."""
    returned = (*(query.body.projection or ()), *query.template)
    binders = (part for part in walk(query.body) if isinstance(part, BasicPattern | Bind | Graph | Values))
    bound = {name for part in binders for name in in_scope(part)}
    for name in dict.fromkeys(name for item in returned for name in variables_of(item)):
        if name not in bound:
            hint = suggestion(f"?{name}", (f"?{each}" for each in in_scope(query.where)))
            yield f"?{name} occurs in no pattern of the query, so it has no value.{hint}"


def of_unknown_names(query: Query, reasoner: Reasoner) -> Iterator[str]:
    """A sentence for each class or property that neither the summary of the data nor the ontology has."""
    summary, ontology = reasoner.summary(), reasoner.ontology
    if not summary or query.dataset or any(isinstance(part, Graph | ServicePattern) for part in walk(query.body)):
        return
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
    for name in dict.fromkeys(name for place in places for name in terms_of(place)):
        if name not in known and not is_reserved(name):
            yield f"{name} occurs in neither the data nor the ontology, so it matches nothing. Look it up with terms."
