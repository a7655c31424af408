"""The findings of a whole repair: those of its fixes, with the corrected query, or several told as one."""

from collections.abc import Sequence
from dataclasses import replace

from sparql_abduct.results.model import Finding


def with_corrected_query(finding: Finding, query: str, *, needs_reasoning: bool) -> Finding:
    closing = " The corrected query needs reasoning on." if needs_reasoning else ""
    return replace(finding, message=f"{finding.message}{closing}", query=query)


def as_one(findings: Sequence[Finding]) -> Finding:
    """The first finding, with the sentences of all."""
    return replace(findings[0], message=" ".join(each.message for each in findings))


def another_reading(findings: Sequence[Finding]) -> Finding:
    """One finding for a repair that is not the best, from those in which it differs from the best."""
    messages = dict.fromkeys(each.message for each in findings)
    return replace(findings[0], message=" ".join(["Another reading:", *messages]))
