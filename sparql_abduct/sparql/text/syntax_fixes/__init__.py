"""Corrections for a query that does not parse: one bounded `search` over a table of small edits near the error."""
