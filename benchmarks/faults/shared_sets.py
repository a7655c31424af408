"""The shared sets of cases with known fixes, read as scenes. ../shared/README.md says where each comes from."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from benchmarks.faults.cases import Case, Change, Scene
from benchmarks.faults.graph import Triple, as_text, read
from benchmarks.inputs import shared

Entry = Mapping[str, Any]

# The files of each set. Wikidata has a benchmark of its own, since it is asked over HTTP.
_FILES = {
    **{name: f"fixes/{name}.jsonl" for name in ("history", "links", "reports", "right-queries", "spider")},
    "ck25": "repairs/ck25.jsonl",
    "everyday": "repairs/everyday.jsonl",
    "recovery": "recovery/*.jsonl",
}
SHARED_SETS = tuple(_FILES)


def shared_scenes(name: str) -> Iterator[Scene]:
    for path in sorted(shared(".").glob(_FILES[name])):
        entries = map(json.loads, path.read_text("utf-8").splitlines())
        for _, group in groupby(entries, lambda entry: _data_files(entry) or entry["name"]):
            alike = [_as_lost_fact(entry) if "asked" in entry else entry for entry in group]
            ontology = _ontology(alike[0])
            data = [*_data(alike), *(ontology if alike[0].get("ontology_is_stored") else ())]
            yield Scene(name, data, ontology, [_case(entry) for entry in alike if entry.get("asked", True)])


def wikidata_cases() -> list[Case]:
    return list(map(_case, _wikidata_entries()))


def wikidata_sources() -> tuple[list[Path], set[Triple]]:
    """The files of the data that the Wikidata cases share, and the facts that are taken out of them."""
    entries = _wikidata_entries()
    removed = {triple for entry in entries for triple in _triples(entry, "removed")}
    return [shared(f"data/{name}") for name in _data_files(entries[0])], removed


def _wikidata_entries() -> list[Entry]:
    return list(map(json.loads, shared("fixes/wikidata.jsonl").read_text("utf-8").splitlines()))


def _as_lost_fact(entry: Entry) -> Entry:
    """An entry of the recovery sets, in the form of the others."""
    lost = [entry["removed"]]
    return {**entry, "removed": lost, "cause": ["data"], "change": {"insert": lost, "any_value": True}}


def _data_files(entry: Entry) -> list[str]:
    return [entry["data_file"]] if "data_file" in entry else entry.get("data_files", [])


def _data(entries: Sequence[Entry]) -> Sequence[Path | str]:
    """The data that the entries share, without the facts that any of them takes out."""
    if "data" in entries[0]:
        return [entries[0]["data"]]
    paths = [shared(f"data/{name}") for name in _data_files(entries[0])]
    removed = {triple for entry in entries for triple in _triples(entry, "removed")}
    return [as_text(each for each in read(path) if each not in removed) for path in paths] if removed else paths


def _ontology(entry: Entry) -> list[Path | str]:
    if entry.get("ontology_file"):
        return [shared(f"data/{entry['ontology_file']}")]
    return [entry["ontology"]] if entry.get("ontology") else []


def _case(entry: Entry) -> Case:
    changes = [entry["change"], *entry.get("or", ())] if "change" in entry else []
    return Case(
        entry["name"],
        "shared",
        entry["query"],
        entry["answer"],
        tuple(entry["cause"]),
        entry.get("repaired"),
        tuple(entry.get("compare", ())),
        tuple(map(_change, changes)),
        ("query",) if entry.get("no_query") else (),
        entry.get("options", {}),
    )


def _change(entry: Entry) -> Change:
    delete, insert, also = (_triples(entry, key) for key in ("delete", "insert", "also"))
    return Change(delete, insert, entry.get("any_value", False), also)


def _triples(entry: Entry, key: str) -> tuple[Triple, ...]:
    return tuple(map(tuple, entry.get(key, ())))
