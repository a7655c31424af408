"""The benchmarks' data and the stores loaded with it, each made once and kept in the cache folder."""

import hashlib
import logging
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from benchmarks import lubm
from benchmarks.faults.graph import as_text, read
from benchmarks.faults.shared_sets import wikidata_sources
from benchmarks.inputs import cache_folder
from benchmarks.servers import oxigraph_program, virtuoso
from sparql_abduct.runtime.disk_cache import file_digest

_log = logging.getLogger(__name__)


def lubm_file(size: int) -> Path:
    """LUBM(size) as N-Triples."""
    path = _folder() / f"lubm{size}.nt"
    if not path.exists():
        _log.info("Generating LUBM(%d)", size)
        with _draft_of(path) as draft, draft.open("w", encoding="ascii") as file:
            file.writelines(lubm.generate(size))
    return path


@cache
def lubm_triples(size: int) -> int:
    with lubm_file(size).open("rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 20), b""))


def lubm_store(size: int) -> Path:
    """The directory of an Oxigraph store that holds LUBM(size)."""
    path = _folder() / f"lubm{size}.oxigraph"
    return path if path.exists() else oxigraph_store(lubm_file(size))


def wikidata_file() -> Path:
    """The extract of Wikidata as N-Triples, without the facts that its cases take out."""
    files, removed = wikidata_sources()
    digest = hashlib.sha256(repr([*map(file_digest, files), *sorted(removed)]).encode()).hexdigest()[:8]
    path = cache_folder() / f"wikidata-{digest}.nt"
    if not path.exists():
        _log.info("Unpacking the extract of Wikidata")
        with _draft_of(path) as draft, draft.open("w", encoding="utf-8") as file:
            file.writelines(as_text([each]) for source in files for each in read(source) if each not in removed)
    return path


def oxigraph_store(source: Path) -> Path:
    """The directory of an Oxigraph store that holds a file of N-Triples."""
    path = source.with_suffix(".oxigraph")
    if not path.exists():
        _log.info("Loading %s into Oxigraph", source.name)
        with _draft_of(path) as draft:
            for step in (["load", "--lenient", "--file", str(source)], ["optimize"]):
                subprocess.run([oxigraph_program(), *step, "--location", str(draft)], check=True, capture_output=True)
    return path


def virtuoso_store(source: Path) -> Path:
    """The directory of a Virtuoso database that holds a file of N-Triples."""
    path = source.with_suffix(".virtuoso")
    if not path.exists():
        _log.info("Loading %s into Virtuoso", source.name)
        with _draft_of(path) as draft:
            draft.mkdir()
            with virtuoso(draft, loading=source):
                pass
    return path


@cache
def _folder() -> Path:
    """Named after the generator's output, so that a change to it never meets old data."""
    digest = hashlib.sha256("".join(lubm.generate(2)).encode()).hexdigest()[:8]
    folder = cache_folder() / f"data-{digest}"
    folder.mkdir(exist_ok=True)
    return folder


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """An interrupted run leaves nothing that a later one would take as whole."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        yield draft
        if not path.exists():
            draft.rename(path)
