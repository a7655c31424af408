"""Faults of the ontology: an axiom that runs one way only, or cannot say what was meant."""
