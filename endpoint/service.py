"""What the routes share: the knowledge base, the turns to use it, and the caps on what a caller may ask."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from endpoint.admission import Gate
from endpoint.changes import Changes, Stamp
from endpoint.metrics import Metrics
from endpoint.questions import QuestionKind
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.runtime.deadline import Deadline

_LEAST_SECONDS = 0.001


class ServiceState:
    """The state that all routes of one process share."""

    def __init__(self, knowledge_base: KnowledgeBase, settings: Settings, reloads: Stamp | None = None) -> None:
        self.knowledge_base = knowledge_base
        self.settings = settings
        self.gate = Gate(settings.threads, settings.queue)
        self.changes = Changes(knowledge_base, reloads)
        self.metrics = Metrics()

    def ask(
        self,
        kind: QuestionKind,
        query: str,
        answer: Mapping[str, str],
        given: Mapping[str, object],
        within: Deadline | None = None,
    ) -> Any:
        """Answers a question within the service's caps. The wait for a turn counts toward its timeout."""
        options = self._within_caps(asdict(kind.read_options(given)), given)
        deadline = Deadline(min(options["timeout"], within.remaining() if within else math.inf))
        with self.gate.turn("questions", deadline):
            self.changes.follow(deadline)
            options["timeout"] = max(round(deadline.remaining(), 2), _LEAST_SECONDS)
            result = kind.ask(self.knowledge_base, query, answer, **options)
        self.metrics.count_result(kind.name, result)
        return result

    def _within_caps(self, options: dict[str, Any], given: Mapping[str, object]) -> dict[str, Any]:
        caps = self.settings
        # A list that is cut at the cap says so, which makes the cap a fair reading of limit=all.
        if given.get("limit") is None or options["limit"] == math.inf:
            options["limit"] = min(options["limit"], caps.limit_cap)
        if given.get("timeout") is None:
            options["timeout"] = min(options["timeout"], caps.timeout_cap)
        check_cap("limit", options["limit"], caps.limit_cap)
        check_cap("max_size", options.get("max_size") or 0, caps.max_size_cap)
        check_cap("timeout", options["timeout"], caps.timeout_cap)
        return options


def check_cap(name: str, asked: float, cap: float) -> None:
    if asked > cap:
        raise InputError(
            f"This service allows a {name} of at most {cap:.15g}. Ask for less, or have its setting {name}_cap raised."
        )
