"""The search for faults of a query that keep a tuple out, and their correction in the user's own text."""
