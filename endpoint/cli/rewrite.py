"""The command `rewrite`, which writes a query as SPARQL that needs no reasoner."""

import click

from endpoint.cli.flags import CommandWithSources, query_flag, with_settings
from endpoint.settings import Settings


@click.command(cls=CommandWithSources, short_help="Write a query as SPARQL that needs no reasoner.")
@query_flag
@click.option(
    "--form",
    type=click.Choice(["plain", "combined"]),
    default="plain",
    show_default=True,
    help="For the bare store, or for one that has loaded the output of materialize.",
)
@with_settings()
def rewrite(settings: Settings, query: str, form: str) -> None:
    """Write a query as SPARQL that has the ontology's answers without a reasoner.

    \b
    sparql-abduct rewrite --example --query 'PREFIX : <http://example.org/> SELECT ?e { ?e a :Event }'
    """
    from endpoint.sources import open_knowledge_base

    click.echo(open_knowledge_base(settings).rewrite(query, form).rstrip().encode())
