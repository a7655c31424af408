"""The command `explore`, which lists the nearest narrower and broader queries."""

from typing import Any

import click

from endpoint.cli.flags import CommandWithSources, flags, query_flag, with_settings
from endpoint.cli.reports import echo_report, format_flag
from endpoint.settings import Settings
from endpoint.terminal import warn
from sparql_abduct.questions.exploration.options import EXPLORE_OPTIONS, read_explore_options


@click.command(cls=CommandWithSources)
@query_flag
@click.option("--axioms", metavar="FILE", help="Reformulation axioms, in place of the ontology's and the data's.")
@format_flag
@with_settings()
@flags(row for row in EXPLORE_OPTIONS.values() if row.name != "max_age")
def explore(settings: Settings, query: str, axioms: str | None, format_name: str, **options: Any) -> None:
    """List the nearest narrower and broader queries.

    \b
    sparql-abduct explore --example --specialize :Event --generalize :porto \\
        --query 'PREFIX : <http://example.org/> SELECT ?e { ?e a :Event ; :takesPlaceIn :porto }'
    """
    # A slip in the options is reported before the data takes its time to load.
    checked = read_explore_options(options)

    from endpoint.sources import open_knowledge_base

    kb = open_knowledge_base(settings)
    result = kb.explore(query, axioms=axioms, **vars(checked))
    warn(kb.reasoner.warnings)
    echo_report(result.to_text() if format_name == "text" else result.to_json())
