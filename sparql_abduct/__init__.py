"""Explains why a SPARQL query misses an answer."""

from importlib import import_module
from typing import TYPE_CHECKING

from sparql_abduct.errors import (
    AbductError,
    IncompleteAnswersWarning,
    InputError,
    InputWarning,
    StoreError,
    StoreTimeoutError,
    SyntaxFix,
    UnsupportedQueryError,
)

if TYPE_CHECKING:
    from sparql_abduct.files.references import ReferringFile
    from sparql_abduct.knowledge_base import KnowledgeBase
    from sparql_abduct.questions.audit.result import Audit
    from sparql_abduct.questions.exploration.result import Exploration
    from sparql_abduct.questions.why.result import WhyResult
    from sparql_abduct.results.result import Result
    from sparql_abduct.store.embedded import EmbeddedStore
    from sparql_abduct.store.remote import RemoteStore

__all__ = [
    "AbductError",
    "Audit",
    "EmbeddedStore",
    "Exploration",
    "IncompleteAnswersWarning",
    "InputError",
    "InputWarning",
    "KnowledgeBase",
    "ReferringFile",
    "RemoteStore",
    "Result",
    "StoreError",
    "StoreTimeoutError",
    "SyntaxFix",
    "UnsupportedQueryError",
    "WhyResult",
]

# These load on first use, so that `sparql-abduct --help` need not wait for the engine.
_HOMES = {
    "Audit": "questions.audit.result",
    "EmbeddedStore": "store.embedded",
    "Exploration": "questions.exploration.result",
    "KnowledgeBase": "knowledge_base",
    "ReferringFile": "files.references",
    "RemoteStore": "store.remote",
    "Result": "results.result",
    "WhyResult": "questions.why.result",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
