"""When a search in order of likelihood may stop, because what it has yet to find cannot be the first fix."""

import math
from functools import cached_property

from sparql_abduct.evidence.names.known_iris import KnownIris
from sparql_abduct.logic.terms import can_be_named
from sparql_abduct.options import Options
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.sparql.conjunctive.counting import least_count
from sparql_abduct.sparql.conjunctive.model import Observation

# Counted work, so that neither a busy machine nor a slow store changes a result. Most searches end long before.
STEPS = 1_500
# Facts are seldom lost so many at a time.
_UNLIKELY_SIZE = 4


def seeks_fixes(options: Options) -> bool:
    """Whether the question is after the likeliest fixes, and not after a whole list of explanations."""
    return options.order == "likely" and options.findings and options.limit < math.inf and not options.family


class Patience:
    """How long the search for one observation goes on for explanations that are unlikely."""

    def __init__(self, reasoner: Reasoner, question: Question, observation: Observation) -> None:
        self._reasoner = reasoner
        self._question = question
        self._observation = observation
        self._steps = STEPS if seeks_fixes(question.options) else math.inf

    def has_run_out(self, size: int, smallest_found: float, work: float) -> bool:
        """Whether to stop seeking explanations of this size."""
        if work <= self._steps:
            return False
        return size > smallest_found or size >= _UNLIKELY_SIZE or (size > 1 and self._is_misspelt) or self._counts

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
