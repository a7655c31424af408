"""The parsing of RDF documents, in whichever syntax they come."""

import hashlib
import io
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pyoxigraph
import rdflib
from pyoxigraph import RdfFormat

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.sources.owl_syntaxes import SERIALIZATIONS, to_rdf_xml
from sparql_abduct.sources.oxigraph_terms import term_of
from sparql_abduct.sources.plain_xml import PlainXml
from sparql_abduct.sources.rdflib_graphs import quads_of
from sparql_abduct.sources.references import with_contexts_inlined
from sparql_abduct.sources.syntax import Syntax, syntax_of
from sparql_abduct.sources.text import error_at, text_chunks

Source: TypeAlias = str | os.PathLike[str] | rdflib.Graph

_GRAPH_NAME = "the rdflib graph"
# TriG includes Turtle and N-Triples, and N-Quads includes N-Triples. The likelier of the two is tried first.
_FORMATS = {
    Syntax.TURTLE: (RdfFormat.TRIG, RdfFormat.N_QUADS),
    Syntax.LINES: (RdfFormat.N_QUADS, RdfFormat.TRIG),
    Syntax.JSON_LD: (RdfFormat.JSON_LD,),
}
_PLACE = re.compile(r"^Parser error (?:at|between) line .*?: ")


@dataclass(frozen=True)
class Document:
    """The triples of all graphs of a source, each once. Blank node labels are its own, and the same on each run."""

    name: str
    triples: list[Triple]
    prefixes: dict[str, str]


class LoadedSource(NamedTuple):
    """What is known of a source once it has been streamed into a store."""

    prefixes: dict[str, str]
    is_empty: bool


def empty_file_warning(path: str | os.PathLike[str]) -> str:
    return f"{Path(path).name} has no triples. Check that it is the right file."


def read_document(source: Source, *, allowed: Collection[str] = ()) -> Document:
    """`allowed` lists the IRIs of the JSON-LD contexts and XML entities that may be fetched."""
    if not isinstance(source, str | os.PathLike):
        prefixes = {prefix: str(iri) for prefix, iri in _checked(source).namespaces()}
        return Document(_GRAPH_NAME, _triples(quads_of(source), str(source.identifier)), prefixes)

    file = _File(source, allowed)
    triples: list[Triple] = []

    def parse(stream: Any, format: RdfFormat) -> None:
        parser = pyoxigraph.parse(stream, format, base_iri=file.base)
        triples[:] = _triples(parser, file.base)
        file.prefixes.update(parser.prefixes)

    file.read(parse)
    return Document(file.name, triples, file.prefixes)


def load(source: Source, store: pyoxigraph.Store, *, allowed: Collection[str] = ()) -> LoadedSource:
    """Stream a source into a store, named graphs included."""
    if not isinstance(source, str | os.PathLike):
        store.extend(quads_of(_checked(source)))
        return LoadedSource({prefix: str(iri) for prefix, iri in source.namespaces()}, is_empty=not source)

    file = _File(source, allowed)
    first: list[pyoxigraph.Quad] = []

    def parse(stream: Any, format: RdfFormat) -> None:
        parser = pyoxigraph.parse(stream, format, base_iri=file.base, rename_blank_nodes=True)
        first[:] = islice(parser, 1)
        store.bulk_extend(chain(first, parser))
        file.prefixes.update(parser.prefixes)

    file.read(parse)
    return LoadedSource(file.prefixes, is_empty=not first)


def first_triples(source: Source, limit: int) -> list[Triple]:
    """The start of a source that can be read again, with its literals as they are written. Nothing is fetched."""
    if not isinstance(source, str | os.PathLike):
        return _triples(islice(quads_of(source), limit), "")
    triples: list[Triple] = []

    def parse(stream: Any, format: RdfFormat) -> None:
        triples[:] = _triples(islice(pyoxigraph.parse(stream, format, base_iri=file.base), limit), file.base)

    if os.path.isfile(source):
        file = _File(source, ())
        file.read(parse)
    return triples


