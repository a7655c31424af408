"""Puts what a fix does to the query's text into words."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from sparql_abduct.errors import InputError
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.query_fixes import QueryFix, with_fixes
from sparql_abduct.results.findings import of_repairs

_MOST_CHANGES = 3
_LONGEST_QUOTE = 100


def steps_of_advice(case: Case, fixes: Sequence[QueryFix]) -> list[str]:
    """What to do, once each. A fix whose words a later one writes over is no step of its own."""
    shown = (fix for number, fix in enumerate(fixes, 1) if not _is_written_over(fix, fixes[number:]))
    return list(dict.fromkeys(advice_for(case, fix) for fix in shown))


def _is_written_over(fix: QueryFix, later: Sequence[QueryFix]) -> bool:
    spans = {edit.span for other in later for edit in other.edits if not edit.quotes_text}
    return bool(fix.edits) and all(edit.span in spans and edit.span.start < edit.span.end for edit in fix.edits)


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
