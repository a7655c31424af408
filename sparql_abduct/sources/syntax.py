"""The detection of a document's syntax from how it starts."""

import re
from enum import Enum
from pathlib import PurePath

from sparql_abduct.errors import InputError


class Syntax(Enum):
    """A syntax of RDF or OWL that can be read, with its name for messages."""

    TURTLE = "Turtle"
    LINES = "N-Triples"
    RDF_XML = "RDF/XML"
    JSON_LD = "JSON-LD"
    OWL_XML = "OWL/XML"
    FUNCTIONAL = "OWL Functional syntax"
    MANCHESTER = "Manchester syntax"


_COMMENTS = re.compile(r"(?:\s+|#.*)*+")
_XML = re.compile(r"<(?:[?!]|[\w.:-]+\s+[\w.:-]+\s*=|(?:\w+:)?(?:RDF|html|Ontology)\s*/?>)")
_HTML = re.compile(r"<(?:!doctype\s+)?html\b", re.IGNORECASE)
_OWL_XML = re.compile(r"<(?:\w+:)?Ontology\b([^>]*)>")
_XML_REMARK = re.compile(r"<!--.*?-->", re.DOTALL)
_XML_ELEMENT = re.compile(r"<[^\W\d]")
_JSON = re.compile(r"""(?:\[\s*)?\{\s*"|\[\s*(?:\{\s*\}\s*)?\]\s*$|\{\s*\}\s*$""")
_FUNCTIONAL = re.compile(r"(?:Prefix|Ontology)\s*\(")
_MANCHESTER = re.compile(r"(?:Prefix|Ontology):(?:\s|<|$)")


def syntax_of(head: str, name: str) -> Syntax:
    """The content decides, since extensions mislead: an .owl file may be in any of these."""
    start = head[_COMMENTS.match(head).end() :]  # type: ignore[union-attr]
    if _HTML.match(start):
        raise InputError(f"{name} is a web page, not RDF. Download the raw file.")
    if start.startswith("version https://git-lfs"):
        raise InputError(f"{name} is a Git LFS pointer, not RDF. Run `git lfs pull`.")
    if start.startswith("format-version:"):
        raise InputError(f"{name} is in OBO format, which is not read. Use the OWL release of the ontology.")
    if _XML.match(start):
        return _xml_syntax(_XML_REMARK.sub("", start))
    for pattern, syntax in (_JSON, Syntax.JSON_LD), (_FUNCTIONAL, Syntax.FUNCTIONAL), (_MANCHESTER, Syntax.MANCHESTER):
        if pattern.match(start):
            return syntax
    return Syntax.LINES if {".nt", ".nq"} & set(PurePath(name.lower()).suffixes) else Syntax.TURTLE


def _xml_syntax(start: str) -> Syntax:
    root = _XML_ELEMENT.search(start)
    ontology = root and _OWL_XML.match(start, root.start())
    return Syntax.OWL_XML if ontology and ":about" not in ontology[1] else Syntax.RDF_XML
