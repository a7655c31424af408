"""Explains why a SPARQL query misses an answer."""
