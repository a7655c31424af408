"""The syntaxes of OWL that are not RDF, translated by py-horned-owl."""

import re
from typing import Literal

from sparql_abduct.errors import InputError
from sparql_abduct.sources.syntax import Syntax
from sparql_abduct.sources.text import error_at

SERIALIZATIONS: dict[Syntax, Literal["owx", "ofn", "omn"]] = {
    Syntax.OWL_XML: "owx",
    Syntax.FUNCTIONAL: "ofn",
    Syntax.MANCHESTER: "omn",
}


def to_rdf_xml(text: str, syntax: Syntax, name: str) -> tuple[str, dict[str, str]]:
    """The ontology as RDF/XML, and its prefixes."""
    try:
        import pyhornedowl  # An optional extra.
    except ImportError:
        raise InputError(
            f"{name} is in {syntax.value}, which needs an extra: pip install 'sparql-abduct[owl]'. "
            "Or save it as Turtle or RDF/XML."
        ) from None
    try:
        ontology = pyhornedowl.open_ontology_from_string(text, SERIALIZATIONS[syntax])
        return ontology.save_to_string("rdf"), dict(iter(ontology.prefix_mapping))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise _syntax_error(str(error), syntax, name) from None


def _syntax_error(report: str, syntax: Syntax, name: str) -> InputError:
    place = re.search(r"line_col: \w+\(\((\d+), (\d+)\)", report)
    expected = re.search(r"positives: \[([^]]+)\]", report)
    problem = f"expected one of {expected[1]}" if expected else report.removeprefix("Failed to open ontology: ")[:300]
    line, column = map(int, place.groups()) if place else (None, None)
    return error_at(name, f"not valid {syntax.value}: {problem}.", line, column)
