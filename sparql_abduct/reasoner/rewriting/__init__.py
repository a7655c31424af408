"""Query rewriting: rolling up a query into classes, and unfolding a program into SPARQL."""
