"""The command line: a module a command. Each imports the engine only when it runs, so that --help is quick."""

import click

from endpoint.cli.failures import ReportingGroup
from endpoint.cli.serve import serve
from endpoint.cli.why_not import why_not


@click.group(cls=ReportingGroup, commands=[why_not, serve], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sparql-abduct")
def main() -> None:
    """Explains why a SPARQL query misses an answer."""
