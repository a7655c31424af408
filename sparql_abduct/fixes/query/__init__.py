"""The search for faults of a query that keep a tuple out, and their correction in the user's own text."""

# Importing the operators signs them up for their occasions.
from sparql_abduct.fixes.query import operators as operators
