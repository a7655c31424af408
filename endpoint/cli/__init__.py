"""The command line: a module a command. Each imports the engine only when it runs, so that --help is quick."""

from importlib import import_module
from pkgutil import iter_modules

import click

from endpoint.cli.failures import ReportingGroup

# A module's command has the module's name.
_NAMED = (getattr(import_module(f"{__name__}.{module.name}"), module.name, None) for module in iter_modules(__path__))
_COMMANDS = [command for command in _NAMED if isinstance(command, click.Command)]


@click.group(cls=ReportingGroup, commands=_COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sparql-abduct")
def main() -> None:
    """Explains why a SPARQL query misses an answer.

    To try it, run `sparql-abduct serve`, which serves a bundled example. Each command has its own --help.
    """
