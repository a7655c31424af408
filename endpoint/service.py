"""What the routes share: the knowledge base, and the caps on what a caller may ask of it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.options import Options, read_options
from sparql_abduct.results.result import Result


@dataclass(frozen=True)
class Service:
    knowledge_base: KnowledgeBase
    settings: Settings

    def why_not(self, query: str, answer: Mapping[str, str], options: Mapping[str, object]) -> Result:
        return self.knowledge_base.why_not(query, answer or None, **asdict(self._within_caps(options)))

    def _within_caps(self, given: Mapping[str, object]) -> Options:
        options = read_options(given)
        caps = self.settings
        # A list that is cut at the cap says so, which makes the cap a fair reading of limit=all.
        if given.get("limit") is None or options.limit == math.inf:
            options = replace(options, limit=min(options.limit, caps.limit_cap))
        if given.get("timeout") is None:
            options = replace(options, timeout=min(options.timeout, caps.timeout_cap))
        for name, asked, cap in (
            ("limit", options.limit, caps.limit_cap),
            ("max_size", options.max_size or 0, caps.max_size_cap),
            ("timeout", options.timeout, caps.timeout_cap),
        ):
            if asked > cap:
                raise InputError(
                    f"This service allows a {name} of at most {cap:.15g}."
                    f" Ask for less, or have its setting {name}_cap raised."
                )
        return options
