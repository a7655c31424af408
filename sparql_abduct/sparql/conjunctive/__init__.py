"""The translation of a parsed SPARQL query and its expected tuple into a union of conjunctive queries."""
