"""The errors that reach a user. Each message names the cause and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class SyntaxFix:
    """A corrected text for a query that does not parse. The corrected one does."""

    query: str
    message: str
    # The chance that this is the query that was meant.
    confidence: float
    kind: str = "query"


class AbductError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(AbductError, ValueError):
    """A query, file or option that cannot be read. Where small edits make a query parse, `fixes` has the results."""

    def __init__(
        self, message: str, *, line: int | None = None, column: int | None = None, fixes: Iterable[SyntaxFix] = ()
    ) -> None:
        super().__init__(message)
        self.line = line
        self.column = column
        self.fixes = list(fixes)


class UnsupportedQueryError(InputError):
    """A valid query of a form that cannot be explained or rewritten."""


class StoreError(AbductError):
    """The error of a store that cannot be reached, or refuses a request."""


class StoreTimeoutError(StoreError):
    """The error of a store that did not reply in time."""


class InputWarning(UserWarning):
    """A warning that something in a file or a query was guessed or skipped, or that there is no data."""


class IncompleteAnswersWarning(UserWarning):
    """A warning that an axiom that bears on the query is not fully used, so answers may be missing."""
