"""Finds the faults of a query that keep a tuple out, and corrects them in the user's own text."""
