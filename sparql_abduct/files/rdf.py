"""The reading of a source: an rdflib graph, or the path of a file, an archive or a folder."""

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pyoxigraph
import rdflib

from sparql_abduct.errors import InputError
from sparql_abduct.files.oxigraph_terms import quads_of, term_of
from sparql_abduct.files.rdf_file import RdfFile, Sink
from sparql_abduct.files.syntax import holds_rdf, may_hold_rdf
from sparql_abduct.files.text import refusing_long_terms
from sparql_abduct.files.unpacking import InputFile, Progress, files_in, paths_in
from sparql_abduct.logic.terms import Term, Triple, is_blank

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = FilePath | rdflib.Graph

_GRAPH_NAME = "the rdflib graph"
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Document:
    """The triples of all graphs of a source, each once. Blank node labels are its own, and the same on each run."""

    name: str
    triples: list[Triple]
    prefixes: dict[str, str]
    warnings: tuple[str, ...] = ()


class LoadedSource(NamedTuple):
    """What is known of a source once it has been streamed."""

    prefixes: dict[str, str]
    warnings: list[str]
    # Whether a strict reading would have refused it.
    has_flaws: bool = False


def expanded(source: Source, warnings: list[str]) -> list[Source]:
    """The RDF files and archives of a folder, or any other source as it is. Warns of the files that it leaves out."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source) or not os.path.isdir(source):
        return [source]
    folder = Path(source)
    paths = paths_in(folder)
    chosen = [path for path in paths if may_hold_rdf(path.name) and any(_rdf_files(path, [], is_found=True))]
    others = [str(path.relative_to(folder)) for path in sorted({*paths} - {*chosen})]
    if not chosen:
        raise _without_rdf(os.fspath(source), others)
    warnings += _of_left_out(folder.resolve().name, others)
    return [*chosen]


def read_document(source: Source, *, allowed: Collection[str] = (), strict: bool = False) -> Document:
    """Reads a source into memory as triples.

    `allowed` lists the IRIs of the JSON-LD contexts and XML entities that may be fetched.
    """
    origin = Path(source).absolute().as_uri() if isinstance(source, str | os.PathLike) else _checked(source).identifier
    quads: list[pyoxigraph.Quad] = []
    loaded = load(source, lambda some: quads.extend(list(some)), allowed=allowed, strict=strict)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else _GRAPH_NAME
    return Document(name, _triples(quads, str(origin)), loaded.prefixes, tuple(loaded.warnings))


def load(
    source: Source, sink: Sink, *, allowed: Collection[str] = (), strict: bool = False, progress: Progress | None = None
) -> LoadedSource:
    """Streams a graph, a file or the RDF files of an archive into a sink, named graphs included."""
    if not isinstance(source, str | os.PathLike):
        sink(quads_of(_checked(source)))
        return LoadedSource({prefix: str(iri) for prefix, iri in source.namespaces()}, [])

    prefixes: dict[str, str] = {}
    warnings: list[str] = []
    others: list[str] = []
    has_flaws = has_files = False
    for file in _rdf_files(source, others, progress=progress):
        parsed = RdfFile(file, allowed, strict=strict)
        with refusing_long_terms(file.name):
            parsed.read(sink)
        prefixes = parsed.prefixes | prefixes
        flaws = parsed.warnings()
        warnings += flaws + [f"{file.short_name} has no triples. Check that it is the right file."] * parsed.is_empty
        has_flaws, has_files = has_flaws or bool(flaws), True
    others = [name.partition("/")[2] for name in others]
    if not has_files:
        raise _without_rdf(os.fspath(source), others)
    return LoadedSource(prefixes, warnings + _of_left_out(Path(source).name, others), has_flaws)


def _rdf_files(
    path: FilePath, others: list[str], *, is_found: bool = False, progress: Progress | None = None
) -> Iterator[InputFile]:
    """The RDF files at a path, or in the archive there.

    A file that the user did not name is read only if it looks like RDF. `others` gets the names of the rest.
    """

    def is_worth_opening(name: str) -> bool:
        if not may_hold_rdf(name):
            others.append(name)
        return may_hold_rdf(name)

    for file in files_in(path, is_worth_opening, progress):
        if not (is_found or file.is_member) or holds_rdf(next(file.chunks(), b""), file.short_name):
            yield file
        else:
            others.append(file.short_name)


def _of_left_out(holder: str, names: list[str]) -> list[str]:
    return [f"In {holder}, these do not look like RDF, and were left out: {_listed(names)}."] if names else []


def _without_rdf(holder: str, names: list[str]) -> InputError:
    found = f", only {_listed(names)}" if names else ""
    return InputError(f"{holder} holds no RDF file{found}. Check the path, or give RDF files a suffix such as .ttl.")


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _triples(quads: Iterable[pyoxigraph.Quad], origin: str) -> list[Triple]:
    tag = hashlib.blake2s(origin.encode(), digest_size=5).hexdigest()
    labels: dict[Term, Term] = {}

    def relabelled(blank: Term) -> Term:
        return labels.get(blank) or labels.setdefault(blank, f"_:d{tag}n{len(labels)}")

    triples: dict[Triple, None] = {}
    for quad in quads:
        subject, value = str(quad.subject), term_of(quad.object)
        if is_blank(subject):
            subject = relabelled(subject)
        if is_blank(value):
            value = relabelled(value)
        triples[subject, str(quad.predicate), value] = None
    return list(triples)


def _checked(source: object) -> rdflib.Graph:

    if not isinstance(source, rdflib.Graph):
        raise InputError(f"A source is a path or an rdflib Graph, not {type(source).__name__}.")
    return source
