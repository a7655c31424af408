"""From SPARQL text to conjunctive queries."""
