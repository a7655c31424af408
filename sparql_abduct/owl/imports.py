"""The documents of an ontology: those that are given, and what they import."""

import os
import tempfile
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urljoin, urlsplit
from xml.etree import ElementTree

import requests

from sparql_abduct.errors import InputError
from sparql_abduct.files.rdf import Document, Source, expanded, read_document
from sparql_abduct.files.references import ReferringFile
from sparql_abduct.logic.terms import OWL, RDF, RDFS, TYPE, XSD, Term, Triple, is_iri
from sparql_abduct.owl.vocabulary import IMPORTS, ONTOLOGY, VERSION_IRI

CATALOG = "catalog-v001.xml"
_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
_ACCEPT = "text/turtle, application/rdf+xml;q=0.9, application/n-triples;q=0.8, */*;q=0.1"
_DOWNLOAD_SECONDS = 60
# The meaning of these vocabularies is built in, so nothing is lost if they are not read.
_BUILT_IN = {namespace.rstrip("#") for namespace in (OWL, RDF, RDFS, XSD)}


class _Import(NamedTuple):
    """An owl:imports, with the name of the document that has it, and its folder if it is a file."""

    iri: str
    importer: str
    folder: Path | None


def allowed_iris(sources: Sequence[Source]) -> set[str]:
    return {iri for source in sources if isinstance(source, ReferringFile) for iri in source.allowed}


def imports_lacking(triples: Sequence[Triple], ignored: Collection[str]) -> list[str]:
    """The imports of which the triples themselves have no header, named as in `Ontology.unread_imports`."""
    provided = set(_provided_by(triples))
    wanted = (iri for iri in _imported_by(triples) if _stem(iri) not in provided and not _is_listed(iri, ignored))
    return _unread(wanted)


class ImportClosure:
    """The given documents, and all that they import, directly or not.

    `consulted` has the other files that bear on the result, including those that were looked for in vain.

    `warnings` reach the callers of a service, so they name a file without its folder.
    """

    def __init__(
        self, sources: Sequence[Source], *, allow_network: bool, ignored: Collection[str] = (), strict: bool = False
    ) -> None:
        self.documents: list[Document] = []
        self.warnings: list[str] = []
        self.unread: list[str] = []
        self.consulted: set[Path] = set()
        self.used_network = False
        self._allow_network = allow_network
        self._ignored = ignored
        self._allowed = allowed_iris(sources)
        self._strict = strict
        self._provided: set[str] = set()
        self._wanted: deque[_Import] = deque()
        self._folders: list[Path] = []
        self._catalogs: dict[Path, dict[str, str]] = {}
        for source in [each for given in sources for each in expanded(given, self.warnings)]:
            path = Path(source) if isinstance(source, str | os.PathLike) else None
            self._add(read_document(source, allowed=self._allowed, strict=strict), path)
        self._given_folders = [*self._folders]
        self._follow_imports()

    def _follow_imports(self) -> None:
        missing: dict[str, tuple[str, str]] = {}
        while self._wanted:
            iri, importer, folder = self._wanted.popleft()
            if _stem(iri) not in self._provided and iri not in missing and (problem := self._import(iri, folder)):
                missing[iri] = importer, problem
        alike: dict[tuple[str, str], list[str]] = {}
        for iri, cause in missing.items():
            # A later import may have brought the ontology under another address.
            if _stem(iri) not in self._provided:
                alike.setdefault(cause, []).append(_shown(iri))
        self.warnings += (f"{who} imports {', '.join(iris)}, {problem}" for (who, problem), iris in alike.items())
        self.unread = _unread(iri for iri in missing if _stem(iri) not in self._provided)

    def _import(self, iri: str, folder: Path | None) -> str | None:
        """Reads one import, and returns why it is missing if it is."""
        catalogs = map(self._catalog, self._catalog_folders(folder))
        listed = next(filter(None, (catalog.get(_stem(iri)) for catalog in catalogs)), None)
        address = listed or iri
        if listed and listed.startswith("file:"):
            path = _path_of(listed)
            self.consulted.add(path)
            if not path.is_file():
                return f"which {CATALOG} places at {path.name}, but there is no such file. Its axioms are not used."
            if _stem(listed) not in self._provided:
                self._add(read_document(path, allowed=self._allowed, strict=self._strict), path)
        elif (self._allow_network or address in self._allowed) and address.startswith(("http:", "https:")):
            self.used_network = True
            try:
                self._add(_download(address, self._allowed, self._strict), None)
            except InputError as error:
                return f"which could not be downloaded ({error}). Its axioms are not used. Give a copy as a file."
        else:
            return (
                "which none of the files provides. Those axioms are not used. "
                f"Give each import as a file, list it in {CATALOG}, or allow imports from the network."
            )
        self._provided.add(_stem(iri))
        return None

    def _add(self, document: Document, path: Path | None) -> None:
        self.documents.append(document)
        self.warnings += document.warnings
        folder = path and path.absolute().parent
        if path:
            self._provided.add(_stem(path.absolute().as_uri()))
        if folder and folder not in self._folders:
            self._folders.append(folder)
        self._provided.update(_provided_by(document.triples))
        imports = (iri for iri in _imported_by(document.triples) if not _is_listed(iri, self._ignored))
        self._wanted += (_Import(iri, path.name if path else document.name, folder) for iri in imports)

    def _catalog_folders(self, importing: Path | None) -> Iterator[Path]:
        """The folders in which to look for a catalog.

        Those of the given files come first, then those upward from the importing file, and then from each other file.
        """
        yield from self._given_folders
        for folder in filter(None, [importing, *self._folders]):
            yield folder
            # Unlike `absolute`, this takes out each "..", whose parent is no folder above.
            yield from Path(os.path.abspath(folder)).parents

    def _catalog(self, folder: Path) -> dict[str, str]:
        if folder not in self._catalogs:
            path = folder / CATALOG
            self.consulted.add(path)
            try:
                self._catalogs[folder] = _read_catalog(path) if os.path.isfile(path) else {}
            except (ElementTree.ParseError, OSError, ValueError, LookupError) as error:
                self._catalogs[folder] = {}
                cause = getattr(error, "strerror", None) or error
                self.warnings.append(f"{CATALOG} is not used, since it cannot be read: {cause}. Mend or remove it.")
        return self._catalogs[folder]


