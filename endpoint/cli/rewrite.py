"""The command `rewrite`, which writes a query as SPARQL that needs no reasoner."""

import click

from endpoint.cli.flags import CommandWithSources, flags, query_flag, value_of, with_settings
from endpoint.settings import Settings
from endpoint.terminal import warn, write_data
from sparql_abduct.runtime.option_tables import Option, seconds

_TIMEOUT = Option("timeout", seconds(zero=False), 300, "Seconds after which to give up.")


@click.command(cls=CommandWithSources, short_help="Write a query as SPARQL that needs no reasoner.")
@query_flag
@click.option(
    "--form",
    type=click.Choice(["plain", "combined"]),
    default="plain",
    show_default=True,
    help="For the bare store, or for one that has loaded the output of materialize.",
)
@flags([_TIMEOUT])
@with_settings()
def rewrite(settings: Settings, query: str, form: str, timeout: str | None) -> None:
    """Write a query as SPARQL that has the ontology's answers without a reasoner.

    \b
    sparql-abduct rewrite --example --query 'PREFIX : <http://example.org/> SELECT ?e { ?e a :Event }'
    """
    allowed_seconds = value_of(_TIMEOUT, timeout)

    from endpoint.sources import open_knowledge_base

    kb = open_knowledge_base(settings)
    text = kb.rewrite(query, form, timeout=allowed_seconds)
    warn(kb.reasoner.warnings)
    write_data([text.rstrip().encode()], "sparql")
