"""The command `why-not`, which says why a query misses an answer."""

from typing import Any

import click

from endpoint.cli.flags import CommandWithSources, flags, query_flag, with_settings
from endpoint.formats import MEDIA_TYPES, check_update_choice, for_reading, read_answer, render
from endpoint.settings import Settings
from endpoint.terminal import write_data, write_text
from sparql_abduct.options import OPTIONS, read_options


@click.command("why-not", cls=CommandWithSources)
@query_flag
@click.option("--answer", multiple=True, metavar="VARIABLE=TERM", help="What you expected, as x=:mary. Repeatable.")
@click.option("--format", "format_name", type=click.Choice(list(MEDIA_TYPES)), default="text", show_default=True)
@click.option("--fix", type=click.IntRange(1), metavar="N", help="The fix that --format update applies.")
@click.option("--rank", type=click.IntRange(1), metavar="N", help="Without --fix, the explanation that it applies.")
@with_settings()
@flags(OPTIONS.values())
def why_not(
    settings: Settings,
    query: str,
    answer: tuple[str, ...],
    format_name: str,
    fix: int | None,
    rank: int | None,
    **options: Any,
) -> None:
    """Say why a query misses an answer that you expected.

    \b
    sparql-abduct why-not --example --answer c=:harbourJazzNight \\
        --query 'PREFIX : <http://example.org/> SELECT ?c { ?c a :BookableConcert }'
    """
    if format_name == "text":
        options = for_reading(options)
    # A slip in the question is reported before the data takes its time to load.
    read_options(options)
    check_update_choice(format_name, rank, fix)
    expected = read_answer(answer)

    from endpoint.sources import open_knowledge_base

    result = open_knowledge_base(settings).why_not(query, expected or None, **options)
    output = render(result, format_name, rank, fix)
    if format_name == "text":
        write_text(output)
    else:
        write_data([output.encode(errors="backslashreplace")], format_name)
