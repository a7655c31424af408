"""The result of a why-not question."""

from collections.abc import Mapping
from typing import Any, Self

import rdflib

from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.results.formats import as_frame, as_html, as_json, as_rdf, as_text, as_update
from sparql_abduct.results.model import Report


class Result(Report):
    """Why a tuple is missing: the cause, the fixes, and the findings and explanations behind them."""

    def to_json(self) -> dict[str, Any]:
        return as_json.write(self)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        """The result whose `to_json()` is the document."""
        return cls(**as_json.read(document))

    def to_triples(self, root: Term = "_:result") -> list[Triple]:
        """The graph as terms of N-Triples, with `root` as its abd:Result."""
        return as_rdf.triples(self, root)

    def to_graph(self) -> rdflib.Graph:
        """The result as RDF. Suggested facts are reified, so merging the graph into another asserts none."""
        return as_rdf.graph(self.to_triples(), self.prefixes)

    def serialize(self, format: str = "turtle") -> str:
        """The graph in turtle, ntriples, rdfxml or jsonld."""
        return as_rdf.serialize(self.to_triples(), self.prefixes, format)

    def to_update(self, rank: int | None = None, *, fix: int | None = None) -> str:
        """A SPARQL Update that makes the tuple an answer.

        It applies the fix with the number `fix`, or the explanation at `rank`. With neither, that is the first
        explanation.
        """
        as_update.check_choice(rank, fix)
        if fix is not None:
            return as_update.of_fix(self, fix)
        return as_update.of_explanation(self, 1 if rank is None else rank)

    def to_text(self) -> str:
        return as_text.write(self)

    def to_dataframe(self, *, fixes: bool = False) -> Any:
        """A pandas DataFrame with one row for each fact of the explanations, or with `fixes` of the fixes."""
        return as_frame.write(self, fixes=fixes)

    def __str__(self) -> str:
        return self.to_text().removesuffix("\n")

    def _repr_html_(self) -> str:
        return as_html.write(self)
