"""The parsing of one RDF or OWL file, in whichever syntax it comes."""

import io
import re
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any, TypeAlias

import pyoxigraph
import rdflib
from pyoxigraph import Quad, RdfFormat

from sparql_abduct.errors import InputError
from sparql_abduct.files.mending import Flaws, TooManyBadLines, with_terms_mended, without_bad_lines
from sparql_abduct.files.owl_syntaxes import SERIALIZATIONS, to_rdf_xml
from sparql_abduct.files.oxigraph_terms import quads_of
from sparql_abduct.files.plain_xml import PlainXml
from sparql_abduct.files.references import with_contexts_inlined
from sparql_abduct.files.syntax import Syntax, has_a_triple_a_line, syntax_of
from sparql_abduct.files.text import error_at, text_chunks
from sparql_abduct.files.unpacking import InputFile
from sparql_abduct.files.xml_ids import with_stand_ins, without_stand_ins
from sparql_abduct.logic.terms import RDF

# Takes the quads of a file. If their iterator raises an error, it keeps none of them.
Sink: TypeAlias = Callable[[Iterator[Quad]], object]

# TriG includes Turtle and N-Triples, and N-Quads includes N-Triples. The likelier of the two is tried first.
_FORMATS = {Syntax.TURTLE: (RdfFormat.TRIG, RdfFormat.N_QUADS), Syntax.LINES: (RdfFormat.N_QUADS, RdfFormat.TRIG)}
_PLACE = re.compile(r"^Parser error (?:at|between) line .*?: ")


