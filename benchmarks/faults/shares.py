"""What marks add up to: the shares that are right and sure, and how well confidence matches them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple, Self

from benchmarks.faults.marking import SURE, Mark

_EDGES = (0, 0.2, 0.5, SURE, 0.95, 1)


class Shares(NamedTuple):
    """Percentages of some replies."""

    count: int
    right: float
    sure_and_right: float
    sure_and_wrong: float

    @classmethod
    def of(cls, marks: Sequence[Mark]) -> Self:
        return cls(
            len(marks),
            100 * fmean(each.is_right for each in marks),
            100 * fmean(each.is_sure and each.is_right for each in marks),
            100 * fmean(each.is_sure and not each.is_right for each in marks),
        )

    def __str__(self) -> str:
        return f"{self.right:.0f} / {self.sure_and_right:.0f} / {self.sure_and_wrong:.0f}"


class Band(NamedTuple):
    """The first fixes whose confidence lies in one range: their mean confidence, and the share that is needed."""

    name: str
    count: int
    confidence: float
    needed: float


def calibration(marks: Sequence[Mark]) -> Iterator[Band]:
    for least, most in pairwise(_EDGES):
        within = [
            each
            for each in marks
            if each.confidence and (least <= each.confidence < most or each.confidence == most == 1)
        ]
        if within:
            confidence = 100 * fmean(each.confidence for each in within)
            yield Band(
                f"{least:g} to {most:g}", len(within), confidence, 100 * fmean(each.is_first_needed for each in within)
            )


def grouped(named: Iterable[tuple[str, Mark]]) -> dict[str, list[Mark]]:
    groups: dict[str, list[Mark]] = {}
    for name, each in named:
        groups.setdefault(name, []).append(each)
    return groups


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table in Markdown, whose columns but the first are figures."""
    lines = (head, ["---", *["--:"] * (len(head) - 1)], *rows)
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def calibration_table(marks: Sequence[Mark]) -> str:
    rows = ((band.name, band.count, f"{band.confidence:.0f}%", f"{band.needed:.0f}%") for band in calibration(marks))
    return table(("Confidence of the first fix", "Fixes", "Mean confidence", "Right"), rows)
