"""Generated data and the stores loaded with it, each made once and kept in the cache folder."""

import hashlib
import logging
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from benchmarks import lubm
from benchmarks.inputs import cache_folder
from benchmarks.servers import oxigraph_program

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
    if not path.exists():
        source = lubm_file(size)
        _log.info("Loading LUBM(%d) into Oxigraph", size)
        with _draft_of(path) as draft:
            for step in (["load", "--file", str(source)], ["optimize"]):
                subprocess.run([oxigraph_program(), *step, "--location", str(draft)], check=True, capture_output=True)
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
