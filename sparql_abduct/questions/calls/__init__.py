"""Why-not questions asked in SPARQL, as a SERVICE clause sends them."""
