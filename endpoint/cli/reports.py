"""What the commands that report on a knowledge base share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from endpoint.formats import json_text
from endpoint.terminal import write_text
from sparql_abduct.results.prose import printable

if TYPE_CHECKING:
    from sparql_abduct.store.summaries import Summaries
    from sparql_abduct.store.summary import Summary

format_flag = click.option(
    "--format", "format_name", type=click.Choice(["text", "json"]), default="text", show_default=True
)


def echo_report(report: str | dict[str, Any]) -> None:
    """Prints a report: text in the terminal's encoding, or JSON in ASCII."""
    if isinstance(report, str):
        write_text(report)
    else:
        click.echo(json_text(report), nl=False)


def build_summary(summaries: Summaries, *, reuse: bool, timeout: float) -> Summary:
    """Builds the summary and waits for it, with a progress bar where a person is watching."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("Summarizing the data: {task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("starting", total=None)
        return summaries.refresh(
            lambda now: bar.update(task, description=printable(now.step), completed=now.done, total=now.total),
            reuse=reuse,
            timeout=timeout,
        )
