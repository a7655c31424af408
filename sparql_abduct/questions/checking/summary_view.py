"""The summary of the data, for a person and for a program."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from sparql_abduct.results.names import Names
from sparql_abduct.results.prose import counted, printable
from sparql_abduct.store.summary import LITERAL, UNTYPED, Summary, SummaryNode


def summary_as_json(summary: Summary) -> dict[str, Any]:
    """The summary as JSON data. An edge gives its two ends as positions in `nodes`."""
    numbers = {node: number for number, node in enumerate(summary.nodes)}
    return {
        "triples": summary.triples,
        "age": round(summary.age, 1),
        "merged": summary.merged,
        "classes": dict(summary.classes),
        "properties": dict(summary.properties),
        "nodes": [
            {"classes": [] if node == LITERAL else sorted(node), "literal": node == LITERAL, "count": count}
            for node, count in summary.nodes.items()
        ],
        "edges": [
            {"from": numbers[start], "property": link, "to": numbers[end], "count": count}
            for (start, link, end), count in summary.edges.items()
        ],
    }


def summary_as_text(summary: Summary, names: Names, limit: float = math.inf) -> str:
    """The summary as plain text: the `limit` largest groups, and as many kinds of link."""

    def group(node: SummaryNode) -> str:
        return "(a value)" if node == LITERAL else " & ".join(sorted(map(names.short, node))) or "(no class)"

    groups = {group(node): count for node, count in summary.nodes.items() if node not in (LITERAL, UNTYPED)}
    links = {f"{group(s)}  {names.short(link)}  {group(o)}": count for (s, link, o), count in summary.edges.items()}
    sizes = f"{counted(len(summary.classes), 'class')} and {counted(len(summary.properties), 'property')}"
    built = "just now" if summary.age < 60 else f"{counted(int(summary.age // 60), 'minute')} ago"
    lines = [f"The data has {counted(summary.triples, 'triple')}, with {sizes}. Summarized {built}."]
    if summary.merged:
        lines.append("It has too many combinations of classes, so classes that share a member are one group.")
    lines += _table("Individuals, by their classes:", groups, limit)
    lines += _table("Links, at most:", links, limit)
    return printable("\n".join(lines)) + "\n"


def _table(heading: str, counts: Mapping[str, int], limit: float) -> Iterator[str]:
    if not counts:
        return
    rows = sorted(counts.items(), key=lambda row: (-row[1], row[0]))
    shown = int(min(limit, len(rows)))
    width = len(f"{rows[0][1]:,}")
    yield from ("", heading)
    yield from (f"  {count:>{width},}  {text}" for text, count in rows[:shown])
    if shown < len(rows):
        yield f"  and {len(rows) - shown:,} more"
