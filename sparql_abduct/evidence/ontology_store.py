"""The store of an ontology's facts, until its last caller has moved."""

from sparql_abduct.evidence import surveys

ontology_store = surveys.ontology_store
