"""The decoding of files as people save them: with a byte-order mark, in UTF-16, with Windows line ends."""

import codecs
import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

from sparql_abduct.errors import InputError
from sparql_abduct.files.unpacking import InputFile, files_in

# pyoxigraph's parsers hold no longer token, and raise MemoryError.
LONGEST_TERM_MEGABYTES = 16
# Archives of blank lines are small, and take minutes to read.
_MOST_BLANK_MEGABYTES = 16
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, which may be compressed or alone in an archive, with "\\n" for each line end."""
    texts = ["".join(text_chunks(file)) for file in files_in(path)]
    if len(texts) != 1:
        raise InputError(f"{os.fspath(path)} holds {len(texts)} files. Unpack it, and name one.")
    return texts[0]


def decode(data: bytes, name: str) -> str:
    """The text that `data` encodes, with "\\n" for each line end. Errors call it `name`."""
    return "".join(_decoded([data], name))


def text_chunks(file: InputFile) -> Iterator[str]:
    """The text of a file, piece by piece, so that one of any size can be read."""
    return _decoded(file.chunks(), file.name)


def error_at(name: str, problem: str, line: int | None = None, column: int | None = None) -> InputError:
    place = name + (f", line {line}" if line else "") + (f", column {column}" if line and column else "")
    return InputError(f"{place}: {problem}", line=line, column=column)


@contextmanager
def refusing_long_terms(name: str) -> Iterator[None]:
    """Reports as bad input that a parser gives up on a long token of this file. A real lack of memory passes."""
    try:
        yield
    except MemoryError as error:
        if "buffer" not in str(error):
            raise
        limit = f"a literal, an IRI or a comment is longer than {LONGEST_TERM_MEGABYTES} MB, which is the limit"
        raise error_at(name, f"{limit}. Shorten it, or look for a quote that is not closed.") from None


def _decoded(chunks: Iterable[bytes], name: str) -> Iterator[str]:
    chunks = iter(chunks)
    head = next(chunks, b"")
    encoding = _encoding(head, name)
    decoder = codecs.getincrementaldecoder(encoding)()
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    line, blanks = 1, 0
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
        blanks = blanks + len(text) if text.isspace() else 0
        if blanks > _MOST_BLANK_MEGABYTES << 20:
            limit = f"more than {_MOST_BLANK_MEGABYTES} MB of white space in a row, which is the limit"
            raise InputError(f"{name} has {limit}. Check that it is the right file, or take out the blank lines.")
        line += text.count("\n")
        if text:
            yield text.lstrip("\ufeff") if chunk is head else text


def _encoding(head: bytes, name: str) -> str:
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
