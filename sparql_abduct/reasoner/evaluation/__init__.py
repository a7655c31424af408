"""Rules over a module: entailment, contradiction and proofs."""
