"""A why-not question from start to end: read it, search, and assemble the result."""
