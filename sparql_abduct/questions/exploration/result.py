"""One step of an exploration: a query, and its nearest neighbours in the query space."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, TypeAlias

from sparql_abduct.logic.terms import Term
from sparql_abduct.results.names import Names
from sparql_abduct.results.prose import counted, printable

# Terms by the name of their variable.
AnswerRow: TypeAlias = Mapping[str, Term]

_HEADINGS = {
    "narrower": "Narrower: the smallest changes that lose answers",
    "broader": "Broader: the smallest changes that gain answers",
    "tightest": "Tightest: the narrowest queries with the same answers",
    "loosest": "Loosest: the broadest queries with the same answers",
}


@dataclass(frozen=True)
class Neighbour:
    """A query next to the current one, with the edit that leads to it and the answers that are gained and lost."""

    # Names the query within its template's space, in any process. The option `at` takes it.
    id: str
    query: str
    edit: str
    answers: int
    gained: int
    lost: int
    # Some of the answers gained or lost.
    sample: tuple[AnswerRow, ...]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"sample": [dict(answer) for answer in self.sample]}

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        counts = document["answers"], document["gained"], document["lost"]
        return cls(document["id"], document["query"], document["edit"], *counts, tuple(document["sample"]))


@dataclass(frozen=True)
class Exploration:
    """What `explore` returns: a query with its answers, and the nearest narrower and broader queries."""

    id: str
    query: str
    answers: int
    sample: tuple[AnswerRow, ...]
    # The minimal strict specializations and generalizations, and then the maximal neutral ones.
    narrower: tuple[Neighbour, ...]
    broader: tuple[Neighbour, ...]
    tightest: tuple[Neighbour, ...]
    loosest: tuple[Neighbour, ...]
    # By list, how many entries the limit left out.
    omitted: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    labels: Mapping[Term, str] = field(default_factory=dict)
    prefixes: Mapping[str, str] = field(default_factory=dict)
    stats: Mapping[str, float] = field(default_factory=dict, compare=False)

    def to_json(self) -> dict[str, Any]:
        """The step as a JSON document, which `from_json` reads back."""
        return {
            "id": self.id,
            "query": self.query,
            "answers": self.answers,
            "sample": [dict(answer) for answer in self.sample],
            **{name: [entry.to_json() for entry in getattr(self, name)] for name in _HEADINGS},
            "omitted": dict(self.omitted),
            "warnings": list(self.warnings),
            "labels": dict(self.labels),
            "prefixes": dict(self.prefixes),
            "stats": dict(self.stats),
        }

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        """The step that `to_json` wrote."""
        members = {
            name: document[name] for name in ("id", "query", "answers", "omitted", "labels", "prefixes", "stats")
        }
        members |= {name: tuple(document[name]) for name in ("sample", "warnings")}
        members |= {name: tuple(map(Neighbour.from_json, document[name])) for name in _HEADINGS}
        return cls(**members)

    def to_text(self) -> str:
        """The step as text for a terminal."""
        return printable("\n\n".join("\n".join(block) for block in self._blocks())) + "\n"

    def _blocks(self) -> Iterator[list[str]]:
        names = Names(self.labels, self.prefixes)

        def shown(sample: tuple[AnswerRow, ...], total: int) -> str:
            rows = [" / ".join(map(names.label, answer.values())) for answer in sample if answer]
            more = f" and {total - len(rows):,} more" if total > len(rows) else ""
            return f": {', '.join(rows)}{more}" if rows else "."

        yield [f"The query has {counted(self.answers, 'answer')}{shown(self.sample, self.answers)}"]
        for name, heading in _HEADINGS.items():
            entries: tuple[Neighbour, ...] = getattr(self, name)
            if entries:
                yield [heading]
            for entry in entries:
                lines = [f"  - {entry.edit} ({counted(entry.answers, 'answer')}; id {entry.id})"]
                if changed := entry.gained or entry.lost:
                    lines.append(
                        f"    {'Gains' if entry.gained else 'Loses'} {changed:,}{shown(entry.sample, changed)}"
                    )
                yield [*lines, *(f"      {line}".rstrip() for line in entry.query.strip().split("\n"))]
            if left_out := self.omitted.get(name):
                yield [f"  … and {left_out:,} more. Raise the limit to see them."]
        if not self.narrower and not self.broader:
            yield ["No change of the marked terms alters the answers."]
        if self.warnings:
            yield [f"Warning: {warning}" for warning in self.warnings]
