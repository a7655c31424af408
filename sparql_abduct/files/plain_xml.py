"""XML made plain for the RDF parsers: well-formed, with its entities expanded and no DTD."""

import re
from collections.abc import Collection, Iterator
from itertools import chain
from urllib.parse import urljoin
from xml.parsers import expat

from sparql_abduct.errors import InputError
from sparql_abduct.files.references import fetch
from sparql_abduct.files.text import error_at

# Entities that abbreviate namespaces make a document a few times longer; a bomb, millions of times.
_MOST_GROWTH = 50
_SMALL = 1 << 20
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_ATTRIBUTE = _TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


class PlainXml:
    """An XML document as pieces of text without its DTD, on the lines where they were.

    `prefixes` fills as they are read.
    """

    def __init__(self, chunks: Iterator[str], name: str, base: str, allowed: Collection[str]) -> None:
        self.prefixes: dict[str, str] = {}
        self._chunks = chunks
        self._name = name
        self._base = base
        self._allowed = allowed
        self._pieces: list[str] = []
        self._has_dtd = self._has_root = False
        self._line = 1
        self._read = self._written = 0
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._root
        self._parser.ExternalEntityRefHandler = self._external_entity
        self._parser.SkippedEntityHandler = self._skipped_entity

    def __iter__(self) -> Iterator[str]:
        # The text is decoded already, so the encoding that it declares no longer holds.
        head = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), next(self._chunks, ""))
        unchanged = []
        for chunk in chain([head], self._chunks, [""]):
            self._read += len(chunk)
            self._feed(self._parser, chunk, last=not chunk)
            unchanged.append(chunk)
            if self._has_root:
                yield "".join(self._pieces if self._has_dtd else unchanged)
                self._pieces.clear()
                unchanged.clear()

    def _feed(self, parser: expat.XMLParserType, text: str, *, last: bool) -> None:
        try:
            parser.Parse(text, last)
        except expat.ExpatError as error:
            problem = expat.ErrorString(error.code)
            if "amplification" in problem:
                raise self._bomb() from None
            raise error_at(self._name, f"not well-formed XML: {problem}.", error.lineno, error.offset + 1) from None

    def _doctype(self, *_: object) -> None:
        self._has_dtd = True

    def _root(self, tag: str, attributes: dict[str, str]) -> None:
        self._has_root = True
        self.prefixes.update({key[6:]: iri for key, iri in attributes.items() if key.partition(":")[0] == "xmlns"})
        self._parser.StartElementHandler = None
        if self._has_dtd:
            self._parser.StartElementHandler = self._start
            self._parser.EndElementHandler = lambda tag: self._write(f"</{tag}>")
            self._parser.CharacterDataHandler = lambda text: self._write(text.translate(_TEXT))
            self._start(tag, attributes)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        written = "".join(f' {key}="{value.translate(_ATTRIBUTE)}"' for key, value in attributes.items())
        lost_lines = "\n" * (self._parser.CurrentLineNumber - self._line)
        self._write(f"<{tag}{written}{lost_lines}>")

    def _write(self, piece: str) -> None:
        self._pieces.append(piece)
        self._line += piece.count("\n")
        self._written += len(piece)
        if self._written > _SMALL + _MOST_GROWTH * self._read:
            raise self._bomb()

    def _external_entity(self, context: str | None, _base: str | None, system_id: str | None, _id: str | None) -> int:
        text = fetch(urljoin(self._base, system_id), "XML entity", self._name, self._allowed)
        self._read += len(text)
        self._feed(self._parser.ExternalEntityParserCreate(context), text, last=True)
        return 1

    def _skipped_entity(self, entity: str, _is_parameter: bool) -> None:
        problem = f"the entity &{entity}; is not declared in the file, and an outside DTD is not read. Declare it here."
        raise error_at(self._name, problem, self._parser.CurrentLineNumber)

    def _bomb(self) -> InputError:
        problem = f"its XML entities make it over {_MOST_GROWTH} times as long. Save it without entities."
        return error_at(self._name, problem, self._parser.CurrentLineNumber)
