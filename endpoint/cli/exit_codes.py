"""The flag --exit-code, with which a command can be a test in CI."""

from collections.abc import Callable, Iterable

import click

from endpoint.cli.flags import Command
from sparql_abduct.errors import AbductError
from sparql_abduct.results.model import Incompleteness

_FOUND = 3


def exit_code_flag(fails_if: str) -> Callable[[Command], Command]:
    return click.option("--exit-code", is_flag=True, help=f"Exit with {_FOUND} if {fails_if}.")


def exit_by_outcome(*, is_found: bool, incomplete: Iterable[Incompleteness]) -> None:
    """Exits with 3 if the fault was found. A test must not pass because the store or the time gave out first."""
    if is_found:
        raise click.exceptions.Exit(_FOUND)
    if stop := next((each for each in incomplete if each.reason in ("timeout", "store")), None):
        raise AbductError(f"The question was not settled. {stop.message}")
