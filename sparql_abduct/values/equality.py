"""The equality of literals by value, as OWL and as a store see it."""

from functools import lru_cache

import pyoxigraph

from sparql_abduct.logic.terms import ABD, Term, is_literal
from sparql_abduct.values.literals import FLOATING, literal_parts, number_of


def denotation(term: Term) -> object:
    """Equal for 20 and 20.0, which OWL takes for one value. Floating-point numbers are a space of their own."""
    if not is_literal(term) or (number := number_of(parts := literal_parts(term))) is None:
        return term
    return number, parts.datatype if parts.datatype in FLOATING else None


def stored_form(term: Term) -> Term:
    """The term as a store that keeps values, not spellings, gives it back: 1.5 for 1.50."""
    return _through_store(term) if is_literal(term) and term[-1] == ">" else term


@lru_cache(maxsize=1 << 14)
def _through_store(literal: Term) -> Term:
    store = pyoxigraph.Store()
    store.load(f"<{ABD}s> <{ABD}p> {literal} .", pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    return str(next(iter(store)).object)
