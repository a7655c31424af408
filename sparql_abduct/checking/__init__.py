"""What an ontology and its data are like before any question: what is supported, and what contradicts."""

from sparql_abduct.checking.checkup import check
from sparql_abduct.checking.rendering import as_json, as_text

__all__ = ["as_json", "as_text", "check"]
