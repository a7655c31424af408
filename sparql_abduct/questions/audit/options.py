"""The options of an audit."""

from collections.abc import Mapping
from dataclasses import dataclass

from sparql_abduct.runtime.option_tables import (
    BOOLEAN,
    BOUND,
    LANGUAGE,
    option,
    read_values,
    seconds,
    table,
    whole_number,
)


@dataclass(frozen=True)
class AuditOptions:
    """The checked options of one audit."""

    limit: int | float = option(BOUND, 1000, "The most members listed for each gap.")
    offset: int = option(whole_number(0), 0, "How many members of each gap to skip.")
    fixes: bool = option(BOOLEAN, True, "Look for the best fix of each member that is listed.")
    other_classes: bool = option(
        BOOLEAN, True, "Among those who lack only the class, also list those stored in classes that no answer has."
    )
    timeout: float = option(seconds(zero=False), 60.0, "Seconds after which what was found by then is returned.")
    language: str = option(LANGUAGE, "en", "The language of labels.")


AUDIT_OPTIONS = table(AuditOptions)


def read_audit_options(given: Mapping[str, object]) -> AuditOptions:
    return AuditOptions(**read_values(given, AUDIT_OPTIONS, "option"))
