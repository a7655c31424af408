"""The command `python -m benchmarks`, which runs benchmarks and prints their figures."""

import importlib
import logging
import pkgutil
import shlex
import sys
import time
from contextlib import closing
from pathlib import Path

import click

from benchmarks import suites
from benchmarks.harness import Bench
from benchmarks.inputs import Unavailable, cache_folder
from benchmarks.report import Report

NAMES = [module.name for module in pkgutil.iter_modules(suites.__path__)]
_SECONDS = click.FloatRange(min=0, min_open=True)

_log = logging.getLogger("benchmarks")


def _sizes(_context: click.Context, _parameter: click.Parameter, text: str) -> tuple[int, ...]:
    parts = [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and int(part) for part in parts):
        raise click.BadParameter("give numbers of universities, as in 1,10,100.")
    return tuple(sorted(set(map(int, parts))))


def _picture(_context: click.Context, _parameter: click.Parameter, path: Path | None) -> Path | None:
    if path and not (path.suffix in (".svg", ".png") and path.parent.is_dir()):
        raise click.BadParameter("give an .svg or .png file in a folder that exists.")
    return path


@click.command(context_settings={"show_default": True}, epilog=f"Benchmarks: {', '.join(NAMES)}")
@click.argument("names", nargs=-1, type=click.Choice(NAMES), metavar="[NAMES]...")
@click.option("--sizes", default="1,10,100", callback=_sizes, help="Numbers of universities.")
@click.option("--timeout", default=Bench.timeout, type=_SECONDS, help="Seconds for a question.")
@click.option(
    "--baseline-timeout",
    default=Bench.baseline_timeout,
    type=_SECONDS,
    help="Seconds for a baseline's question. A timeout counts as this long.",
)
@click.option("--plot", type=Path, callback=_picture, help="Draw latency against data size in this file.")
def main(
    names: tuple[str, ...], sizes: tuple[int, ...], timeout: float, baseline_timeout: float, plot: Path | None
) -> None:
    """Run the named benchmarks, or all, and print their figures as Markdown.

    The exit status is 1 if a benchmark could not finish. A missed target is only reported.
    """
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%X")
    _log.setLevel(logging.INFO)
    report = Report(shlex.join(["python", "-m", "benchmarks", *sys.argv[1:]]))
    results = cache_folder() / "results" / time.strftime("%Y-%m-%dT%H%M%S.json")
    with closing(Bench(sizes, timeout, baseline_timeout)) as bench:
        for name in names or NAMES:
            _run(name, bench, report)
            report.save(results)
    click.echo(report.markdown())
    _log.info("The figures are in %s", results)
    if plot:
        if not report.points():
            raise click.ClickException("There is nothing to plot. Run the latency benchmark too.")
        report.plot(plot)
    sys.exit(bool(report.unfinished))


def _run(name: str, bench: Bench, report: Report) -> None:
    _log.info("Running %s", name)
    start = time.perf_counter()
    figures = report.figures[name] = []
    try:
        for figure in importlib.import_module(f"{suites.__name__}.{name}").run(bench):
            _log.info("  %s: %.4g %s %s", figure.name, figure.value, figure.unit, figure.verdict)
            figures.append(figure)
    except Unavailable as error:
        report.unfinished[name] = str(error)
    except Exception as error:  # One failure must not cost the figures of a long run.
        _log.exception("%s failed", name)
        report.unfinished[name] = repr(error)
    report.seconds[name] = time.perf_counter() - start


if __name__ == "__main__":
    main()
