"""The command `query`, which prints the answers of a query."""

from contextlib import closing

import click

from endpoint.cli.flags import CommandWithSources, flags, query_flag, value_of, with_settings
from endpoint.formats import MEDIA_TYPES
from endpoint.settings import Settings
from endpoint.terminal import warn, write_data
from sparql_abduct.errors import InputError
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.runtime.option_tables import Option, seconds

_TIMEOUT = Option("timeout", seconds(zero=False), 300, "Seconds after which to give up.")
_TABLE_FORMATS = {
    "tsv": "text/tab-separated-values",
    "csv": "text/csv",
    "json": "application/sparql-results+json",
    "xml": "application/sparql-results+xml",
}
_GRAPH_FORMATS = {name: MEDIA_TYPES[name] for name in ("turtle", "ntriples", "jsonld", "rdfxml")}


@click.command(cls=CommandWithSources, short_help="Answer a query under the ontology.")
@query_flag
@click.option("--reasoning/--no-reasoning", default=True, show_default=True, help="Answer under the ontology.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice([*_TABLE_FORMATS, *_GRAPH_FORMATS]),
    help="[default: tsv, or turtle for CONSTRUCT and DESCRIBE]",
)
@flags([_TIMEOUT])
@with_settings()
def query(settings: Settings, query: str, reasoning: bool, format_name: str | None, timeout: str | None) -> None:
    """Print the answers of a query, with those that the ontology implies.

    \b
    sparql-abduct query --example --query 'PREFIX : <http://example.org/> SELECT ?e { ?e a :Event }'
    """
    allowed_seconds = value_of(_TIMEOUT, timeout)

    from endpoint.sources import open_knowledge_base
    from sparql_abduct.questions.answering.answers import as_pasted, of_empty_data, whole_reply
    from sparql_abduct.questions.answering.exchange import form_of, reported

    form = form_of(query)
    formats = _TABLE_FORMATS if form in ("SELECT", "ASK") else _GRAPH_FORMATS
    if format_name and format_name not in formats:
        raise InputError(f"The result of {form} cannot be written as {format_name}. Use one of {', '.join(formats)}.")
    format_name = format_name or next(iter(formats))

    kb = open_knowledge_base(settings)
    deadline = Deadline(kb.await_axioms(allowed_seconds), settings.query_memory)
    pasted = as_pasted(kb.reasoner, query, reasoning=reasoning)
    with reported(deadline), pasted.own_lines():
        warn([*kb.reasoner.warnings, *pasted.warnings, *of_empty_data(kb.reasoner, pasted.text, deadline)])
        reply, caveats = whole_reply(
            kb.reasoner, pasted.text, deadline, reasoning=reasoning, accept=formats[format_name]
        )
        warn(caveats)
        with closing(reply.body) as pieces:
            write_data(pieces, format_name)
