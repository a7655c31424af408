"""Turns each failure into one message and an exit status: 2 for bad usage or input, 1 for the rest."""

import os
from typing import Any

import click

from endpoint.settings import DEBUG_VARIABLE
from sparql_abduct.errors import AbductError, InputError, SyntaxFix
from sparql_abduct.results.prose import printable


class _BadInput(click.ClickException):
    """A failure that is the caller's to mend, with the exit status of bad usage."""

    exit_code = 2


class ReportingGroup(click.Group):
    """A group of commands that reports each failure as one message."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get(DEBUG_VARIABLE):
                raise
            raise _reported(error) from error


def _offered(fix: SyntaxFix) -> str:
    return printable(f"\n\n{fix.message} This query parses:\n\n{fix.query.strip()}")


def _reported(error: Exception) -> click.ClickException:
    # A message may quote a file or a store's reply.
    message = printable(str(error))
    if isinstance(error, InputError):
        return _BadInput(message + "".join(map(_offered, error.fixes[:1])))
    if isinstance(error, AbductError | OSError):
        return click.ClickException(message)
    return click.ClickException(
        f"sparql-abduct met a fault of its own ({type(error).__name__}: {message})."
        f" Set {DEBUG_VARIABLE}=1 for the traceback, and please report it."
    )
