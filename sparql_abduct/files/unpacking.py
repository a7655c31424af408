"""The files behind a path: in a folder, in an archive, compressed, or on standard input. None is extracted to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias
from urllib.parse import quote

from sparql_abduct.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["STANDARD_INPUT", "InputFile", "Progress", "files_in", "paths_in", "zstd"]

# Is told a file's name, the bytes that were read of it, and its size.
Progress: TypeAlias = Callable[[str, int, int], None]

STANDARD_INPUT = "-"
# Dumps of N-Triples shrink up to about 100 times; a bomb, thousands of times.
MOST_GROWTH = 500
SMALL_MEGABYTES = 64
_MOST_LAYERS = 6
_CHUNK = 1 << 18
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": zstd.open,
}
_UNREAD_ARCHIVES = {b"7z\xbc\xaf": "7z", b"Rar!\x1a": "RAR"}
_DECOMPRESSION_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError)
# zipfile raises RuntimeError for a method that it lacks.
_DAMAGE = (*_DECOMPRESSION_ERRORS, RuntimeError, zipfile.BadZipFile, tarfile.TarError, UnicodeError)


@dataclass(frozen=True)
class InputFile:
    """The unpacked bytes of one file. They can be read, any number of times, until the next file is asked for."""

    # As errors give it, such as dumps/2024.zip/people.ttl.
    name: str
    # Without the folder of the path that was given, as warnings reach the callers of a service.
    short_name: str
    base: str
    stream: IO[bytes]
    # Whether it was found in an archive, and so not chosen by the user.
    is_member: bool = False

    def chunks(self) -> Iterator[bytes]:
        self.stream.seek(0)
        return iter(partial(self.stream.read, _CHUNK), b"")

    def member(self, name: str, stream: IO[bytes]) -> "InputFile":
        name = name.removeprefix("./")
        base = f"{self.base}/{quote(name, errors='replace')}"
        return InputFile(f"{self.name}/{name}", f"{self.short_name}/{name}", base, stream, is_member=True)


def paths_in(folder: Path) -> list[Path]:
    """The files in and below a folder, but for hidden ones."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}.")

    paths = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not _is_hidden(name)]
        paths += [Path(parent, name) for name in names if not _is_hidden(name)]
    return sorted(path for path in paths if path.is_file())


def files_in(
    path: str | os.PathLike[str], wanted: Callable[[str], bool] = bool, progress: Progress | None = None
) -> Iterator[InputFile]:
    """The file itself, or the members of an archive whose short names are `wanted`."""
    is_piped = os.fspath(path) == STANDARD_INPUT
    name = "standard input" if is_piped else os.fspath(path)
    short_name = Path(name).name
    with _opened(path, name) as stream:
        size = stream.seek(0, os.SEEK_END)
        packed = _WatchedStream(stream, name, progress and (lambda reached, _: progress(short_name, reached, size)))
        file = InputFile(name, short_name, Path(path).absolute().as_uri(), io.BufferedReader(packed))
        yield from _Unpacker(name, lambda: min(packed.bytes_read, size), wanted).files(file, 0)


def _read_standard_input(into: IO[bytes]) -> None:
    if sys.stdin is None or sys.stdin.closed:
        raise InputError("Standard input can be read only once. Give the other input as a file.")
    with sys.stdin.buffer as stream:
        shutil.copyfileobj(stream, into)


@contextmanager
def _opened(path: str | os.PathLike[str], name: str) -> Iterator[IO[bytes]]:
    """Opens the file as a stream that can seek.

    A pipe is copied, since a zip file is read from its end and a parser may need a second attempt.
    """
    with ExitStack() as files:
        try:
            given = None if os.fspath(path) == STANDARD_INPUT else files.enter_context(open(path, "rb"))
            stream: IO[bytes] = given if given and given.seekable() else files.enter_context(tempfile.TemporaryFile())
            if given is None:
                _read_standard_input(stream)
            elif stream is not given:
                shutil.copyfileobj(given, stream)
        except FileNotFoundError:
            advice = "Download it, and give the path of the copy" if "://" in name else "Check the path"
            raise InputError(f"{name}: there is no such file. {advice}.") from None
        except IsADirectoryError:
            raise InputError(f"{name} is a directory. Name a file in it.") from None
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}.") from None
        yield stream


