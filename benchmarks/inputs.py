"""What benchmarks need from outside the repository: public data, programs and a folder for what they make."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import platformdirs

SHARED = Path(__file__).resolve().parents[2] / "shared"


class Unavailable(Exception):
    """A benchmark cannot run here. The others still do."""


def shared(name: str) -> Path:
    """A file or folder under ../shared, such as data/lubm/univ-bench.owl."""
    path = SHARED / name
    if not path.exists():
        raise Unavailable(f"../shared/{name} is missing. Put the folder of shared data beside the repository.")
    return path


def program(name: str, mend: str) -> str:
    path = shutil.which(name, path=os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]))
    if path is None:
        raise Unavailable(f"{name} is not installed. {mend}")
    return path


def cache_folder() -> Path:
    """Holds generated data, loaded stores and results. Delete it to start afresh."""
    folder = platformdirs.user_cache_path("sparql-abduct-benchmarks")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def empty_library_cache() -> Iterator[None]:
    """Within the block, the library and the processes started find nothing cached."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, XDG_CACHE_HOME=folder):
        yield
