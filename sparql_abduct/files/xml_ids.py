"""The mending of ids in RDF/XML that are no XML names, such as rdf:ID="1.0". Older ontologies have them.

The parser refuses such an id however lenient it is. So it is given a stand-in, which is taken out of the IRIs again.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from html import unescape

from sparql_abduct.files.mending import Flaws, brief, mended_iri

_STAND_IN = "sparql-abduct-id-"
_STAND_IN_IRI = re.compile(rf"#{_STAND_IN}([0-9a-f]*)>")
# Comments, CDATA sections and text are passed over, as they may speak of ids too.
_TAG = re.compile(r"""<!--.*?-->|<!\[CDATA\[.*?]]>|(?P<tag><[^\s!?/>]++(?:[^"'>]++|"[^"]*+"|'[^']*+')*+>)""", re.DOTALL)
_ATTRIBUTE = re.compile(r"""(?P<name>[^\s=<]++)\s*+=\s*+(?P<quote>["'])(?P<value>.*?)(?P=quote)""", re.DOTALL)
_NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_XML_NAME = re.compile(f"[{_NAME_START}][{_NAME_START}0-9.\xb7\u0300-\u036f\u203f\u2040-]*")


def with_stand_ins(text: str, rdf_prefixes: Collection[str], flaws: Flaws) -> str:
    """The document with a valid id in the place of each bad one. Each bad or repeated id is noted as a flaw."""
    ids, node_ids = ({f"{prefix}:{name}" for prefix in rdf_prefixes} for name in ("ID", "nodeID"))
    seen: set[str] = set()
    pieces: list[str] = []
    line, done = 1, 0
    for attribute in _attributes(text):
        name, value = attribute["name"], unescape(attribute["value"])
        if name not in ids and name not in node_ids:
            continue
        is_name, is_repeat = _XML_NAME.fullmatch(value), name in ids and value in seen
        seen.update([value] if name in ids else ())
        if is_repeat or not is_name:
            start, end = attribute.span("value")
            pieces += text[done:start], _STAND_IN + value.encode().hex()
            line, done = line + pieces[-2].count("\n"), end
            fault = "used twice" if is_name else "not an XML name"
            flaws.note_mended(line, f'{name}="{brief(value)}" is {fault}, and was read as it is')
            line += attribute["value"].count("\n")
    return "".join([*pieces, text[done:]])


def without_stand_ins(quads: Iterable[str]) -> Iterator[str]:
    """The N-Quads with the ids that the document had."""

    def restored(found: re.Match[str]) -> str:
        return mended_iri(f"<#{bytes.fromhex(found[1]).decode()}>").removeprefix("<")

    return (_STAND_IN_IRI.sub(restored, lines) for lines in quads)


def _attributes(text: str) -> Iterator[re.Match[str]]:
    for found in _TAG.finditer(text):
        if "ID" in (found["tag"] or ""):
            yield from _ATTRIBUTE.finditer(text, *found.span())
