"""Explains why a SPARQL query misses an answer."""

from sparql_abduct.errors import AbductError, InputError, StoreError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.knowledge_base import KnowledgeBase
from sparql_abduct.results.result import Result

__all__ = [
    "AbductError",
    "InputError",
    "KnowledgeBase",
    "Result",
    "StoreError",
    "StoreTimeoutError",
    "UnsupportedQueryError",
]