class RdfFile:
    """An RDF or OWL file, with the attempts at parsing it. `read` fills `prefixes` and `is_empty`."""

    def __init__(self, file: InputFile, allowed: Collection[str], *, strict: bool) -> None:
        self.prefixes: dict[str, str] = {}
        self._flaws = Flaws()
        self._id_flaws = Flaws()
        self.is_empty = True
        self._file = file
        self._allowed = allowed
        self._strict = strict
        head = next(text_chunks(file), "")
        self._syntax = syntax_of(head, file.name)
        self._is_by_line = self._syntax is Syntax.LINES or has_a_triple_a_line(head)

    def read(self, sink: Sink) -> None:
        """Gives the sink one reading after another, until one meets no syntax error. Blank nodes are new ones."""
        errors: list[SyntaxError] = []
        for text, format in self._attempts(errors):
            try:
                parser = pyoxigraph.parse(_stream(text), format, base_iri=self._file.base, rename_blank_nodes=True)
                first = list(islice(parser, 1))
                sink(chain(first, parser))
            except SyntaxError as error:
                errors.append(error.with_traceback(None))  # Its frames would keep a store open.
            except TooManyBadLines:
                break
            else:
                self.prefixes.update(parser.prefixes)
                self.is_empty = not first
                return
        raise self._refusal(errors)

    def warnings(self) -> list[str]:
        """What was mended or skipped in reading the file."""
        return [warning for flaws in (self._id_flaws, self._flaws) for warning in flaws.warnings(self._file.short_name)]

    def _attempts(self, errors: list[SyntaxError]) -> Iterator[tuple[Iterator[str], RdfFormat]]:
        """Each text and format to try, in turn.

        The text as it is comes first, so that a sound file pays nothing for the mending of others.
        """
        if formats := _FORMATS.get(self._syntax):
            yield self._text(), formats[0]
            if self._strict:
                yield self._text(), formats[1]
                return
            for format in formats:
                yield self._mended(self._text()), format
            if self._is_by_line:
                yield without_bad_lines(self._mended(self._text()), self._flaws), RdfFormat.N_QUADS
        elif self._syntax is Syntax.JSON_LD:
            # Its standard drops a triple with a bad IRI in silence, so those are looked for first.
            text = list(self._text())
            with suppress(SyntaxError):
                deque(self._mended(self._as_lines(iter(text), RdfFormat.JSON_LD), has_lines=False), 0)
            if self._flaws.mended_count:
                lines = self._as_lines(iter(text), RdfFormat.JSON_LD)
                yield lines if self._strict else self._mended_translation(lines), RdfFormat.N_QUADS
            else:
                yield iter(text), RdfFormat.JSON_LD
        else:
            yield self._text(), RdfFormat.RDF_XML
            has_bad_term = re.search("IRI|language tag|rdf:(node)?ID value", errors[0].msg)
            if has_bad_term and not self._strict:
                yield from self._mended_xml()
            if self._syntax is Syntax.RDF_XML and not has_bad_term and (rewritten := self._rewritten_by_rdflib()):
                yield iter([rewritten]), RdfFormat.N_TRIPLES

    def _mended_xml(self) -> Iterator[tuple[Iterator[str], RdfFormat]]:
        """The RDF/XML with its ids mended, and then with its terms mended too, which takes longer."""
        text, self._id_flaws = "".join(self._text()), Flaws()
        rdf_prefixes = {"rdf", *(prefix for prefix, iri in self.prefixes.items() if iri == RDF)}
        text = with_stand_ins(text, rdf_prefixes, self._id_flaws)
        if self._id_flaws.mended_count:
            yield without_stand_ins(self._as_lines(iter([text]), RdfFormat.RDF_XML)), RdfFormat.N_QUADS
        lines = without_stand_ins(self._as_lines(iter([text]), RdfFormat.RDF_XML))
        yield self._mended_translation(lines), RdfFormat.N_QUADS

    def _mended(self, text: Iterator[str], *, has_lines: bool = True) -> Iterator[str]:
        self._flaws = Flaws(has_lines=has_lines)
        return with_terms_mended(text, self._flaws)

    def _mended_translation(self, lines: Iterator[str]) -> Iterator[str]:
        return without_bad_lines(self._mended(lines, has_lines=False), self._flaws)

    def _as_lines(self, text: Iterator[str], format: RdfFormat) -> Iterator[str]:
        """The file as N-Quads, with no check of its terms. A key that a JSON-LD context does not map says nothing."""
        parser = pyoxigraph.parse(_stream(text), format, base_iri=self._file.base, lenient=True)
        while quads := list(islice(parser, 1_000)):
            yield "".join(f"{quad} .\n" for quad in quads if ":" in quad.predicate.value)
        self.prefixes.update(parser.prefixes)

    def _refusal(self, errors: list[SyntaxError]) -> InputError:
        name = self._file.name
        if not errors:
            return error_at(
                name, f"not valid {self._syntax.value}: {self._flaws.skipped[0]} is no triple, like many more."
            )
        # The first attempt may have met only a flaw that the later ones mend.
        furthest = max(errors if self._strict else errors[1:] or errors, key=lambda error: error.lineno or 0)
        line, column = furthest.lineno, furthest.offset
        if self._syntax is Syntax.RDF_XML:
            line, column = self._line_of_xml_error(), None
        elif self._syntax not in _FORMATS:
            line = column = None  # The parser saw a translation of the file.
        problem = _PLACE.sub("", furthest.msg)[:300].rstrip(".")
        if self._syntax is Syntax.TURTLE and line == 1 and ".ttl" not in self._file.short_name.lower():
            problem += ". Nor does it start like RDF/XML, JSON-LD or OWL. Check that it is an RDF file"
        return error_at(name, f"not valid {self._syntax.value}: {problem}.", line, column)

    def _text(self) -> Iterator[str]:
        chunks, name = text_chunks(self._file), self._file.name
        if self._syntax in (Syntax.RDF_XML, Syntax.OWL_XML):
            chunks = self._plain_xml(chunks)
        if self._syntax in SERIALIZATIONS:
            text, prefixes = to_rdf_xml("".join(chunks), self._syntax, name)
            self.prefixes.update(prefixes)
            return iter([text])
        if self._syntax is Syntax.JSON_LD:
            return iter([with_contexts_inlined("".join(chunks), name, self._file.base, self._allowed)])
        return chunks

    def _plain_xml(self, chunks: Iterator[str]) -> Iterator[str]:
        xml = PlainXml(chunks, self._file.name, self._file.base, self._allowed)
        yield from xml
        self.prefixes.update(xml.prefixes)

    def _rewritten_by_rdflib(self) -> str | None:
        """The file as rdflib reads it, in N-Quads, or None if it cannot.

        rdflib takes some RDF/XML that older tools wrote and the standard forbids, such as `about` without rdf:.
        """
        text = "".join(self._text())
        try:
            graph = rdflib.Graph().parse(data=text, format="xml", publicID=self._file.base)
            return "".join(f"{quad} .\n" for quad in quads_of(graph))
        except Exception:  # It raises errors of many kinds, and pyoxigraph's own is the one to report.
            return None

    def _line_of_xml_error(self) -> int:
        """The line at which the RDF/XML parser fails.

        pyoxigraph gives no place for an error in RDF/XML, so it is fed line by line until it fails.
        """
        lines = enumerate(io.StringIO("".join(self._text())), 1)
        reached = 0

        def counted() -> Iterator[str]:
            nonlocal reached
            for reached, line in lines:  # noqa: B007
                yield line

        stream: Any = _Utf8(counted())
        with suppress(SyntaxError):
            deque(pyoxigraph.parse(stream, RdfFormat.RDF_XML, base_iri=self._file.base, lenient=not self._strict), 0)
        return reached


class _Utf8(io.RawIOBase):
    """A binary stream of the UTF-8 encoding of chunks of text."""

    def __init__(self, chunks: Iterable[str]) -> None:
        self._chunks = (chunk.encode() for chunk in chunks if chunk)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def _stream(chunks: Iterator[str]) -> io.BufferedReader:
    return io.BufferedReader(_Utf8(chunks), 1 << 18)
