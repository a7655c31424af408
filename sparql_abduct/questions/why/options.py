"""The options of a why question."""

from collections.abc import Mapping
from dataclasses import dataclass

from sparql_abduct.runtime.option_tables import BOOLEAN, BOUND, LANGUAGE, option, read_values, seconds, table


@dataclass(frozen=True)
class WhyOptions:
    """The checked options of one why question."""

    limit: int | float = option(BOUND, 100, "The most justifications returned, and the most sets of facts to remove.")
    timeout: float = option(seconds(zero=False), 30.0, "Seconds after which what was proved by then is returned.")
    findings: bool = option(
        BOOLEAN, True, "Look for faults in the query and the axioms, and for what else each removal takes away."
    )
    language: str = option(LANGUAGE, "en", "The language of labels.")


WHY_OPTIONS = table(WhyOptions)


def read_why_options(given: Mapping[str, object]) -> WhyOptions:
    return WhyOptions(**read_values(given, WHY_OPTIONS, "option"))
