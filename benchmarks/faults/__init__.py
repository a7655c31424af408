"""Questions whose right fix is known: a seeded generator of faults for any graph, and the marking of replies."""
