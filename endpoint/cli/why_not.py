"""The command `why-not`, which says why a query misses an answer."""

import click

from endpoint.cli.asking import ask_and_print, question_flags
from endpoint.cli.exit_codes import exit_by_outcome
from endpoint.cli.flags import CommandWithSources, query_flag
from endpoint.questions import WHY_NOT
from endpoint.settings import Settings


@click.command("why-not", cls=CommandWithSources)
@query_flag
@question_flags(WHY_NOT, fails_if="the answer is missing")
def why_not(settings: Settings, query: str, format_name: str, exit_code: bool, **given: object) -> None:
    """Say why a query misses an answer that you expected.

    \b
    sparql-abduct why-not --example --answer c=:harbourJazzNight \\
        --query 'PREFIX : <http://example.org/> SELECT ?c { ?c a :BookableConcert }'
    """
    result = ask_and_print(WHY_NOT, settings, query, format_name, given)
    if exit_code and result.status != "answer":
        # With no explanation, the time may have run out before the tuple was looked for.
        is_late = result.status == "unexplained" and any(each.reason == "timeout" for each in result.incomplete)
        is_open = is_late and (not result.cause or result.cause.kind == "unknown")
        exit_by_outcome(is_found=not is_open, incomplete=result.incomplete)
