"""The command `python -m benchmarks.faults`, which asks generated cases and prints those that fall short."""

import re
import traceback
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from benchmarks.faults.data_sets import DATA_SETS, scenes
from benchmarks.faults.generation import FAMILY_OF
from benchmarks.faults.shares import Shares, calibration_table, grouped, table
from benchmarks.faults.trials import Trial, trials
from benchmarks.inputs import Unavailable
from sparql_abduct.results.model import Fix

_KINDS = ", ".join(f"{family}/{kind}" for kind, family in FAMILY_OF.items())


@click.command(context_settings={"show_default": True}, epilog=f"Kinds: {_KINDS}")
@click.argument("data_sets", nargs=-1, type=click.Choice(DATA_SETS))
@click.option(
    "--only", default="", help="A regular expression for the cases, as in query/, shortcut or shop/lost-link/1."
)
@click.option("--each", default=1, type=click.IntRange(min=1), help="Cases of each kind in each graph.")
@click.option("--seed", default=0)
@click.option("--failures/--no-failures", default=True, help="Print each case that falls short.")
@click.option(
    "--keep", type=click.Path(file_okay=False, path_type=Path), help="Write the flawed graphs into this folder."
)
def main(data_sets: tuple[str, ...], only: str, each: int, seed: int, failures: bool, keep: Path | None) -> None:
    """Put faults into the named data sets, or all, and say how many get the right fix."""
    done: list[Trial] = []
    try:
        for scene in (scene for name in data_sets or DATA_SETS for scene in scenes(name, each, seed)):
            cases = [case for case in scene.cases if re.search(only, f"{FAMILY_OF[case.kind]}/{case.kind} {case.name}")]
            if not cases:
                continue
            if keep:
                folder = keep / cases[0].name.partition("/")[0]
                folder.mkdir(parents=True, exist_ok=True)
                scene.write(folder)
            for trial in trials(replace(scene, cases=cases)):
                done.append(trial)
                if failures and not trial.mark.is_right:
                    click.echo("\n    ".join(_account(trial)))
    except Unavailable as error:
        raise click.ClickException(str(error)) from None
    if not done:
        raise click.ClickException("No case matches --only. See --help for the kinds.")
    click.echo(_tables(done))


def _account(trial: Trial) -> Iterator[str]:
    case, reply = trial.case, trial.reply
    yield f"{case.name}{' (sure)' * trial.mark.is_sure}, {trial.seconds:.2f} s"
    yield f"asked:  {' '.join(case.query.split())}  {dict(case.answer)}"
    needed = [_body(case.repaired)] if case.repaired else [f"-{each.delete} +{each.insert}" for each in case.changes]
    yield f"needed: {' or '.join(needed) or 'nothing'}"
    if isinstance(reply, Exception):
        yield "".join(traceback.format_exception(reply, limit=-2))
    elif reply.cause:
        yield f"cause:  {reply.cause.kind}: {reply.cause.message}"
        yield from (f"{fix.confidence:.2f}:   {_change(fix)}" for fix in reply.fixes[:2])


def _change(fix: Fix) -> str:
    return _body(fix.query) if fix.query else f"-{fix.delete} +{fix.insert}"


def _body(query: str) -> str:
    return " ".join(query[query.find("SELECT") :].split())


def _tables(done: list[Trial]) -> str:
    by_kind = grouped((f"{FAMILY_OF[each.case.kind]}/{each.case.kind}", each.mark) for each in done)
    by_family = grouped((f"{each.data_set}, {FAMILY_OF[each.case.kind]}", each.mark) for each in done)
    marks = [each.mark for each in done]
    groups = [*sorted(by_kind.items()), *by_family.items(), ("all", marks)]
    rows = ((name, len(some), Shares.of(some)) for name, some in groups)
    shares = table(("Cases", "Number", "Right / sure and right / sure and wrong, %"), rows)
    slowest = max(done, key=lambda each: each.seconds)
    return f"\n{shares}\n{calibration_table(marks)}\nThe slowest is {slowest.case.name}, with {slowest.seconds:.1f} s."


if __name__ == "__main__":
    main()
