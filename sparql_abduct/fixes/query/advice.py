"""Puts what a fix does to the query's text into words."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from sparql_abduct.errors import InputError
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.query_fixes import QueryFix, with_fixes
from sparql_abduct.results.findings import of_repairs

_MOST_CHANGES = 3
_LONGEST_QUOTE = 100


def advice_for(case: Case, fix: QueryFix) -> str:
    """The fix's own advice, or else a sentence on the words that it changes."""
    if fix.advice:
        return fix.advice
    try:
        corrected = with_fixes(case, [fix]).query.text
    except InputError:
        # The edit parses only together with another.
        return fix.finding.message
    return changes_between(case.query.text, corrected) or fix.finding.message


def changes_between(query: str, corrected: str) -> str:
    """A sentence on the words in which two texts differ. Empty if there are too many."""
    old, new = query.split(), corrected.split()
    changes = dict.fromkeys(
        (_quote(old[start:end]), _quote(new[new_start:new_end]))
        for tag, start, end, new_start, new_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
        if tag != "equal"
    )
    telling = [(before, after) for before, after in changes if (before + after).strip(".;, ")]
    return of_repairs.changes(telling) if 0 < len(telling) <= _MOST_CHANGES else ""


def _quote(tokens: Sequence[str]) -> str:
    text = " ".join(tokens)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 1]}…"
