"""The one spelling of a term: N-Triples, as pyoxigraph writes it."""

import pyoxigraph

from sparql_abduct.logic.terms import Term


def term_of(term: object) -> Term:
    # A triple term of RDF 1.2 is the one kind that str() leaves without its brackets.
    return f"<<( {term} )>>" if type(term) is pyoxigraph.Triple else str(term)
