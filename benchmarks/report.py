"""A run's figures as JSON, as a Markdown table and as a plot."""

import json
import os
import platform
import re
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.figures import Figure


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}, "
        f"Python {platform.python_version()}, Oxigraph {version('pyoxigraph')}"
    )


@dataclass
class Report:
    """The figures of one run, with its command and its hardware."""

    command: str
    hardware: str = field(default_factory=hardware)
    # Each by the name of its benchmark.
    figures: dict[str, list[Figure]] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    unfinished: dict[str, str] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")

    def markdown(self) -> str:
        lines = [f"`{self.command}` on {self.hardware}."]
        for name, figures in self.figures.items():
            lines += ["", f"### {name} ({self.seconds[name]:.0f} s)"]
            if figures:
                lines += ["", "| Figure | Value | Target | Verdict | Note |", "|---|--:|---|---|---|"]
                lines += map(_row, figures)
            if name in self.unfinished:
                lines += ["", f"Not finished: {self.unfinished[name]}"]
        return "\n".join(lines)

    def points(self) -> dict[str, list[tuple[int, float]]]:
        """Triples and latency, by series."""
        series: dict[str, list[tuple[int, float]]] = {}
        for figures in self.figures.values():
            for figure in figures:
                if figure.series and figure.triples:
                    series.setdefault(figure.series, []).append((figure.triples, figure.value))
        return series

    def plot(self, path: Path) -> None:
        from matplotlib.figure import Figure as Canvas

        canvas = Canvas(figsize=(7, 3.8), layout="constrained")
        axes = canvas.subplots()
        series = self.points()
        for name, points in series.items():
            axes.plot(*zip(*points, strict=True), marker="o", label=name)
        sizes = sorted({triples for points in series.values() for triples, _ in points})
        axes.set(xscale="log", xlabel="Triples in the store", ylabel="Median latency (ms)", ylim=(0, None))
        axes.set_xticks(sizes, [f"{triples:,}" for triples in sizes])
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.3)
        canvas.legend(loc="outside upper center", ncols=len(series), frameon=False)
        canvas.savefig(path, dpi=150)


def _row(figure: Figure) -> str:
    value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
    value = f"≥ {value}" if figure.is_lower_bound else value
    note = "; ".join(filter(None, [figure.note, "timed out" if figure.timed_out else ""]))
    cells = (figure.name, f"{value} {figure.unit}".strip(), figure.target, figure.verdict, note)
    return f"| {' | '.join(cells)} |"
