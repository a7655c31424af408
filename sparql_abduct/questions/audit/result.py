"""The result of an audit."""

from collections.abc import Mapping
from typing import Any, Self

import rdflib

from sparql_abduct.questions.audit.formats import as_csv, as_json, as_rdf, as_text, as_update
from sparql_abduct.questions.audit.model import AuditReport
from sparql_abduct.results.formats import as_rdf as rdf


class Audit(AuditReport):
    """The individuals that nearly are answers, grouped by the part of the query that they fail."""

    def to_json(self) -> dict[str, Any]:
        return as_json.write(self)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        """The audit whose `to_json()` is the document."""
        return cls(**as_json.read(document))

    def to_graph(self) -> rdflib.Graph:
        """The audit as RDF. The facts of fixes are reified, so merging the graph into another asserts none."""
        return rdf.graph(as_rdf.triples(self), self.prefixes)

    def serialize(self, format: str = "turtle") -> str:
        """The graph in turtle, ntriples, rdfxml or jsonld."""
        return rdf.serialize(as_rdf.triples(self), self.prefixes, format)

    def to_csv(self) -> str:
        """A work list with one row for each member."""
        return as_csv.write(self)

    def to_update(self) -> str:
        """One SPARQL Update that applies all the fixes that are sure."""
        return as_update.write(self)

    def to_text(self) -> str:
        return as_text.write(self)

    def __str__(self) -> str:
        return self.to_text().removesuffix("\n")
