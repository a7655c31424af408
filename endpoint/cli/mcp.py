"""The command `mcp`, which serves an agent over the Model Context Protocol."""

from contextlib import suppress

import click

from endpoint.cli.flags import CommandWithSources, flags, value_of, with_settings
from endpoint.settings import Settings
from endpoint.terminal import warn
from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.files.unpacking import STANDARD_INPUT
from sparql_abduct.options import OPTIONS
from sparql_abduct.runtime.option_tables import Option, seconds

_TIMEOUT = Option("timeout", seconds(zero=False), 30, "Seconds that one call of a tool may take.")
_LANGUAGE = OPTIONS["language"]
# A client waits only so long for a server to start.
_SECONDS_FOR_SUMMARY = 5


@click.command(cls=CommandWithSources, short_help="Serve an agent over the Model Context Protocol.")
@with_settings()
@flags([_TIMEOUT, _LANGUAGE])
def mcp(settings: Settings, timeout: str | None, language: str | None) -> None:
    """Serve an agent over the Model Context Protocol, on standard input and output.

    The agent's own program starts this command. Its tools only read: they run queries, say whether one without rows
    is broken or rightly empty, and look up terms.
    """
    allowed_seconds, language_tag = value_of(_TIMEOUT, timeout), value_of(_LANGUAGE, language)
    if STANDARD_INPUT in (*settings.data, *settings.ontology):
        raise InputError("Standard input carries the protocol, so it cannot be a source. Give a file.")
    try:
        from endpoint.agents.server import create_server, serve
    except ImportError as error:
        if (error.name or "").partition(".")[0] not in ("mcp", "anyio"):
            raise
        raise InputError("This command needs the package mcp: pip install 'sparql-abduct[mcp]'.") from None
    from endpoint.sources import open_knowledge_base

    kb = open_knowledge_base(settings, is_lasting=True)
    # A remote store is not waited for, so that a call can tell the agent when it is down.
    if not settings.store:
        warn(kb.reasoner.warnings)
        # The first replies are then as good as later ones. A larger summary is built in the background.
        if kb.summaries:
            with suppress(StoreError):
                kb.summaries.refresh(reuse=True, timeout=_SECONDS_FOR_SUMMARY)
    serve(create_server(kb, settings, allowed_seconds, language_tag))