def _read_catalog(path: Path) -> dict[str, str]:
    """The address of each ontology in an OASIS XML catalog. Of two entries for one, the first counts."""
    addresses: dict[str, str] = {}
    pending = [(ElementTree.parse(path).getroot(), path.as_uri())]
    while pending:
        element, base = pending.pop()
        base = urljoin(base, element.get(_XML_BASE, ""))
        name, address = element.get("name"), element.get("uri")
        if name and address:
            addresses.setdefault(_stem(name), urljoin(base, address))
        pending += [(child, base) for child in reversed(element)]
    return addresses


def _download(address: str, allowed: Collection[str], strict: bool) -> Document:
    try:
        reply = requests.get(address, headers={"Accept": _ACCEPT}, timeout=_DOWNLOAD_SECONDS)
        reply.raise_for_status()
    except requests.RequestException as error:
        raise InputError(str(error)) from None
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "download")
        copy.write_bytes(reply.content)
        try:
            document = read_document(copy, allowed=allowed, strict=strict)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), address)) from None
    local = f"<{Path(folder).as_uri()}/"

    def rebased(term: Term) -> Term:
        """The term resolved against the download's address, where the parser resolved it against the local copy."""
        if not term.startswith(local):
            return term
        return f"<{urljoin(reply.url, term[len(local) : -1].removeprefix(copy.name))}>"

    triples = [(rebased(s), rebased(p), rebased(o)) for s, p, o in document.triples]
    warnings = tuple(warning.replace(copy.name, address, 1) for warning in document.warnings)
    return replace(document, name=address, triples=triples, warnings=warnings)


def _provided_by(triples: Iterable[Triple]) -> Iterator[str]:
    """The stems of the ontology IRIs and version IRIs."""
    for subject, predicate, value in triples:
        if predicate == TYPE and value == ONTOLOGY:
            yield _stem(subject[1:-1])
        elif predicate == VERSION_IRI:
            yield _stem(value[1:-1])


def _imported_by(triples: Iterable[Triple]) -> list[str]:
    return sorted({value[1:-1] for _, predicate, value in triples if predicate == IMPORTS and is_iri(value)})


def _is_listed(iri: str, listed: Collection[str]) -> bool:
    """Whether the import is listed, by its IRI or just as a message shows it."""
    return any(_stem(entry.strip("<>")) == _stem(iri) or entry == _shown(iri) for entry in listed)


def _unread(iris: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(_shown(iri) for iri in iris if _stem(iri) not in _BUILT_IN))


def _shown(iri: str) -> str:
    return _path_of(iri).name if iri.startswith("file:") else f"<{iri}>"


def _stem(iri: str) -> str:
    """The IRI less its closing "#" or "/", since people import an ontology with and without it."""
    return iri.rstrip("#/")


def _path_of(address: str) -> Path:
    path = unquote(urlsplit(address).path)
    return Path(path.lstrip("/") if os.name == "nt" else path)
