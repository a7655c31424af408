"""The syntaxes of OWL that are not RDF, translated by py-horned-owl."""

import re
from typing import Literal

from sparql_abduct.errors import InputError
from sparql_abduct.files.syntax import Syntax
from sparql_abduct.files.text import error_at
from sparql_abduct.logic.terms import STANDARD_PREFIXES

SERIALIZATIONS: dict[Syntax, Literal["owx", "ofn", "omn", "obo"]] = {
    Syntax.OWL_XML: "owx",
    Syntax.FUNCTIONAL: "ofn",
    Syntax.MANCHESTER: "omn",
    Syntax.OBO: "obo",
}
# Both syntaxes let a file use the standard prefixes undeclared, and the library does not.
_DECLARATIONS = {Syntax.FUNCTIONAL: "Prefix({}:=<{}>) ", Syntax.MANCHESTER: "Prefix: {}: <{}> "}


def to_rdf_xml(text: str, syntax: Syntax, name: str) -> tuple[str, dict[str, str]]:
    """The ontology as RDF/XML, and its prefixes."""
    try:
        import pyhornedowl  # An optional extra.
    except ImportError:
        raise InputError(
            f"{name} is in {syntax.value}, which needs an extra: pip install 'sparql-abduct[owl]'. "
            "Or save it as Turtle or RDF/XML."
        ) from None
    lacking = [item for item in STANDARD_PREFIXES.items() if not re.search(rf"Prefix\s*[:(]\s*{item[0]}\s*:", text)]
    added = "".join(_DECLARATIONS.get(syntax, "").format(*item) for item in lacking)
    text = f"{added}\n{text}\n"
    try:
        ontology = pyhornedowl.open_ontology_from_string(text, SERIALIZATIONS[syntax])
        return ontology.save_to_string("rdf"), dict(iter(ontology.prefix_mapping))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise _syntax_error(str(error), text, syntax, name) from None


def _syntax_error(report: str, text: str, syntax: Syntax, name: str) -> InputError:
    """The error for the parser's report, with its place in the file. The first line of `text` is not the file's."""
    place = re.search(r"line_col: \w+\(\((\d+), (\d+)\)", report)
    expected = re.search(r"positives: \[([^]]+)\]", report)
    problem = f"expected one of {expected[1]}" if expected else report.removeprefix("Failed to open ontology: ")[:300]
    line, column = (int(place[1]) - 1, int(place[2])) if place else (None, None)
    if span := re.search(r'ValidityError\("(.*)", ByteSpan\((\d+)\.\.(\d+)', report):
        data, start, end = text.encode(), int(span[2]), int(span[3])
        problem, line = f"{span[1]} in {data[start:end][:80].decode(errors='ignore')}", data.count(b"\n", 0, start)
    return error_at(name, f"not valid {syntax.value}: {problem}.", line, column)
