"""Conditions on data values: testing them, and finding values that meet them."""
