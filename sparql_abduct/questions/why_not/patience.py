"""When a search in order of likelihood may stop, because what it has yet to find cannot be the first fix."""

import math
import time
from functools import cached_property

from sparql_abduct.evidence.names.known_iris import KnownIris
from sparql_abduct.logic.terms import can_be_named
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.sparql.conjunctive.counting import least_count
from sparql_abduct.sparql.conjunctive.model import Observation

# Of the processor, so that a busy machine or a slow store changes no result. Most searches end long before.
_SECONDS = 0.5
# Facts are seldom lost so many at a time.
_UNLIKELY_SIZE = 4


class Patience:
    """How long the search for one observation goes on for explanations that are unlikely."""

    def __init__(self, reasoner: Reasoner, question: Question, observation: Observation) -> None:
        self._reasoner = reasoner
        self._question = question
        self._observation = observation
        options = question.options
        seeks_fixes = options.order == "likely" and options.findings and options.limit < math.inf and not options.family
        seconds = _SECONDS if seeks_fixes else math.inf
        self._earliest_end, self._end = time.monotonic() + seconds, time.thread_time() + seconds

    def has_run_out(self, size: int, smallest_found: float) -> bool:
        """Whether to stop seeking explanations of this size."""
        # The wall clock is much quicker to read, and the processor's cannot run ahead of it.
        if time.monotonic() < self._earliest_end:
            return False
        is_unlikely = size > smallest_found or size >= _UNLIKELY_SIZE
        return time.thread_time() > self._end and (is_unlikely or (size > 1 and self._is_misspelt) or self._counts)

    @cached_property
    def _counts(self) -> bool:
        """Whether a count is asked for, which added facts can raise only by making up whole rows."""
        return least_count(self._question.query, self._question.answer) is not None

    @cached_property
    def _is_misspelt(self) -> bool:
        """Whether the query has a class or property that is in neither the ontology nor the summary."""
        if self._reasoner.summary(self._observation.graphs) is None:
            return False
        known = KnownIris(self._reasoner)
        return any(name not in known for name in self._observation.predicates if can_be_named(name))
