"""The command `serve`, which runs the HTTP service."""

import json
import shlex
from dataclasses import replace

import click

from endpoint import example
from endpoint.cli.flags import CommandWithSources, with_settings
from endpoint.settings import Settings


@click.command(cls=CommandWithSources)
@with_settings(serving=True)
def serve(settings: Settings) -> None:
    """Serve SPARQL and why-not questions over HTTP.

    With no ontology, data or store, it serves the bundled example, which takes updates in memory.
    """
    from endpoint import server

    if not settings.has_sources:
        settings = replace(settings, ontology=(example.ONTOLOGY,), data=(example.DATA,))
    is_toy = settings.data == (example.DATA,) and not settings.store_path
    if settings.allow_updates is None and is_toy and (settings.update_token or not settings.token):
        settings = replace(settings, allow_updates=True)

    def announce(url: str) -> None:
        lines = [f"Serving on {url} (Ctrl+C stops it)"]
        if example.DATA in settings.data:
            lines += _invitation(url)
        click.echo("\n".join(lines))

    server.serve(settings, announce)


def _invitation(url: str) -> list[str]:
    question = example.questions()[0]
    fields = [f"query={' '.join(question['query'].split())}"]
    fields += [f"answer={variable}={term}" for variable, term in question["answer"].items()]
    fields += [f"{name}={json.dumps(value)}" for name, value in question["options"].items()]
    request = [f"curl {url}/why-not -H 'Accept: text/plain'", *(f"--data-urlencode {shlex.quote(f)}" for f in fields)]
    return [
        "",
        f'This is the bundled example, a season of concerts. To ask "{question["title"]}", paste:',
        "",
        " \\\n  ".join(request),
        "",
    ]
