"""RDF terms and atoms as the engine holds them.

A term is its N-Triples text. Strings cache their hash, so they serve as keys as well as integers
would, and a term reads the same in a query, a reply and a result. The first character
of a term or a predicate says what it is:

    <   an IRI              ^   the inverse of a property       =   the class of one individual or value
    "   a literal           #   a helper class or property      !   a class that must stay empty
    _   a fresh individual  ?   a test on values                ~   a MINUS or NOT EXISTS
"""

from collections.abc import Mapping
from typing import TypeAlias

Term: TypeAlias = str
Triple: TypeAlias = tuple[Term, Term, Term]

Variable: TypeAlias = int
Argument: TypeAlias = Term | Variable
# A predicate and then its arguments: a class and its member, a property and its two ends, or a test and
# the terms that it reads. It is a flat tuple because the search hashes and copies millions of them.
# Read one with the accessors of `logic.atoms`, or by unpacking it.
Atom: TypeAlias = tuple[str, *tuple[Argument, ...]]
# An atom that is known to have two arguments.
Link: TypeAlias = tuple[str, Argument, Argument]

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
ABD = "urn:sparql-abduct:"
STANDARD_PREFIXES: Mapping[str, str] = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD}

TYPE = f"<{RDF}type>"
THING = f"<{OWL}Thing>"
SAME_AS = f"<{OWL}sameAs>"

# A blank node of the data gets an IRI under this prefix, since "_:" in a result means a fresh individual.
STORED_BLANK = f"<{ABD}blank:"
# Where RDF 1.2 cannot be written, a triple term is a literal of this datatype, with its N-Triples as the text.
TRIPLE_TERM_DATATYPE = f"{ABD}tripleTerm"


def is_iri(term: Term) -> bool:
    return term[0] == "<"


def is_literal(term: Term) -> bool:
    return term[0] == '"'


def has_datatype(term: Term) -> bool:
    """Whether the term is a literal that is written with a datatype."""
    return is_literal(term) and term[-1] == ">"


def is_blank(term: Term) -> bool:
    return term[0] == "_"


def is_constant(term: Term) -> bool:
    """Whether the term is an IRI or a literal."""
    return term[0] in '<"'


def is_variable(term: Term) -> bool:
    """Whether a term of a query, or of a family's facts, is a ?variable."""
    return term[0] == "?"


def is_triple_term(term: Term) -> bool:
    """Whether the term is one of RDF 1.2's triple terms.

    Reasoning takes it for an individual that nothing is said about.
    """
    return term.startswith("<<")


def is_unnameable(term: Term) -> bool:
    """Whether no request can mention the term: a blank node of the data, or a triple term that holds one."""
    return term.startswith(STORED_BLANK) or (is_triple_term(term) and " _:" in term)


def can_be_named(term: Term) -> bool:
    """Whether the term is an IRI that a request can mention, as one for a blank node of the data is not."""
    return is_iri(term) and not term.startswith((STORED_BLANK, "<<"))


def split_iri(iri: Term) -> tuple[str, str]:
    """The namespace and the rest of an IRI, as they are written. A trailing slash belongs to the rest."""
    text = iri[1:-1]
    stem = text.rstrip("/#")
    # A colon ends the namespace only in an IRI without a path, such as a URN.
    cut = max(stem.rfind("#"), stem.rfind("/")) + 1 or stem.rfind(":") + 1
    return text[:cut], text[cut:]


def value_test(expression: str) -> str:
    """The predicate that holds where a SPARQL expression over ?v0, ?v1, … is true of the atom's arguments.

    The expression spells out its IRIs. FILTERs and OWL data ranges both become such predicates.
    """
    return f"?{expression}"


def is_test(predicate: str) -> bool:
    return predicate[0] == "?"


def expression_of(test: str) -> str:
    return test[1:]
