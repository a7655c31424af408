"""The findings of a whole repair: those of its fixes, with the corrected query, or several told as one."""

from collections.abc import Sequence
from dataclasses import replace

from sparql_abduct.results.model import Finding
from sparql_abduct.results.prose import against

NEEDS_REASONING = "The corrected query needs reasoning on."


def with_corrected_query(finding: Finding, query: str, *, needs_reasoning: bool) -> Finding:
    closing = f" {NEEDS_REASONING}" if needs_reasoning else ""
    return replace(finding, message=f"{finding.message}{closing}", query=query)


def as_one(findings: Sequence[Finding]) -> Finding:
    """The first finding, with the sentences of all."""
    return replace(findings[0], message=" ".join(each.message for each in findings))


def another_reading(findings: Sequence[Finding]) -> Finding:
    """One finding for a repair that is not the best, from those in which it differs from the best."""
    messages = dict.fromkeys(each.message for each in findings)
    return replace(findings[0], message=" ".join(["Another possible cause:", *messages]))


def changes(pairs: Sequence[tuple[str, str]]) -> str:
    """The advice to make these changes, each from some words of the query to others."""
    clauses = [
        f"replace `{old}` with `{new}`" if old and new else f"add `{new}`" if new else f"remove `{old}`"
        for old, new in pairs
    ]
    sentence = ", and ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}."


def in_turn(advice: Sequence[str], most: int) -> str:
    """The first few sentences of advice, and the number of the others."""
    if len(advice) <= most + 1:
        return " ".join(advice)
    return f"{' '.join(advice[:most])} The corrected query has {len(advice) - most} more changes."


# What speaks against a repair.

LOSES_ROWS = against("Most of the query's present rows would be lost.")
EXCLUDES_NOTHING = against("The corrected condition excludes no row.")


def has_rows(count: int, *, is_whole: bool) -> str:
    return against(
        f"Your own query already has {'' if is_whole else 'over '}{count:,} matches, so it may need no change."
    )


def cross_product(one: str, other: str) -> str:
    return against(f"The corrected query pairs every ?{one} with every ?{other}.")


def name_left(name: str) -> str:
    return against(
        f"The corrected query still has `{name}` in one part. The data has no such name, so that part matches "
        "nothing. Correct it by hand."
    )
