"""An audit as text, JSON, RDF, a CSV work list and a SPARQL Update."""
