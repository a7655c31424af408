"""The command `summary`, which shows the summary of the data."""

import click

from endpoint.cli.flags import CommandWithSources, flags, value_of, with_settings
from endpoint.cli.reports import build_summary, echo_report, format_flag
from endpoint.settings import Settings
from endpoint.terminal import warn
from sparql_abduct.errors import InputError
from sparql_abduct.runtime.option_tables import BOUND, Option, seconds

_LIMIT = Option("limit", BOUND, 20, "The most rows of each table in the text.")
_TIMEOUT = Option("timeout", seconds(zero=False), 3600, "Seconds after which to give up.")


@click.command(cls=CommandWithSources, short_help="Show the classes in the data, and the links between them.")
@format_flag
@click.option("--refresh", is_flag=True, help="Build it again, even if the cached one still fits the data.")
@with_settings()
@flags([_LIMIT, _TIMEOUT])
def summary(settings: Settings, format_name: str, refresh: bool, limit: str | None, timeout: str | None) -> None:
    """Show the summary of the data: individuals by their classes, and the links between them."""
    rows, allowed_seconds = value_of(_LIMIT, limit), value_of(_TIMEOUT, timeout)

    from endpoint.sources import open_knowledge_base
    from sparql_abduct.questions.checking.summary_view import summary_as_json, summary_as_text
    from sparql_abduct.results.names import Names

    kb = open_knowledge_base(settings)
    if kb.summaries is None:
        raise InputError("The summary is turned off. Set --summary-max-age above 0.")
    built = build_summary(kb.summaries, reuse=not refresh, timeout=kb.await_axioms(allowed_seconds))
    warn(kb.reasoner.warnings)
    echo_report(
        summary_as_text(built, Names({}, kb.prefixes), rows) if format_name == "text" else summary_as_json(built)
    )
