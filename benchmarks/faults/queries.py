"""Queries as the generator holds them, and their text as people write it."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from benchmarks.faults.graph import Triple
from sparql_abduct.logic.terms import OWL, RDF, RDFS, TYPE, XSD, is_iri

_LITERAL_OR_IRI = re.compile(r'"(?:[^"\\]|\\.)*"|<(\w+:[^<>\s]*[#/])([A-Za-z_][\w-]*)>')
_PREFIXES = {RDF: "rdf", RDFS: "rdfs", OWL: "owl", XSD: "xsd"}


@dataclass(frozen=True)
class Query:
    """A SELECT query. Terms stand in it in full."""

    columns: tuple[str, ...]
    patterns: tuple[Triple, ...]
    # The text of whatever follows the patterns, such as a filter.
    clauses: tuple[str, ...] = ()
    # A variable that is counted for each value of the columns, as ?count.
    counted: str | None = None
    # A piece of the text, and what is typed for it where it first stands.
    mistyped: tuple[str, str] | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the result's columns."""
        return tuple(each[1:] for each in self.columns) + ("count",) * bool(self.counted)

    @property
    def links(self) -> list[Triple]:
        return [each for each in self.patterns if each[1] != TYPE]

    @property
    def names(self) -> list[str]:
        """The classes and properties of the patterns."""
        names = (value if link == TYPE else link for _, link, value in self.patterns)
        return list(dict.fromkeys(filter(is_iri, names)))

    def replacing(self, old: Triple, *new: Triple) -> Self:
        patterns = (one for each in self.patterns for one in (new if each == old else [each]))
        return replace(self, patterns=tuple(patterns))

    def renaming(self, old: str, new: str) -> Self:
        """With an IRI or a literal replaced wherever it stands."""
        patterns = (tuple(new if term == old else term for term in each) for each in self.patterns)
        return replace(self, patterns=tuple(patterns), clauses=tuple(each.replace(old, new) for each in self.clauses))

    def adding(self, *clauses: str) -> Self:
        return replace(self, clauses=(*self.clauses, *clauses))

    def selecting(self, *columns: str) -> Self:
        return replace(self, columns=tuple(dict.fromkeys((*self.columns, *columns))))

    @property
    def text(self) -> str:
        columns = " ".join(self.columns)
        body = "".join(f"  {line}\n" for line in (*(f"{written(each)} ." for each in self.patterns), *self.clauses))
        count, grouping = (f" (COUNT({self.counted}) AS ?count)", f" GROUP BY {columns}") if self.counted else ("", "")
        text = _prefixed(f"SELECT {columns}{count} WHERE {{\n{body}}}{grouping}")
        return text.replace(*self.mistyped, 1) if self.mistyped else text


class Damage(NamedTuple):
    """A right query, and the same with a fault."""

    right: Query
    wrong: Query


def written(*patterns: Triple) -> str:
    return " . ".join(f"{subject} {'a' if link == TYPE else link} {value}" for subject, link, value in patterns)


def _prefixed(text: str) -> str:
    prefixes: dict[str, str] = {}

    def shortened(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        return f"{prefixes.setdefault(match[1], _PREFIXES.get(match[1], f'n{len(prefixes)}'))}:{match[2]}"

    body = _LITERAL_OR_IRI.sub(shortened, text)
    return "".join(f"PREFIX {prefix}: <{space}>\n" for space, prefix in prefixes.items()) + body
