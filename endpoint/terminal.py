"""What the commands write: with no character that a terminal would obey, and in colour where a person is watching."""

import codecs
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

import click

from sparql_abduct.files.unpacking import Progress
from sparql_abduct.results.prose import printable

# As `printable` has them, but for the line ends of CSV.
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]|\r(?!\n)")
_XML_FORMATS = ("xml", "rdfxml")
_STYLES: dict[str, dict[str, Any]] = {
    r"\A.+": {"bold": True},
    r"^Fix \d+ \(.*?\):": {"bold": True},
    r"^ *(?:\d+\. +|\* )?\+ .*": {"fg": "green"},
    r"^  - \S*:\S* .*": {"fg": "red"},
    r"^ *(?:Warning|Incomplete)\b.*?:": {"fg": "yellow"},
}
_STYLED = re.compile("|".join(f"({pattern})" for pattern in _STYLES), re.MULTILINE)
# Work of this size, such as the bytes of a file, lasts long enough for a bar to be read.
_WORTH_A_BAR = 1 << 20
_NEVER_QUITE = 1.001


def write_text(text: str) -> None:
    """Writes text for people, in the terminal's encoding."""
    text = printable(text)
    if _takes_colour(sys.stdout):
        styles = list(_STYLES.values())
        text = _STYLED.sub(lambda found: click.style(found[0], **styles[(found.lastindex or 1) - 1]), text)
    click.echo(text.encode(sys.stdout.encoding or "utf-8", errors="backslashreplace"), nl=False)


def write_data(pieces: Iterable[bytes], format_name: str) -> None:
    """Writes UTF-8 for programs, whatever the terminal's encoding is. In all formats but CSV, the escapes read back."""
    escape = "&#x{:X};" if format_name in _XML_FORMATS else "\\u{:04X}"
    decoder = codecs.getincrementaldecoder("utf-8")("backslashreplace")
    held, last = "", "\n"
    for piece in pieces:
        text = held + decoder.decode(piece)
        text, held = (text[:-1], "\r") if text.endswith("\r") else (text, "")
        sys.stdout.buffer.write(_CONTROLS.sub(lambda found: escape.format(ord(found[0])), text).encode())
        last = text[-1:] or last
    sys.stdout.buffer.write(b"" if last == "\n" else b"\n")
    sys.stdout.buffer.flush()


def warn(warnings: Iterable[str]) -> None:
    label = click.style("Warning:", fg="yellow") if _takes_colour(sys.stderr) else "Warning:"
    for warning in warnings:
        click.echo(f"{label} {printable(warning)}", err=True)


@contextmanager
def progress_bar(patience: float = 0) -> Iterator[Progress]:
    """Gives what some work reports its stage and progress to. A terminal shows that after `patience` seconds."""
    if not sys.stderr.isatty():
        yield lambda _stage, _done, _total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    bar = Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("", total=None)

    def show(stage: str, done: int, total: int) -> None:
        # A task that is complete stops its clock, and more stages may follow.
        bar.update(task, description=printable(stage), completed=done, total=max(total, done) * _NEVER_QUITE or 1)
        if total >= _WORTH_A_BAR or (bar.tasks[0].elapsed or 0) >= patience:
            bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def loading_bar() -> Iterator[Progress | None]:
    """Gives what a load reports its progress to, or None where nobody is watching."""
    with progress_bar(patience=1) as show:
        yield (lambda name, done, size: show(f"Loading {name}", done, size)) if sys.stderr.isatty() else None


def _takes_colour(stream: IO[str]) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
