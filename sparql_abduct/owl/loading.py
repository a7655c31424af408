"""An ontology from files and graphs, and its cache."""

import json
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from sparql_abduct.files.rdf import Document, Source
from sparql_abduct.logic.terms import Triple, is_blank
from sparql_abduct.owl.compile import compile_ontology
from sparql_abduct.owl.imports import ImportClosure, allowed_iris
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.owl.plain_data import FEWEST_TRIPLES_CACHED, FORMAT_VERSION, from_plain_data, to_plain_data
from sparql_abduct.runtime.collector import paused_collector
from sparql_abduct.runtime.disk_cache import cache_path, file_digest, read_json, write_json


def load_ontology(
    sources: Iterable[Source],
    *,
    allow_network: bool = False,
    ignored_imports: Collection[str] = (),
    strict: bool = False,
) -> Ontology:
    """The sources and their imports as one ontology. A large one is cached by the content of its files."""
    sources = list(sources)
    settings = allow_network, sorted(ignored_imports), strict
    entry = _cache_entry(sources, settings)
    with paused_collector():
        if entry and (cached := _read_cached(entry)):
            return cached
        closure = ImportClosure(sources, allow_network=allow_network, ignored=ignored_imports, strict=strict)
        # The first source to bind a prefix keeps it.
        prefixes = {prefix: iri for document in closure.documents[::-1] for prefix, iri in document.prefixes.items()}
        ontology = compile_ontology(_merged(closure.documents), prefixes)
        ontology.warnings += closure.warnings
        ontology.unread_imports = closure.unread
        is_large = sum(len(document.triples) for document in closure.documents) >= FEWEST_TRIPLES_CACHED
        # A file that changed while it was read has another entry by now.
        if entry and is_large and not closure.used_network and entry == _cache_entry(sources, settings):
            files = {str(path): file_digest(path) for path in closure.consulted}
            write_json(entry, FORMAT_VERSION, {"files": files, "ontology": to_plain_data(ontology)})
        return ontology


def _merged(documents: Sequence[Document]) -> Iterator[Triple]:
    """The triples of all documents, with their blank nodes kept apart.

    Two graphs can have the same name, and then the same labels.
    """
    for number, document in enumerate(documents):
        if number == 0:
            yield from document.triples
        else:
            for s, p, o in document.triples:
                yield f"{s}.{number}" if is_blank(s) else s, p, f"{o}.{number}" if is_blank(o) else o


def _cache_entry(sources: Sequence[Source], settings: object) -> Path | None:
    """Where the compiled sources are cached, or None unless all are regular files that fetch nothing.

    Paths count too, for relative IRIs and catalogs.
    """
    paths = [Path(source) for source in sources if isinstance(source, str | os.PathLike)]
    digests = [file_digest(path) for path in paths]
    if len(paths) < len(sources) or not all(digests) or allowed_iris(sources):
        return None
    names = [(str(path), str(path.absolute())) for path in paths]
    return cache_path("ontologies", json.dumps([names, digests, settings, compiler_digests()]))


def _read_cached(entry: Path) -> Ontology | None:
    saved = read_json(entry, FORMAT_VERSION)
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        if saved and all(file_digest(Path(path)) == digest for path, digest in saved["files"].items()):
            return from_plain_data(saved["ontology"])
    return None


@cache
def compiler_digests() -> list[str | None]:
    """The digests of the compiler's own source, since another release may compile the same file to other rules."""
    package = Path(__file__).parents[1]
    files = ("logic/rules.py", "logic/terms.py", "owl/*.py", "files/*.py")
    return [file_digest(path) for pattern in files for path in sorted(package.glob(pattern))]
