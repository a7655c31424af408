"""What an ontology and its data are like before any question: what is supported, and what contradicts."""
