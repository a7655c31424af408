"""The command `why`, which says why a query returns a row."""

import click

from endpoint.cli.asking import ask_and_print, question_flags
from endpoint.cli.exit_codes import exit_by_outcome
from endpoint.cli.flags import CommandWithSources, query_flag
from endpoint.questions import WHY
from endpoint.settings import Settings


@click.command(cls=CommandWithSources, short_help="Say why a query returns a row, and what would remove it.")
@query_flag
@question_flags(WHY, fails_if="the row is there")
def why(settings: Settings, query: str, format_name: str, exit_code: bool, **given: object) -> None:
    """Say why a query returns a row, and what would remove it.

    \b
    sparql-abduct why --example --answer v=:blueWarehouse \\
        --query 'PREFIX : <http://example.org/> SELECT ?v { ?v a :Venue }'
    """
    result = ask_and_print(WHY, settings, query, format_name, given)
    if exit_code:
        exit_by_outcome(is_found=result.status == "answer", incomplete=result.incomplete)
