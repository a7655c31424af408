"""The look-up of the terms that a person means by a label or a local name. Each scan is bounded."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from urllib.parse import quote

import pyoxigraph

from sparql_abduct.evidence.names.labels import LABELS_AND_NAMES
from sparql_abduct.logic.terms import XSD, Term, is_literal
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.base import Store

SCANNED_ROWS = 20_000
MOST_FOUND = 50
_MOST_NAMESPACES = 100
_SAMPLED_ROWS = 200
_NUMBER_OR_TIME = re.compile(r"-?\d[\d+\-.:TZ]*")


def local_name_of(iri: Term) -> str:
    return re.split(r"[/#:]", iri[1:-1])[-1]


def as_local_name(name: str) -> str:
    """As DBpedia writes New York, and as OBO ontologies write CL:0000540."""
    return re.sub(r"[\s:]", "_", name)


class NamedTerms:
    """The look-up of the terms that one label or local name may mean.

    `places` are SPARQL patterns in which ?s stands where the query has the term's variable.
    """

    def __init__(self, store: Store, graphs: Sequence[str], deadline: Deadline, places: Sequence[str]) -> None:
        self._store = store
        self._graphs = graphs
        self._deadline = deadline
        self._places = [*places, "?s a ?c", "?s ?p ?o"]

    def exactly(self, name: str, language: str, namespaces: Iterable[str]) -> set[Term]:
        """By index, and so in a store of any size. The namespaces of a sample of the data are tried too."""
        literal = _literal(name)
        tags = dict.fromkeys(["", "@en", f"@{language}"])
        patterns = [f"?s {label} {literal}{tag}" for label in LABELS_AND_NAMES for tag in tags]
        sampled = self._subjects(_first(place, _SAMPLED_ROWS) for place in self._places)
        spaces = dict.fromkeys([*namespaces, *sorted(iri[1 : -1 - len(local_name_of(iri))] for iri in sampled)])
        iris = [iri for space in list(spaces)[:_MOST_NAMESPACES] for iri in _iris(space, name)]
        patterns += (_first(link, 1, iri) for iri in iris for link in (f"{iri} ?p ?o", f"?o ?p {iri}"))
        return self._subjects(patterns, MOST_FOUND)

    def in_any_case(self, name: str) -> dict[Term, set[str]]:
        """The terms, each with its spellings of the name. Labels of every language are scanned."""
        wanted = _literal(name.lower())
        in_label = f"FILTER(LCASE(STR(?name)) = {wanted})"
        in_iri = " || ".join(f"STRENDS(LCASE(STR(?s)), {_literal(mark + name.lower())})" for mark in "/#:")
        scans = (f"{{ SELECT ?s ?name {{ ?s {each} ?name }} LIMIT {SCANNED_ROWS} }}" for each in LABELS_AND_NAMES)
        patterns = [f"{scan} {in_label}" for scan in scans]
        if not re.search(r"\s", name):
            patterns += (f"{{ {_first(place, SCANNED_ROWS)} }} FILTER({in_iri})" for place in self._places)
        found: dict[Term, set[str]] = {}
        for row in self._rows("?s ?name", patterns, MOST_FOUND):
            spelling = row["name"].rpartition('"')[0][1:] if "name" in row else local_name_of(row["s"])
            found.setdefault(row["s"], set()).add(spelling)
        return found

    def stored_value(self, predicate: Term, text: str, language: str) -> Term | None:
        """The text as a literal like the property's own, or None unless its values are literals."""
        rows = self._store.select(f"SELECT ?o {{ ?s {predicate} ?o }} LIMIT 20", self._deadline, self._graphs)
        if not rows or not all(is_literal(row["o"]) for row in rows):
            return None
        suffixes = sorted({row["o"].rpartition('"')[2] for row in rows})
        if not _NUMBER_OR_TIME.fullmatch(text):
            suffixes = [suffix for suffix in suffixes if not suffix.startswith(f"^^<{XSD}")] or [""]
        literals = [_literal(text) + suffix for suffix in dict.fromkeys([f"@{language}", "", *suffixes])]
        asked = " UNION ".join(
            f"{{ SELECT ({number} AS ?n) {{ ?s {predicate} {literal} }} LIMIT 1 }}"
            for number, literal in enumerate(literals)
        )
        stored = self._store.select(f"SELECT ?n {{ {asked} }}", self._deadline, self._graphs)
        if stored:
            return literals[min(int(row["n"].split('"')[1]) for row in stored)]
        return literals[0] if f"@{language}" in suffixes else _literal(text) + suffixes[0]

    def _subjects(self, patterns: Iterable[str], limit: int = 1_000) -> set[Term]:
        return {row["s"] for row in self._rows("?s", patterns, limit)}

    def _rows(self, columns: str, patterns: Iterable[str], limit: int) -> list[dict[str, Term]]:
        union = " UNION ".join(f"{{ {pattern} }}" for pattern in patterns)
        query = f"SELECT DISTINCT {columns} {{ {union} FILTER(isIRI(?s)) }} LIMIT {limit}"
        return self._store.select(query, self._deadline, self._graphs)


def _first(pattern: str, rows: int, term: Term | None = None) -> str:
    return f"SELECT {f'({term} AS ?s)' if term else '?s'} {{ {pattern} }} LIMIT {rows}"


def _literal(text: str) -> Term:
    # Some stores expand \u before they parse, even after an escaped backslash.
    return str(pyoxigraph.Literal(re.sub(r"\\(?=[uU])", "", text)))


def _iris(namespace: str, name: str) -> Iterator[Term]:
    for local in dict.fromkeys([as_local_name(name), re.sub(r"\s", lambda found: quote(found[0]), name)]):
        with suppress(ValueError):
            yield str(pyoxigraph.NamedNode(namespace + local))
