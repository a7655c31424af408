"""What the commands that report on a knowledge base share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from endpoint.formats import json_text
from endpoint.terminal import progress_bar, write_text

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
    with progress_bar() as show:
        return summaries.refresh(
            lambda now: show(f"Summarizing the data: {now.step}", now.done, now.total), reuse=reuse, timeout=timeout
        )
