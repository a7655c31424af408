"""The limit on the branches of a query, which are the conjunctive queries whose union it is."""

from sparql_abduct.sparql.conjunctive.model import MAX_BRANCHES

__all__ = ["MAX_BRANCHES"]
