"""Slips that need not empty a result, and so would pass unseen: in an OPTIONAL, a negation or the selected values."""

from collections.abc import Iterator

from sparql_abduct.evidence.names.unknown_names import unknown_names
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.suggestions import suggestion
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Graph,
    Query,
    Values,
    in_scope,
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
    for name in unknown_names(query, reasoner):
        yield f"{name} occurs in neither the data nor the ontology, so it matches nothing. Look it up with terms."
