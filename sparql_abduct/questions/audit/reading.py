"""Reads what is to be audited, which is a query or the name of a class."""

import re
from collections.abc import Mapping

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import STANDARD_PREFIXES, Term, is_iri
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.runtime.suggestions import suggestion
from sparql_abduct.sparql.text.term_syntax import read_term, shorten
from sparql_abduct.sparql.text.well_known import WELL_KNOWN_PREFIXES

_ONE_WORD = re.compile(r"[^\s{}]+")


def class_named_by(text: object, prefixes: Mapping[str, str]) -> Term | None:
    """The class, if the text is one name and so no query."""
    if not isinstance(text, str) or not _ONE_WORD.fullmatch(text.strip()):
        return None
    advice = "Give a SELECT query, or a class as an IRI or a prefixed name."
    try:
        name = read_term(text.strip(), prefixes, STANDARD_PREFIXES, WELL_KNOWN_PREFIXES)
    except InputError as error:
        raise InputError(f"{error} {advice}") from None
    if not is_iri(name):
        raise InputError(f"{name} is no class. {advice}")
    return name


def query_for(name: Term, prefixes: Mapping[str, str]) -> str:
    """The query for the members of a class. It declares the prefixes, so that a definition is shown with them."""
    usable = {prefix: iri for prefix, iri in prefixes.items() if name.startswith(iri, 1)}
    declarations = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in usable.items())
    return f"{declarations}SELECT ?x WHERE {{ ?x a {shorten(name, usable)} }}"


def unknown_class(name: Term, ontology: Ontology, in_data: list[Term], prefixes: Mapping[str, str]) -> InputError:
    """The error for a class that has no member and no axiom."""
    written, known = (
        shorten(name, prefixes),
        [shorten(each, prefixes) for each in sorted({*ontology.classes, *in_data})],
    )
    advice = suggestion(written, known) or " Check its spelling and its namespace."
    return InputError(f"{written} is a class of neither the ontology nor the data.{advice}")
