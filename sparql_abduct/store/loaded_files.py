"""What a store on disk knows of the files that were loaded into it, so that an edited one can take its old place.

The folder holds `loaded-files.json`, with the prefixes of each content by its digest. That is all that older folders
have. `sources/` adds where each content came from, and a compressed copy of its quads with their blank node labels.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, cast

import pyoxigraph
from pyoxigraph import Quad, RdfFormat

from sparql_abduct.errors import InputError
from sparql_abduct.files.rdf import LoadedSource
from sparql_abduct.files.rdf_file import Sink
from sparql_abduct.files.text import refusing_long_terms
from sparql_abduct.files.unpacking import Progress, zstd
from sparql_abduct.runtime.disk_cache import file_digest, read_json, write_json

_VERSION = 1
_BATCH = 10_000
_START_ANEW = "To be rid of them, delete its folder and load again."
# Bounds the memory for comparing two copies.
_QUADS_A_PASS = 2_000_000


@dataclass
class _Origin:
    """Where one content came from: the size and time of change of each path that had it, and the remarks on it."""

    stamps: dict[str, list[int]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    has_flaws: bool = False


class LoadedFiles:
    """The record of a store's files. A copy that the record does not list is of quads that are still to be removed."""

    def __init__(self, folder: Path, store: pyoxigraph.Store) -> None:
        self._store = store
        self._record, self._copies = folder / "loaded-files.json", folder / "sources"
        self._prefixes: dict[str, dict[str, str]] = read_json(self._record, _VERSION) or {}
        saved = read_json(self._copies / "origins.json", _VERSION) or {}
        self._origins = {digest: _Origin(**saved[digest]) for digest in saved if digest in self._prefixes}
        self._remarks: list[str] = []

    @property
    def prefixes(self) -> dict[str, str]:
        return {name: iri for prefixes in reversed(self._prefixes.values()) for name, iri in prefixes.items()}

    def warnings(self) -> list[str]:
        """The remarks on the stored files, and on those that have changed since."""
        changed = (
            f"{Path(path).name} has changed since its load, and the store has its old triples. Give it as data again."
            for digest, origin in self._origins.items()
            for path, stamp in origin.stamps.items()
            if os.path.isfile(path) and _stamp(path) != stamp and file_digest(path) != digest
        )
        return [*(each for origin in self._origins.values() for each in origin.warnings), *self._remarks, *changed]

    def add(
        self, path: Path, digest: str, read: Callable[[Sink], LoadedSource], *, strict: bool, progress: Progress | None
    ) -> dict[str, str]:
        """Loads a file, unless its content is there already. Returns its prefixes."""
        origin = self._origins.get(digest, _Origin())
        if strict and origin.has_flaws:
            raise InputError(origin.warnings[0])
        if digest not in self._prefixes:
            loaded = self._copy_and_load(digest, read, path.name, progress)
            self._prefixes[digest] = loaded.prefixes
            origin = _Origin({}, loaded.warnings, loaded.has_flaws)
        origin.stamps[os.path.abspath(path)] = _stamp(path)
        self._origins[digest] = origin
        self._save()
        return self._prefixes[digest]

    def keep_earlier(self, path: Path, digest: str) -> None:
        """Lets what the path held before stay in the store for good."""
        for earlier, origin in self._origins.items():
            if earlier != digest and origin.stamps.pop(os.path.abspath(path), None):
                self._remarks.append(f"{path.name} was added to the triples that it had at an earlier load.")
        self._save()

    def drop_outdated(self, given: list[Path], digests: dict[str, str]) -> None:
        """Removes what the given files and folders held earlier. `digests` has the content of each file in them now."""
        roots = {Path(os.path.abspath(path)) for path in given}
        # A file of which there is no copy may have any of the triples that would be removed.
        has_all_copies = all(self._copy_of(digest).exists() for digest in self._prefixes)
        for digest, origin in list(self._origins.items()):
            under = [path for path in origin.stamps if roots & {Path(path), *Path(path).parents}]
            if not (outdated := [path for path in under if digests.get(path) != digest]):
                continue
            origin.stamps = {path: stamp for path, stamp in origin.stamps.items() if path not in outdated}
            if any((digests.get(path) or file_digest(path)) == digest for path in origin.stamps):
                continue
            name = Path(outdated[0]).name
            if has_all_copies:
                del self._origins[digest], self._prefixes[digest]
                change = "has changed" if outdated[0] in digests else "is gone"
                self._remarks.append(f"{name} {change} since it was loaded, so its old triples were removed.")
            else:
                origin.warnings = [f"{name} has changed, and the store still has its old triples. {_START_ANEW}"]
        is_new = any(self._copy_of(digest).exists() for digest in digests.values())
        if is_new and self._prefixes.keys() - self._origins.keys():
            self._remarks.append(
                "The store also holds files whose names it did not record. "
                f"If one was edited, its old triples remain. {_START_ANEW}"
            )
        self._save()
        for copy in sorted(self._copies.glob("*.nq.zst")):
            if copy.name.partition(".")[0] not in self._prefixes:
                self._remove(copy)

    def _copy_and_load(
        self, digest: str, read: Callable[[Sink], LoadedSource], name: str, progress: Progress | None
    ) -> LoadedSource:
        """Writes a compressed copy of a file's quads, and loads the store from it.

        The copy is made first, so that an archive is loaded whole or not at all.
        """
        copy, draft = self._copy_of(digest), self._copies / "draft"
        self._copies.mkdir(exist_ok=True)
        if copy.exists():  # A load was killed, and its blank nodes have other labels.
            self._remove(copy)
        try:
            with draft.open("wb") as file:
                loaded = read(lambda quads: _append(quads, file))
            size = draft.replace(copy).stat().st_size
        finally:
            draft.unlink(missing_ok=True)

        def quads() -> Iterator[Quad]:
            with copy.open("rb") as file, zstd.open(file) as text:
                parser = pyoxigraph.parse(cast(IO[bytes], text), RdfFormat.N_QUADS, lenient=True)
                while batch := list(islice(parser, _BATCH)):
                    yield from batch
                    if progress:
                        progress(f"{name} into the store", file.tell(), size)

        try:
            # RDF/XML may have a literal that is too long for the parser of the copy.
            with refusing_long_terms(name):
                self._store.bulk_extend(quads())
        except InputError:
            copy.unlink()
            raise
        self._store.flush()
        return loaded

    def _remove(self, copy: Path) -> None:
        """Takes out the quads of a copy that no other file has."""
        others = [path for path in map(self._copy_of, self._prefixes) if path.exists()]
        passes = sum(1 for _ in _lines(copy)) // _QUADS_A_PASS + 1
        for number in range(passes):
            outdated = {line for line in _lines(copy) if hash(line) % passes == number}
            for other in others:
                outdated.difference_update(_lines(other))
            # The store holds a number by its value, so another file may have the same one in another spelling.
            links = {_link_of(line) for line in outdated if b'"^^<' in line}
            alike = [line for other in others if links for line in _lines(other) if _link_of(line) in links]
            restored = [quad for quad in _parsed(alike) if quad in self._store]
            for quad in _parsed(list(outdated)):
                self._store.remove(quad)
            self._store.extend(restored)
        self._store.flush()
        copy.unlink()

    def _copy_of(self, digest: str) -> Path:
        return self._copies / f"{digest}.nq.zst"

    def _save(self) -> None:
        write_json(self._copies / "origins.json", _VERSION, {key: asdict(each) for key, each in self._origins.items()})
        write_json(self._record, _VERSION, self._prefixes)


def _append(quads: Iterator[Quad], file: IO[bytes]) -> None:
    start = file.tell()
    try:
        with zstd.open(file, "wb", level=1) as text:
            pyoxigraph.serialize(quads, cast(IO[bytes], text), RdfFormat.N_QUADS)
            text.write(b"\n")  # A copy of no quads is still a whole frame.
    except BaseException:
        file.truncate(file.seek(start))
        raise


def _lines(copy: Path) -> Iterator[bytes]:
    with zstd.open(copy) as text:
        yield from text


def _parsed(lines: list[bytes]) -> Iterator[Quad]:
    return pyoxigraph.parse(b"".join(lines), RdfFormat.N_QUADS, lenient=True)


def _link_of(line: bytes) -> bytes:
    """The subject and predicate of a line whose object is a literal."""
    return line.partition(b'"')[0]


def _stamp(path: str | Path) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]
