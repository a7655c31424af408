"""The errors that reach a user. Each message names the cause and what to do about it."""


class AbductError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(AbductError, ValueError):
    """A query, file or option that cannot be read."""

    def __init__(self, message: str, *, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.line = line
        self.column = column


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
