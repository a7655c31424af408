"""Flags made from the tables of options and settings, and the arguments that commands share."""

import functools
import math
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeAlias

import click

from endpoint import example
from endpoint.settings import SECRETS, SETTINGS, SourceSettings, read_settings
from sparql_abduct.errors import InputError
from sparql_abduct.options import BOOLEAN, Option, table

Command: TypeAlias = Callable[..., Any]


def flags(rows: Iterable[Option]) -> Callable[[Command], Command]:
    """A flag for each row. Its value is left as text for the row to check, and is None if it was not given."""

    def decorate(command: Command) -> Command:
        for row in reversed(list(rows)):
            command = _flag(row)(command)
        return command

    return decorate


def _flag(row: Option) -> Callable[[Command], Command]:
    name = row.name.replace("_", "-")
    if row.type is BOOLEAN:
        return click.option(f"--{name}/--no-{name}", row.name, default=None, help=row.help)
    default = "all" if row.default == math.inf else row.default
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
        @flags(rows)
        @click.option("--config", metavar="FILE", help="A TOML file of settings.")
        @click.option("--example", "use_example", is_flag=True, help="Use the bundled example as ontology and data.")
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
    from sparql_abduct.sources.text import decode, read_text

    if value == "-":
        return decode(sys.stdin.buffer.read(), "standard input")
    # Every query that can be explained has a brace, and few file names do.
    if "{" in value and not os.path.exists(value):
        return value
    if not os.path.exists(value):
        raise InputError(f"--query {value!r} is neither a file nor a SPARQL query. Check the path, or quote the query.")
    return read_text(Path(value))


query_flag = click.option(
    "--query",
    required=True,
    metavar="FILE_OR_TEXT",
    callback=_query_text,
    help="The SPARQL query, a file that holds it, or - for standard input.",
)