class _File:
    """An RDF or OWL file, with the attempts at parsing it."""

    def __init__(self, path: str | os.PathLike[str], allowed: Collection[str]) -> None:
        self.name = os.fspath(path)
        self.base = Path(path).absolute().as_uri()
        self.prefixes: dict[str, str] = {}
        self._allowed = allowed
        chunks = text_chunks(path)
        head = next(chunks, "")
        self._syntax = syntax_of(head, self.name)
        # A pipe can be read only once, so its text is kept for a second attempt.
        self._kept = None if os.path.isfile(path) else [head, *chunks]

    def read(self, parse: Callable[[Any, RdfFormat], None]) -> None:
        """Call `parse` with UTF-8 and its format, until one attempt meets no syntax error."""
        errors = []
        for format in _FORMATS.get(self._syntax, (RdfFormat.RDF_XML,)):
            try:
                return parse(_stream(self._text()), format)
            except SyntaxError as error:
                errors.append(error)
        if (
            self._syntax is Syntax.RDF_XML
            and "Invalid IRI" not in errors[0].msg
            and (rewritten := self._rewritten_by_rdflib())
        ):
            return parse(rewritten, RdfFormat.N_TRIPLES)
        furthest = max(errors, key=lambda error: error.lineno or 0)
        line, column = furthest.lineno, furthest.offset
        if self._syntax is Syntax.RDF_XML:
            line, column = self._line_of_xml_error(), None
        elif self._syntax not in (Syntax.TURTLE, Syntax.LINES):
            line = column = None  # The parser saw a translation of the file.
        problem = _PLACE.sub("", furthest.msg)[:300].rstrip(".")
        if self._syntax is Syntax.TURTLE and line == 1 and ".ttl" not in self.name.lower():
            problem += ". Nor does it start like RDF/XML, JSON-LD or OWL. Check that it is an RDF file"
        raise error_at(self.name, f"not valid {self._syntax.value}: {problem}.", line, column)

    def _text(self) -> Iterator[str]:
        chunks = iter(self._kept) if self._kept else text_chunks(self.name)
        if self._syntax in (Syntax.RDF_XML, Syntax.OWL_XML):
            chunks = self._plain_xml(chunks)
        if self._syntax in SERIALIZATIONS:
            text, prefixes = to_rdf_xml("".join(chunks), self._syntax, self.name)
            self.prefixes.update(prefixes)
            return iter([text])
        if self._syntax is Syntax.JSON_LD:
            return iter([with_contexts_inlined("".join(chunks), self.name, self.base, self._allowed)])
        return chunks

    def _plain_xml(self, chunks: Iterator[str]) -> Iterator[str]:
        xml = PlainXml(chunks, self.name, self.base, self._allowed)
        yield from xml
        self.prefixes.update(xml.prefixes)

    def _rewritten_by_rdflib(self) -> bytes | None:
        """rdflib takes some RDF/XML that older tools wrote and the standard forbids, such as `about` without rdf:."""

        text = "".join(self._text())
        try:
            graph = rdflib.Graph().parse(data=text, format="xml", publicID=self.base)
            return pyoxigraph.serialize(quads_of(graph), format=RdfFormat.N_TRIPLES)
        except Exception:  # It raises errors of many kinds, and pyoxigraph's own is the one to report.
            return None

    def _line_of_xml_error(self) -> int:
        """pyoxigraph gives no place for an error in RDF/XML, so it is fed line by line until it fails."""
        lines = enumerate(io.StringIO("".join(self._text())), 1)
        reached = 0

        def counted() -> Iterator[str]:
            nonlocal reached
            for reached, line in lines:  # noqa: B007
                yield line

        try:
            for _ in pyoxigraph.parse(_Utf8(counted()), RdfFormat.RDF_XML, base_iri=self.base):  # type: ignore[arg-type]
                pass
        except SyntaxError:
            pass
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


def _triples(quads: Iterable[pyoxigraph.Quad], origin: str) -> list[Triple]:
    tag = hashlib.blake2s(origin.encode(), digest_size=5).hexdigest()
    labels: dict[Term, Term] = {}

    def relabelled(blank: Term) -> Term:
        return labels.get(blank) or labels.setdefault(blank, f"_:d{tag}n{len(labels)}")

    triples: dict[Triple, None] = {}
    for quad in quads:
        subject, value = str(quad.subject), term_of(quad.object)
        if subject[0] == "_":
            subject = relabelled(subject)
        if value[0] == "_":
            value = relabelled(value)
        triples[subject, str(quad.predicate), value] = None
    return list(triples)


def _checked(source: object) -> rdflib.Graph:

    if not isinstance(source, rdflib.Graph):
        raise InputError(f"A source is a path or an rdflib Graph, not {type(source).__name__}.")
    return source
