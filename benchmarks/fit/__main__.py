"""The command `python -m benchmarks.fit`, which fits the weights of the signals."""

import time

import click

from benchmarks.faults.shares import Shares
from benchmarks.fit import collection
from benchmarks.fit.choices import Choice
from benchmarks.fit.fitting import Fitting
from benchmarks.fit.signals import TABLE, declared_signals, table_text
from benchmarks.fit.validation import left_out_in_turn, signals_table
from benchmarks.inputs import Unavailable


@click.group()
def main() -> None:
    """Fit the weights by which fixes are judged. Collect first, and again after a change to a search or a signal."""


@main.command()
@click.argument("data_sets", nargs=-1, type=click.Choice(collection.ALL_SETS))
def collect(data_sets: tuple[str, ...]) -> None:
    """Ask the questions of the named data sets, or all, and keep their candidates."""
    for name in data_sets or collection.ALL_SETS:
        start = time.process_time()
        try:
            shares = Shares.of([each.mark for each in collection.collect(name)])
        except Unavailable as error:
            raise click.ClickException(str(error)) from None
        click.echo(f"{name}: {shares.count} cases, {shares} with the priors; {time.process_time() - start:.0f} s")


@main.command()
def report() -> None:
    """Print how the fit does on each data set that is left out of it, and what each signal adds."""
    choices, fitting = _fitting()
    click.echo("\n".join([*left_out_in_turn(choices, fitting), *signals_table(choices, fitting)]))


@main.command()
def write() -> None:
    """Fit the weights to all data sets, and write them into the library."""
    _, fitting = _fitting()
    TABLE.write_text(table_text(fitting.toward_priors()), "utf-8")
    click.echo(f"The weights are in {TABLE}")


def _fitting() -> tuple[list[Choice], Fitting]:
    try:
        choices = collection.collected()
    except Unavailable as error:
        raise click.ClickException(str(error)) from None
    signals = declared_signals()
    measured = {each.signal.name for choice in choices for one in choice.candidates for each in one.measures}
    if gone := sorted(measured - {each.name for each in signals}):
        raise click.ClickException(f"No module declares {', '.join(gone)}. Run: python -m benchmarks.fit collect")
    return choices, Fitting(choices, signals)


if __name__ == "__main__":
    main()
