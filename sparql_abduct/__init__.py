"""Explains why a SPARQL query misses an answer."""

from importlib import import_module
from typing import TYPE_CHECKING

from sparql_abduct.errors import AbductError, InputError, StoreError, StoreTimeoutError, UnsupportedQueryError

if TYPE_CHECKING:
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

# These load on first use, so that `sparql-abduct --help` need not wait for the engine.
_HOMES = {"KnowledgeBase": "knowledge_base", "Result": "results.result"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
