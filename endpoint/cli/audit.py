"""The command `audit`, which lists the individuals that nearly are answers."""

import click

from endpoint.cli.asking import ask_and_print, question_flags
from endpoint.cli.exit_codes import exit_by_outcome
from endpoint.cli.flags import CommandWithSources, query_or_class_flag
from endpoint.questions import AUDIT
from endpoint.settings import Settings


@click.command(cls=CommandWithSources, short_help="List who nearly is an answer, and what each lacks.")
@query_or_class_flag
@question_flags(AUDIT, fails_if="there is a gap")
def audit(settings: Settings, query: str, format_name: str, exit_code: bool, **given: object) -> None:
    """List the individuals that fail just one part of a query or a class, each with its best fix.

    --format csv gives a work list, and --format update one update for the fixes that are sure.

    \b
    sparql-abduct audit --example --query :BookableConcert
    """
    result = ask_and_print(AUDIT, settings, query, format_name, given)
    if exit_code:
        exit_by_outcome(is_found=bool(result.gaps), incomplete=result.incomplete)
