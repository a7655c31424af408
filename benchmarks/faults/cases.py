"""Cases, which are questions with their right fixes, and the scenes in which they are asked."""

import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.faults.graph import Triple
from sparql_abduct import KnowledgeBase
from sparql_abduct.results.result import Result

TIMEOUT = 15


@dataclass(frozen=True)
class Change:
    """Triples to delete and to insert."""

    delete: tuple[Triple, ...] = ()
    insert: tuple[Triple, ...] = ()
    # Nothing tells which value was lost, so a blank node may stand for it.
    any_value: bool = False
    # Further triples that a right fix may delete or insert.
    also: tuple[Triple, ...] = ()


@dataclass(frozen=True)
class Case:
    """A question, the causes that a right reply may name, and what its first fix must be."""

    name: str
    kind: str
    query: str
    answer: Mapping[str, str]
    causes: tuple[str, ...]
    # A right fix of the query has the rows of `repaired`, in the columns `compare`.
    repaired: str | None = None
    compare: tuple[str, ...] = ()
    # A right fix of the data or the ontology is one of these.
    changes: tuple[Change, ...] = ()
    # Where there is nothing to mend: the kinds of fix that must not be as likely as not.
    barred: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)

    def ask(self, kb: KnowledgeBase) -> Result:
        options = {"order": "likely", "limit": 5, "timeout": TIMEOUT, **self.options}
        return kb.why_not(self.query, self.answer, **options)


@dataclass(frozen=True)
class Scene:
    """Data and an ontology, with the cases that are asked of them. A text is N-Triples, Turtle or TriG."""

    data_set: str
    data: Sequence[Path | str]
    ontology: Sequence[Path | str]
    cases: Sequence[Case]

    def write(self, folder: Path) -> tuple[list[Path], list[Path]]:
        """The files of the ontology and of the data. Texts are written into the folder."""
        return _files(self.ontology, folder / "ontology"), _files(self.data, folder / "data")

    @contextmanager
    def loaded(self) -> Iterator[KnowledgeBase]:
        """The scene in an embedded store, with its summary ready."""
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            kb = KnowledgeBase(*self.write(Path(folder)))
            assert kb.summaries
            kb.summaries.refresh()
            yield kb


def _files(sources: Iterable[Path | str], stem: Path) -> list[Path]:
    files = []
    for number, source in enumerate(sources):
        if isinstance(source, str):
            text, source = source, Path(f"{stem}{number}.{_suffix(source)}")
            source.write_text(text, "utf-8")
        files.append(source)
    return files


def _suffix(text: str) -> str:
    if text.startswith(("<", "_:")):
        return "nt"
    return "trig" if "GRAPH" in text else "ttl"
