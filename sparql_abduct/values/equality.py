"""When two terms denote the same thing."""

from sparql_abduct.terms import Term, is_literal
from sparql_abduct.values.literals import FLOATING, literal_parts, number_of


def denotation(term: Term) -> object:
    """Equal for 20 and 20.0, which OWL takes for one value. Floating-point numbers are a space of their own."""
    if not is_literal(term) or (number := number_of(parts := literal_parts(term))) is None:
        return term
    return number, parts.datatype if parts.datatype in FLOATING else None
