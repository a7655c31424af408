"""The certain answers of a query, and its rewritings into SPARQL that needs no reasoner."""
