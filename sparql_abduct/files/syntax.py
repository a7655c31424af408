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
    OBO = "OBO format"


_COMMENTS = re.compile(r"(?:\s+|#.*)*+")
_XML = re.compile(r"<(?:[?!]|[\w.:-]+\s+[\w.:-]+\s*=|(?:\w+:)?(?:RDF|html|Ontology)\s*/?>)")
_HTML = re.compile(r"<(?:!doctype\s+)?html\b", re.IGNORECASE)
_OWL_XML = re.compile(r"<(?:\w+:)?Ontology\b([^>]*)>")
_XML_REMARK = re.compile(r"<!--.*?-->", re.DOTALL)
_XML_ELEMENT = re.compile(r"<[^\W\d]")
_JSON = re.compile(r"""(?:\[\s*)?\{\s*"|\[\s*(?:\{\s*\}\s*)?\]\s*$|\{\s*\}\s*$""")
_FUNCTIONAL = re.compile(r"(?:Prefix|Ontology)\s*\(")
_MANCHESTER = re.compile(r"(?:Prefix|Ontology):(?:\s|<|$)")
# Any lines of a header, and then the usual tag or the first stanza. mending.py says why `(?!)` is there.
_OBO = re.compile(
    r"(?:\s++|!.*+|(?!format-version:)[\w-]++:.*+|(?!))*+(?:format-version:|\[(?:Term|Typedef|Instance)\]\s+\w+:)"
)
_TRIPLE_LINE = re.compile(r"^[ \t]*(?:<[^<>\n]+>|_:\S+)\s*<[^<>\n]+>.*\.\s*$", re.MULTILINE)
_DIRECTIVE = re.compile(r"^\s*@?(?:prefix|base)\s", re.MULTILINE | re.IGNORECASE)
_SIGN_OF_RDF = re.compile(
    r'@prefix\s|xmlns[:\w]*\s*=\s*.(?:&|http://www.w3.org/(?:1999/02/22-rdf|2002/07/owl))|"@(?:context|id)"'
)

_RDF_SUFFIXES = ".ttl .turtle .n3 .trig .nt .ntriples .nq .nquads .rdf .rdfs .jsonld .owl .owx .ofn .omn .obo"
_COMPRESSED = re.compile(r"(?:\.(?:gz|bz2|xz|zstd?))+$")
_ARCHIVE = re.compile(r"\.(?:zip|tar|tgz|tbz2?|txz|tzst)$")
# RDF is saved under these too, and so is much else.
_VAGUE_SUFFIXES = ("", ".xml", ".json", ".txt")


def may_hold_rdf(name: str) -> bool:
    """Whether a file of this name, found in a folder or an archive, is worth opening."""
    return _suffix_of(name) in (*_RDF_SUFFIXES.split(), *_VAGUE_SUFFIXES) or _suffix_of(name)[1:].isdecimal()


def holds_rdf(head: bytes, name: str) -> bool:
    """Whether such a file is meant as RDF, by its name or else by how it starts."""
    # Without its zero bytes, ASCII in a wide encoding reads as ASCII.
    start = head.replace(b"\x00", b"").decode("ascii", "ignore").replace("\r", "\n")
    is_turtle = _DIRECTIVE.match(_uncommented(start)) and not re.search(
        r"(?i)\b(?:select|ask|construct|where)\s", start
    )
    is_marked = _SIGN_OF_RDF.search(start) and _uncommented(start).startswith(("<", "{", "[", "@"))
    return _suffix_of(name) in _RDF_SUFFIXES.split() or bool(is_marked or is_turtle) or has_a_triple_a_line(start)


def has_a_triple_a_line(head: str) -> bool:
    """Whether the text starts as N-Triples or N-Quads does. Dumps of those are often named .ttl."""
    start = _uncommented(head)
    return start.startswith(("<", "_:")) and bool(_TRIPLE_LINE.search(start)) and not _DIRECTIVE.search(start)


def _suffix_of(name: str) -> str:
    """The last suffix before those of compression. An archive has none, whatever else its name holds."""
    bare = _COMPRESSED.sub("", name.lower())
    return "" if _ARCHIVE.search(bare) else PurePath(bare).suffix


def _uncommented(head: str) -> str:
    return head[_COMMENTS.match(head).end() :]  # type: ignore[union-attr]


def syntax_of(head: str, name: str) -> Syntax:
    """The syntax of a file that starts with `head`.

    The content decides, since extensions mislead: an .owl file may be in any of these.
    """
    start = _uncommented(head)
    if _HTML.match(start):
        raise InputError(f"{name} is a web page, not RDF. Download the raw file.")
    if start.startswith("version https://git-lfs"):
        raise InputError(f"{name} is a Git LFS pointer, not RDF. Run `git lfs pull`.")
    if _OBO.match(start):
        return Syntax.OBO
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