class _Unpacker:
    """The reader that takes the layers off one file, and bounds the bytes that come out of them all.

    The bound grows with the packed bytes that were read so far, so that a large bomb is refused as soon as a small one.
    """

    def __init__(self, name: str, packed_bytes: Callable[[], int], wanted: Callable[[str], bool]) -> None:
        self._name = name
        self._wanted = wanted
        self._packed_bytes = packed_bytes
        self._unpacked_bytes = 0

    def files(self, file: InputFile, layers: int) -> Iterator[InputFile]:
        if layers > _MOST_LAYERS:
            raise InputError(f"{self._name} is packed more than {_MOST_LAYERS} times over. Unpack it yourself.")
        file.stream.seek(0)
        head = file.stream.read(512)
        file.stream.seek(0)
        if kind := next((kind for magic, kind in _UNREAD_ARCHIVES.items() if head.startswith(magic)), None):
            raise InputError(f"{file.name} is a {kind} archive, which is not read. Unpack it.")
        if decompress := next((each for magic, each in _DECOMPRESSORS.items() if re.match(magic, head)), None):
            inner = iter([replace(file, stream=self._bounded(decompress(file.stream), file.name))])
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            inner = self._zip_members(file)
        elif head[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in head[:257]:
            inner = self._tar_members(file)
        else:
            yield file
            return
        for each in inner:
            yield from self.files(each, layers + 1)

    def _zip_members(self, file: InputFile) -> Iterator[InputFile]:
        with _reporting_damage(file.name), zipfile.ZipFile(file.stream) as archive:
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                name = entry.filename.replace("\\", "/")
                if not name.endswith("/") and self._is_read(file, name):
                    if entry.flag_bits & 1:
                        raise InputError(f"{file.name} has a password. Unpack it yourself.")
                    yield file.member(name, self._bounded(archive.open(entry), file.name))

    def _tar_members(self, file: InputFile) -> Iterator[InputFile]:
        with _reporting_damage(file.name), tarfile.open(fileobj=file.stream, mode="r:") as archive:
            for entry in archive:
                if entry.isfile() and self._is_read(file, entry.name) and (stream := archive.extractfile(entry)):
                    if entry.issparse():
                        stream = self._bounded(stream, file.name)
                    elif entry.size > SMALL_MEGABYTES << 20:
                        stream = _watched(stream, file.name)
                    else:  # To go back in a compressed archive is to unpack it again from its start.
                        stream = io.BytesIO(stream.read())
                    yield file.member(entry.name, stream)
            # tarfile takes a cut or a bad header for the end. And a checksum is tested only once all has been read.
            file.stream.seek(archive.offset)
            if file.stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise tarfile.ReadError("it breaks off")
            while file.stream.read(_CHUNK):
                pass

    def _is_read(self, archive: InputFile, name: str) -> bool:
        is_hidden = any(map(_is_hidden, PurePosixPath(name).parts))
        return not is_hidden and self._wanted(f"{archive.short_name}/{name.removeprefix('./')}")

    def _bounded(self, stream: IO[bytes], name: str) -> IO[bytes]:
        def count(_reached: int, new_bytes: int) -> None:
            self._unpacked_bytes += new_bytes
            if self._unpacked_bytes > max(self._packed_bytes() * MOST_GROWTH, SMALL_MEGABYTES << 20):
                raise InputError(
                    f"{self._name} unpacks to more than {SMALL_MEGABYTES} MB and {MOST_GROWTH} times its size. "
                    "If you trust it, unpack it yourself."
                )

        return _watched(stream, name, count)


class _WatchedStream(io.RawIOBase):
    """A stream that reports damage as bad input, and tells how far it has come, and how many of the bytes are new."""

    def __init__(self, stream: IO[bytes], name: str, tell: Callable[[int, int], None] | None) -> None:
        self._stream = stream
        self._name = name
        self._tell = tell
        self._furthest = 0
        self.bytes_read = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        with _reporting_damage(self._name):
            return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        with _reporting_damage(self._name):
            data = self._stream.read(len(buffer))
            reached = self._stream.tell()
        buffer[: len(data)] = data
        self.bytes_read += len(data)
        if self._tell:
            self._tell(reached, max(reached - self._furthest, 0))
        self._furthest = max(reached, self._furthest)
        return len(data)


def _watched(stream: IO[bytes], name: str, tell: Callable[[int, int], None] | None = None) -> IO[bytes]:
    return io.BufferedReader(_WatchedStream(stream, name, tell))


@contextmanager
def _reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged, and cannot be unpacked ({error}). Download or pack it again.") from None


def _is_hidden(name: str) -> bool:
    return (name.startswith(".") and name != "..") or name == "__MACOSX"
