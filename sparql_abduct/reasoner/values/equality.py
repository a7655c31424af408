"""The equality of literals by value, as OWL and as a store see it."""

import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from xml.etree import ElementTree

import pyoxigraph

from sparql_abduct.logic.terms import ABD, OWL, RDF, XSD, Term, has_datatype, is_literal
from sparql_abduct.reasoner.values.literals import BOOLEAN, DATE_TIME, FLOATING, STRING, literal_parts, number_of, typed

_RATIONAL = re.compile(r"[+-]?\d+/\d+")
_STRING_SUBTYPES = {XSD + name for name in ("normalizedString", "token", "language", "Name", "NCName", "NMTOKEN")}


def denotation(term: Term) -> object:
    """A key for the value that the term denotes.

    It is equal for 20 and 20.0, which OWL takes for one value. Each type of floating-point number is a space of its
    own, in which 0.0 and -0.0 differ.
    """
    return _value_of(term) if has_datatype(term) else term


@lru_cache(maxsize=1 << 14)
def _value_of(literal: Term) -> object:
    lexical, datatype, _ = parts = literal_parts(literal)
    if datatype not in FLOATING and (number := number_of(parts)) is not None:
        return number
    with suppress(ValueError, ZeroDivisionError, ElementTree.ParseError):
        if datatype == f"{OWL}rational" and _RATIONAL.fullmatch(lexical):
            return Fraction(lexical)
        if datatype == f"{RDF}XMLLiteral":
            return datatype, ElementTree.canonicalize(f"<literal>{lexical}</literal>", with_comments=True)
        if datatype == f"{XSD}hexBinary":
            return datatype, bytes.fromhex(lexical)
    return typed(lexical, STRING) if datatype in _STRING_SUBTYPES else stored_form(literal)


def has_spellings(term: Term) -> bool:
    """Whether the term is a value, or a string with a language tag like en-GB, which is not always in lower case."""
    return has_datatype(term) or (is_literal(term) and "-" in term.rpartition('"')[2])


def compared_value(term: Term) -> object:
    """A key that is equal for any two literals that some store matches with each other, such as 20, 20.0 and 2e1."""
    number = number_of(literal_parts(term)) if has_datatype(term) else None
    return stored_form(term) if number is None else number


def value_equality(variable: str, term: Term, spell: Callable[[Term], str]) -> str | None:
    """A SPARQL test that the variable denotes what the term does. None if the term has no other spelling."""
    if not is_literal(term):
        return None
    parts = literal_parts(term)
    if "-" in parts.language:
        return f'(STR({variable}) = {term.rpartition("@")[0]} && LCASE(LANG({variable})) = "{parts.language}")'
    equals, datatype = f"{variable} = {spell(term)}", f"DATATYPE({variable})"
    if parts.datatype in (BOOLEAN, DATE_TIME, *FLOATING):
        return f"({equals} && {datatype} = {spell(f'<{parts.datatype}>')})"
    if number_of(parts) is None:
        return None
    others = ", ".join(spell(f"<{XSD}{name}>") for name in ("double", "float", "boolean"))
    return f"({equals} && {datatype} NOT IN ({others}))"


def stored_form(term: Term) -> Term:
    """The term as a store that keeps values, not spellings, gives it back: 1.5 for 1.50."""
    return _through_store(term) if has_datatype(term) else term


@lru_cache(maxsize=1 << 14)
def _through_store(literal: Term) -> Term:
    store = pyoxigraph.Store()
    store.load(f"<{ABD}s> <{ABD}p> {literal} .", pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    return str(next(iter(store)).object)
