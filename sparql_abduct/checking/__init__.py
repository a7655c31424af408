"""What an ontology and its data are like before any question: what is supported, and what contradicts."""

from sparql_abduct.checking.checkup import check
from sparql_abduct.checking.report import CheckReport

__all__ = ["CheckReport", "check"]
