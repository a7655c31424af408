"""Flags made from the tables of options and settings, and the arguments that commands share."""

import functools
import math
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeAlias

import click

from endpoint import example
from endpoint.settings import SECRETS, SETTINGS, SourceSettings, read_settings
from sparql_abduct.errors import InputError
from sparql_abduct.files.text import read_text
from sparql_abduct.files.unpacking import STANDARD_INPUT
from sparql_abduct.runtime.option_tables import BOOLEAN, Option, table

Command: TypeAlias = Callable[..., Any]

_SOURCES = {*table(SourceSettings), "config", "use_example"}
_PATHS = {"ontology", "data", "store_path", "config", "axioms"}


class CommandWithSources(click.Command):
    """A command that reads an ontology and data.

    Its help lists the flags that all commands share apart from its own.
    """

    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if (extra := super().parse_args(ctx, _with_a_flag_for_each_file(args))) and not ctx.resilient_parsing:
            ctx.fail(f"{extra[0]!r} belongs to no flag. Repeat a flag for each value, and quote one that has spaces.")
        ctx.params.update({name: _as_text(value, name) for name, value in ctx.params.items() if name not in _PATHS})
        return extra

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title in "Options", "Sources":
            listed = (p for p in self.get_params(ctx) if (p.name in _SOURCES) == (title == "Sources"))
            with formatter.section(title):
                formatter.write_dl([record for p in listed if (record := p.get_help_record(ctx))])


def _with_a_flag_for_each_file(args: list[str]) -> list[str]:
    """Repeats a flag before each of its files. A shell turns --data *.ttl into one flag and several words."""
    words: list[str] = []
    flag = None
    for word in args:
        if word.startswith("-") and word != STANDARD_INPUT:
            flag = next((each for each in ("--data", "--ontology") if word.partition("=")[0] == each), None)
        elif flag and words[-1] != flag:
            words.append(flag)
        words.append(word)
    return words


def _as_text(value: Any, name: str) -> Any:
    """Mends a flag's value that the locale could not decode.

    Such bytes, as in a cron job, arrive as surrogates. They are read as UTF-8.
    """
    if isinstance(value, tuple):
        return tuple(_as_text(item, name) for item in value)
    try:
        return value.encode(errors="surrogateescape").decode() if isinstance(value, str) else value
    except UnicodeError:
        raise InputError(f"--{name.replace('_', '-')} is not UTF-8. Set the terminal to UTF-8.") from None


def flags(rows: Iterable[Option]) -> Callable[[Command], Command]:
    """Adds a flag for each row. Its value is left as text for the row to check, and is None if it was not given."""

    def decorate(command: Command) -> Command:
        for row in reversed(list(rows)):
            command = _flag(row)(command)
        return command

    return decorate


def value_of(row: Option, given: str | None) -> Any:
    """The checked value of a row's flag, or its default."""
    return row.type.read(given or row.default, f"--{row.name}")


def _flag(row: Option) -> Callable[[Command], Command]:
    name = row.name.replace("_", "-")
    if row.type is BOOLEAN:
        help_text = row.help + ("  [default: on]" if row.default else "")
        return click.option(f"--{name}/--no-{name}", row.name, default=None, help=help_text)
    default = "all" if row.default == math.inf else row.default and str(row.default).removesuffix(".0")
    return click.option(
        f"--{name}",
        row.name,
        metavar=row.type.metavar,
        multiple=row.type.repeated,
        callback=lambda _context, _parameter, value: None if value == () else value,
        help=row.help + (" Repeat it for more." if row.type.repeated else f"  [default: {default}]" if default else ""),
    )


def with_settings(*, serving: bool = False) -> Callable[[Command], Command]:
    """Adds the SOURCES flags, and the server's if `serving`. The command gets them as its argument `settings`."""
    # Other users of a machine can read a command line, so secrets have no flag.
    rows = [row for row in (SETTINGS if serving else table(SourceSettings)).values() if row.name not in SECRETS]

    def decorate(command: Command) -> Command:
        @click.option("--example", "use_example", is_flag=True, help="Use the bundled example as ontology and data.")
        @click.option("--config", metavar="FILE", help="A TOML file of settings.")
        @flags(rows)
        @functools.wraps(command)
        def run(config: str | None, use_example: bool, **arguments: Any) -> Any:
            given = {row.name: arguments.pop(row.name) for row in rows}
            if use_example:
                given["ontology"] = (example.ONTOLOGY, *(given["ontology"] or ()))
                given["data"] = (example.DATA, *(given["data"] or ()))
            return command(settings=read_settings(given, os.environ, config), **arguments)

        return run

    return decorate


def _query_text(_context: click.Context, _parameter: click.Parameter, value: str) -> str:
    if value == STANDARD_INPUT:
        return read_text(value)
    # Every query has a brace or is a DESCRIBE, and few file names look like either.
    if re.search(r"(?i)\{|\bDESCRIBE\s", value) and not os.path.exists(value):
        return value
    if not os.path.exists(value):
        raise InputError(f"--query {value!r} is neither a file nor a SPARQL query. Check the path, or quote the query.")
    return read_text(Path(value))


def _query_or_class(context: click.Context, parameter: click.Parameter, value: str) -> str:
    is_class = re.fullmatch(r"<\S*>|[^\s/\\]*:[^\s\\]\S*", value.strip()) and not os.path.exists(value)
    return value if is_class else _query_text(context, parameter, value)


query_or_class_flag = click.option(
    "--query",
    required=True,
    metavar="FILE_OR_TEXT",
    callback=_query_or_class,
    help="A class such as brick:VAV, or a SELECT query, a file that holds it, or - for standard input.",
)
query_flag = click.option(
    "--query",
    required=True,
    metavar="FILE_OR_TEXT",
    callback=_query_text,
    help="The SPARQL query, a file that holds it, or - for standard input.",
)
