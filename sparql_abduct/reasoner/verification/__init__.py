"""A second opinion on explanations, from owlrl. It reads the user's axioms, and none of the engine's rules."""
