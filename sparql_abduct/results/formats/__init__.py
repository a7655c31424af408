"""A result as text, JSON, RDF, HTML, a SPARQL Update and a data frame."""
