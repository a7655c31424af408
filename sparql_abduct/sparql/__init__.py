"""SPARQL: `text` reads, edits and prints a query, and `conjunctive` reads it and a tuple as conjunctive queries."""
