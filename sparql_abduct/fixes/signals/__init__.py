"""The signals that are measured on the candidates of every search, one to a module.

Each module has a function `measure(candidate, situation)` that yields its measures, and is found by being here. It
reads the samples without waiting: whatever all of them miss is fetched in one request, and they are asked again.
"""

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from pkgutil import iter_modules

from sparql_abduct.fixes.candidates import Candidate, Measure
from sparql_abduct.fixes.situation import Situation

_MEASURERS: list[Callable[[Candidate, Situation], Iterable[Measure]]] = [
    import_module(f"{__name__}.{module.name}").measure for module in iter_modules(__path__)
]


def measured(candidates: Sequence[Candidate], situation: Situation) -> list[Candidate]:
    """The candidates, with the measures of all these signals added."""

    def measure_all() -> list[Candidate]:
        return [each.measured(one for measure in _MEASURERS for one in measure(each, situation)) for each in candidates]

    return situation.evidence.awaiting(measure_all)
