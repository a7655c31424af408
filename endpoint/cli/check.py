"""The command `check`, which reports on the ontology and the data."""

from contextlib import suppress

import click

from endpoint.cli.exit_codes import exit_by_outcome, exit_code_flag
from endpoint.cli.flags import CommandWithSources, flags, value_of, with_settings
from endpoint.cli.reports import build_summary, echo_report, format_flag
from endpoint.settings import Settings
from sparql_abduct.errors import StoreError
from sparql_abduct.options import OPTIONS
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.runtime.option_tables import BOUND, Option, seconds

_OPTIONS = (
    Option("limit", BOUND, 20, "The most contradictions traced, and in text the most entries of any list."),
    Option("scan", BOUND, 10_000, "The most individuals or links that one constraint is tried on."),
    Option("timeout", seconds(zero=False), 120, "Seconds after which what was found by then is shown."),
    OPTIONS["language"],
)
_SHARE_FOR_SUMMARY = 0.5


@click.command(cls=CommandWithSources, short_help="Show the axioms left out, and what is contradictory already.")
@format_flag
@exit_code_flag("the data contradicts the ontology")
@with_settings()
@flags(_OPTIONS)
def check(settings: Settings, format_name: str, exit_code: bool, **given: str | None) -> None:
    """Show which axioms are used, and what is contradictory already.

    It also says whether the ontology is first-order rewritable, and lists the classes that can have no member.
    """
    options = {row.name: value_of(row, given[row.name]) for row in _OPTIONS}

    from endpoint.sources import open_knowledge_base
    from sparql_abduct import checking

    kb = open_knowledge_base(settings)
    deadline = Deadline(kb.await_axioms(options.pop("timeout")))
    if kb.summaries:
        # Without a summary the check only reads more. A store that is down fails again below.
        with suppress(StoreError):
            build_summary(kb.summaries, reuse=True, timeout=deadline.remaining() * _SHARE_FOR_SUMMARY)
    report = checking.check(kb.reasoner, prefixes=kb.prefixes, timeout=deadline.remaining(), **options)
    echo_report(checking.as_text(report, options["limit"]) if format_name == "text" else checking.as_json(report))
    if exit_code:
        exit_by_outcome(is_found=bool(report.contradictions), incomplete=report.incomplete)
