"""When two terms denote the same thing."""

from sparql_abduct.terms import XSD, Term, is_literal
from sparql_abduct.values.literals import number_of, parts_of

_FLOATING = (f"{XSD}double", f"{XSD}float")


def denotation(term: Term) -> object:
    """Equal for 20 and 20.0, which OWL takes for one value. Floating-point numbers are a space of their own."""
    if not is_literal(term) or (number := number_of(parts := parts_of(term))) is None:
        return term
    datatype = parts.datatype.strip("<>")
    return number, datatype if datatype in _FLOATING else None
