"""A cache of JSON on disk. A file that is missing, damaged, outdated or unwritable is only a miss."""

import hashlib
import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import platformdirs

from sparql_abduct.runtime.deadline import Deadline

_APPLICATION = "sparql-abduct"


def cache_path(kind: str, key: str) -> Path:
    """The file for one entry, under $XDG_CACHE_HOME or the platform's own place for caches."""
    home = os.environ.get("XDG_CACHE_HOME")
    directory = Path(home, _APPLICATION) if home else platformdirs.user_cache_path(_APPLICATION)
    return directory / kind / f"{_checksum(key.encode())}.json"


def read_json(path: Path, version: int) -> Any:
    """What write_json saved in this format version, or None."""
    with suppress(OSError, ValueError):
        head, _, content = path.read_bytes().partition(b"\n")
        if head == _head(version, content):
            return json.loads(content.removesuffix(b"}"))
    return None


def write_json(path: Path, version: int, value: Any) -> None:
    """Replace the file at once, so that a reader sees the old content or the new."""
    content = json.dumps(value, separators=(",", ":")).encode() + b"}"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
        try:
            with open(descriptor, "wb") as file:
                file.write(_head(version, content) + b"\n" + content)
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)


@contextmanager
def turn_to_write(path: Path, deadline: Deadline) -> Iterator[None]:
    """Wait while another process works on this entry. Where files cannot be locked, each does the work."""
    with ExitStack() as files:
        if sys.platform != "win32":
            import fcntl  # Windows has none.

            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                lock = files.enter_context(path.with_suffix(".lock").open("wb"))
                while deadline.remaining():
                    with suppress(BlockingIOError, PermissionError):
                        fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(0.1)
        yield


def file_digest(path: str | os.PathLike[str]) -> str | None:
    """The SHA-256 of a file's content, or None unless it is a regular file that can be read."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def _head(version: int, content: bytes) -> bytes:
    """The first line of the file. The checksum catches damage that leaves the JSON valid."""
    return f'{{"version":{version},"checksum":"{_checksum(content)}","value":'.encode()


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
