"""SPARQL as text: tokens, the parser, edits and the printer."""
