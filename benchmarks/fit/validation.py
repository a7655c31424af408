"""How good a fit is: its marks on each data set that it did not see, and what each signal adds."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from benchmarks.faults.marking import Mark
from benchmarks.faults.shares import Shares, calibration_table, table
from benchmarks.fit.choices import Choice
from benchmarks.fit.fitting import Fitting


def left_out_in_turn(choices: Sequence[Choice], fitting: Fitting) -> Iterator[str]:
    """The tables of shares and of calibration. The priors were set with the shared sets in view, and zero was not."""
    ways = {
        "Priors alone": lambda _: fitting.priors,
        "Fit": fitting.toward_priors,
        "Fit toward zero": fitting.toward_zero,
    }
    data_sets = list(dict.fromkeys(each.data_set for each in choices))
    marks: dict[str, dict[str, list[Mark]]] = {way: {} for way in ways}
    surprises: dict[str, list[float]] = {way: [] for way in ways}
    for way, weights_without in ways.items():
        for name in data_sets:
            weights = weights_without(name)
            marks[way][name] = [each.mark_under(weights) for each in choices if each.data_set == name]
            surprises[way].append(fitting.surprise(weights, name))
        marks[way]["all"] = [each for name in data_sets for each in marks[way][name]]
    rows = [(name, len(some), *(Shares.of(marks[way][name]) for way in ways)) for name, some in marks["Fit"].items()]
    rows.append(("Log loss, mean of the sets", "", *(f"{fmean(surprises[way]):.2f}" for way in ways)))
    yield "Right / sure and right / sure and wrong, in percent, of each data set while it is left out of the fit:\n"
    yield table(("Data set", "Cases", *ways), rows)
    for way in ways:
        yield f"{way}:\n\n{calibration_table(marks[way]['all'])}"


def signals_table(choices: Sequence[Choice], fitting: Fitting) -> Iterator[str]:
    """Each weight, with the replies that change when it alone is set to zero."""
    weights, rows, idle = fitting.toward_priors(), [], []
    for name, prior in fitting.priors.items():
        measured = [each for each in choices if _has_signal(each, name)]
        changed = [each for each in measured if _outcome(each, weights) != _outcome(each, {**weights, name: 0})]
        sets = len({each.data_set for each in changed})
        rows.append((name, f"{prior:g}", f"{weights[name]:.2f}", len(measured), len(changed), sets))
        if not changed:
            idle.append(name)
    yield table(("Signal", "Prior", "Weight", "Questions", "Changed without it", "In data sets"), rows)
    yield f"Without any one of these, no reply changes in being right or sure: {', '.join(idle) or 'none'}."


def _has_signal(choice: Choice, name: str) -> bool:
    return any(
        each.signal.name == name and each.value for candidate in choice.candidates for each in candidate.measures
    )


def _outcome(choice: Choice, weights: Mapping[str, float]) -> tuple[bool, bool]:
    marked = choice.mark_under(weights)
    return marked.is_right, marked.is_sure
