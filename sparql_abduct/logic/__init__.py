"""The types that every phase shares: terms, atoms, rules, clauses and facts."""
