"""What the commands `why-not`, `why` and `audit` share: their flags, and the way from those to the printed result."""

from collections.abc import Callable, Mapping
from typing import Any

import click

from endpoint.cli.exit_codes import exit_code_flag
from endpoint.cli.flags import Command, flags, with_settings
from endpoint.questions import ANSWER, QuestionKind
from endpoint.settings import Settings
from endpoint.terminal import progress_bar, write_data, write_text


def question_flags(kind: QuestionKind, fails_if: str) -> Callable[[Command], Command]:
    """Adds each flag of a question but --query. `fails_if` says when --exit-code gives 3."""
    answer = click.option("--answer", multiple=True, metavar="VARIABLE=TERM", help=ANSWER.help)
    formats = click.Choice(list(kind.media_types))
    decorators = [
        *(answer if row is ANSWER else flags([row]) for row in kind.parameters),
        click.option("--format", "format_name", type=formats, default="text", show_default=True),
        exit_code_flag(fails_if),
        with_settings(),
        flags(kind.options.values()),
    ]

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def ask_and_print(
    kind: QuestionKind, settings: Settings, query: str, format_name: str, given: Mapping[str, object]
) -> Any:
    """Asks the question, prints its result and returns it."""
    posed = kind.pose(query, given, format_name)

    from endpoint.sources import open_knowledge_base

    knowledge_base = open_knowledge_base(settings)
    with progress_bar() as show:
        watched = {"progress": show} if kind.reports_progress else {}
        result = kind.ask(knowledge_base, query, posed.answer, **posed.options, **watched)
    output = posed.render(result)
    if format_name == "text":
        write_text(output)
    else:
        write_data([output.encode(errors="backslashreplace")], format_name)
    return result
