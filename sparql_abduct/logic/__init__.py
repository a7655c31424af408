"""The vocabulary that every phase shares: terms, atoms, rules, clauses and facts."""
