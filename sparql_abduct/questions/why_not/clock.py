"""Shares a question's timeout out among its stages."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sparql_abduct.options import Options
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.runtime.memory import CappedDeadline

# Shares of the timeout that the search leaves: for listing and proofs, and for the findings.
_FOR_LISTING = 0.1
_FOR_FINDINGS = 0.1
_MOST_SECONDS_FOR_FINDINGS = 10
# The most that the trace may take of it. It may need a compile step of its own, however short the timeout is.
_FOR_TRACE = 0.1
_SECONDS_FOR_TRACE = 3


class Clock:
    """The owner of a question's deadline.

    Each `with` block gets its part of the timeout. When that runs out, the block ends and the question goes on.
    """

    def __init__(self, options: Options, megabytes: float) -> None:
        self.deadline = CappedDeadline(options.timeout, megabytes)
        # Why the first essential stage was stopped. The result is then incomplete.
        self.overrun: OutOfTime | None = None
        self._timeout = options.timeout
        self._for_findings = _FOR_FINDINGS if options.findings else 0

    def searching(self) -> AbstractContextManager[None]:
        return self._stage(leaving=_FOR_LISTING + self._for_findings, is_essential=True)

    def weighing(self) -> AbstractContextManager[None]:
        return self._stage(leaving=_FOR_LISTING / 2 + self._for_findings)

    def listing(self, *, is_essential: bool = True) -> AbstractContextManager[None]:
        """The time for the entries and what is said of them, which is all but the share of the findings."""
        return self._stage(leaving=self._for_findings, is_essential=is_essential)

    def seconds_for_findings(self) -> float:
        """The time that each search for findings may take, if they start now."""
        return min(max(self.deadline.remaining() / 2, self._timeout * _FOR_FINDINGS), _MOST_SECONDS_FOR_FINDINGS)

    def tracing(self) -> AbstractContextManager[None]:
        return self.optional(min(self.deadline.remaining() / 2, max(self._timeout * _FOR_TRACE, _SECONDS_FOR_TRACE)))

    def optional(self, seconds: float = math.inf) -> AbstractContextManager[None]:
        """The time for a stage without which the result is still complete."""
        return self._stage(at_most=seconds)

    @contextmanager
    def _stage(self, *, leaving: float = 0, at_most: float = math.inf, is_essential: bool = False) -> Iterator[None]:
        """Ends the stage after `at_most` seconds, or when only the share `leaving` of the timeout is left."""
        try:
            with self.deadline.shortened(min(at_most, self.deadline.remaining() - leaving * self.deadline.seconds)):
                yield
        except OutOfTime as overrun:
            if is_essential:
                self.overrun = self.overrun or overrun
