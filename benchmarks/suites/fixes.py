"""Generated faults of queries, data and axioms, among right queries: is the first fix the needed one, and how sure?"""

from collections.abc import Iterator, Sequence
from statistics import fmean

from benchmarks.faults.data_sets import DATA_SETS, GENERATED, scenes
from benchmarks.faults.generation import FAMILY_OF
from benchmarks.faults.marking import Mark
from benchmarks.faults.shares import Shares, calibration, grouped
from benchmarks.faults.trials import Trial, trials
from benchmarks.figures import Figure
from benchmarks.harness import Bench

_CASES_A_KIND = 2
_WITH_TARGET = ("soda", *GENERATED)


def run(_bench: Bench) -> Iterator[Figure]:
    return figures([each for name in DATA_SETS for scene in scenes(name, _CASES_A_KIND) for each in trials(scene)])


def figures(done: Sequence[Trial]) -> Iterator[Figure]:
    of_queries = grouped((each.data_set, each.mark) for each in done if FAMILY_OF[each.case.kind] == "query")
    for name, marks in of_queries.items():
        share = 100 * fmean(each.is_first_needed for each in marks)
        least = 85 if name in _WITH_TARGET else None
        yield Figure(f"Back with the right rows, of {len(marks)} damaged queries, {name}", share, "%", at_least=least)
    everything = [each.mark for each in done]
    groups = {
        "all": everything,
        **grouped((each.data_set, each.mark) for each in done),
        **grouped((f"{FAMILY_OF[each.case.kind]}/", each.mark) for each in done),
        **grouped((f"{FAMILY_OF[each.case.kind]}/{each.case.kind}", each.mark) for each in done),
    }
    yield from (_right(name, marks) for name, marks in groups.items())
    for band in calibration(everything):
        note = f"mean confidence {band.confidence:.0f}%"
        yield Figure(
            f"Right, of {band.count} first fixes with a confidence of {band.name}", band.needed, "%", note=note
        )


def _right(name: str, marks: Sequence[Mark]) -> Figure:
    shares = Shares.of(marks)
    note = f"sure and right {shares.sure_and_right:.0f}%, sure and wrong {shares.sure_and_wrong:.0f}%"
    return Figure(f"Right, of {shares.count} cases, {name}", shares.right, "%", note=note)
