"""The tuples for which a CONSTRUCT query's template gives an expected triple."""

from collections.abc import Mapping

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import Term
from sparql_abduct.sparql.text.syntax import Node, Query, TriplePattern, in_scope

PLACES = ("subject", "predicate", "object")


def is_triple(query: Query, answer: Mapping[str, Term]) -> bool:
    """Whether the answer gives places of a triple. Names that are all variables of the query give a tuple."""
    is_tuple = set(in_scope(query.body)).issuperset(answer)
    return query.form == "CONSTRUCT" and not is_tuple and set(PLACES).issuperset(answer)


def tuples_for(query: Query, triple: Mapping[str, Term]) -> list[dict[str, Term]]:
    """A tuple for each pattern of the template that the triple fits. A place that it leaves out may hold anything."""
    found = [row for pattern in query.template if (row := _unified(pattern, triple)) is not None]
    if not found:
        shown = " ".join(triple.get(place, "…") for place in PLACES)
        raise InputError(f"No pattern of the CONSTRUCT template can give {shown}. Add one, or correct the triple.")
    return [row for index, row in enumerate(found) if row not in found[:index]]


def _unified(pattern: TriplePattern, triple: Mapping[str, Term]) -> dict[str, Term] | None:
    row: dict[str, Term] = {}
    for place, node in zip(PLACES, (pattern.subject, pattern.predicate, pattern.object), strict=True):
        if place in triple and isinstance(node, Node):
            given = row.setdefault(node.value[1:], triple[place]) if node.is_variable else node.value
            if given != triple[place]:
                return None
    return row
