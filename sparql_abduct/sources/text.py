"""The decoding of files as people save them: gzipped, with a byte-order mark, in UTF-16, with Windows line ends."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from sparql_abduct.errors import InputError

_CHUNK = 1 << 18
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh91AY": "bzip2", b"\xfd7zXZ\x00": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, with "\\n" for each line end."""
    return "".join(text_chunks(path))


def decode(data: bytes, name: str) -> str:
    """The text that `data` encodes, with "\\n" for each line end. Errors call it `name`."""
    return "".join(_decoded([data], name))


def text_chunks(path: str | os.PathLike[str]) -> Iterator[str]:
    """The text of a file, piece by piece, so that one of any size can be read."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            yield from _decoded(iter(partial(stream.read, _CHUNK), b""), name)
    except FileNotFoundError:
        advice = "Download it, and give the path of the copy" if "://" in name else "Check the path"
        raise InputError(f"{name}: there is no such file. {advice}.") from None
    except IsADirectoryError:
        raise InputError(f"{name} is a directory. Name the files in it.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip file is damaged ({error}). Download or compress it again.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None


def error_at(name: str, problem: str, line: int | None = None, column: int | None = None) -> InputError:
    place = name + (f", line {line}" if line else "") + (f", column {column}" if line and column else "")
    return InputError(f"{place}: {problem}", line=line, column=column)


def _decoded(chunks: Iterable[bytes], name: str) -> Iterator[str]:
    chunks = iter(chunks)
    head = next(chunks, b"")
    encoding = _encoding(head, name)
    decoder = codecs.getincrementaldecoder(encoding)()
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    line = 1
    for chunk in chain([head], chunks, [b""]):
        try:
            text = line_ends.decode(decoder.decode(chunk, not chunk), not chunk)
        except UnicodeDecodeError as error:
            lines = error.object[: error.start].decode(error.encoding, "replace").split("\n")
            problem = (
                f"the byte 0x{error.object[error.start]:02X} is not {encoding.removesuffix('-sig').upper()}. "
                "Save the file as UTF-8."
            )
            raise error_at(name, problem, line + len(lines) - 1, len(lines[-1]) + 1) from None
        line += text.count("\n")
        if text:
            yield text.lstrip("\ufeff") if chunk is head else text


def _encoding(head: bytes, name: str) -> str:
    for magic, archive in _ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(f"{name} is a {archive} archive. Unpack it; only gzip is read as it is.")
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Every syntax starts with an ASCII character, whose zero bytes tell a wide encoding that has no mark.
    zeros = tuple(byte == 0 for byte in head[:4])
    if zeros in {(False, True, True, True), (True, True, True, False)}:
        return "utf-32-be" if zeros[0] else "utf-32-le"
    if zeros[:2] in {(False, True), (True, False)}:
        return "utf-16-be" if zeros[0] else "utf-16-le"
    if declared := _DECLARED_ENCODING.match(head):
        encoding = declared[1].decode()
        try:
            is_narrow = "<".encode(encoding) == b"<"
        except (LookupError, UnicodeError):
            raise error_at(name, f"the declared encoding {encoding} is unknown. Save the file as UTF-8.", 1) from None
        if is_narrow:
            return encoding
    return "utf-8"
