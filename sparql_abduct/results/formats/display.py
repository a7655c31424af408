"""The words and choices of the text as JSON, so that the page needs no copy of them. They follow from the rest."""

from collections.abc import Iterable
from typing import Any

from sparql_abduct.results.changes import how_to_apply
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.layout import (
    BROADER_QUERIES,
    MAY_BE_INCOMPLETE,
    MORE_ENTRIES,
    Layout,
    ShownFix,
    lead_of,
    weighing_in_words,
)
from sparql_abduct.results.model import Fix, Incompleteness, Report
from sparql_abduct.results.verdict import guesses_heading, likelihood_of, rows_in_words, verdict_of


def display_of(report: Report, layout: Layout) -> dict[str, Any]:
    guesses = sum(each.prominence == "guess" for each in layout.fixes)
    return {
        "verdict": verdict_of(report, is_reasoning_on=False),
        "verdict_with_reasoning": verdict_of(report, is_reasoning_on=True),
        "heading": layout.heading,
        "doubt": layout.doubt,
        "fixes": list(map(_shown_fix, layout.fixes)),
        "guesses": guesses_heading(guesses) if guesses else "",
        "lead": lead_of(report, report.explanations),
        "more": any(gap.message.startswith(MORE_ENTRIES) for gap in report.incomplete),
        "weighed": weighing_in_words(report),
        "broader": BROADER_QUERIES if report.relaxations else "",
        "incomplete": MAY_BE_INCOMPLETE if layout.gaps else "",
        "gaps": gaps_as_json(layout.gaps),
    }


def fix_display(fix: Fix) -> dict[str, Any]:
    """The words that go with a fix in the reply to any question."""
    words = {
        "likelihood": likelihood_of(fix.confidence),
        "rows": fix.rows and rows_in_words(fix.rows),
        # A page has a button for every other fix.
        "how": fix.is_in_file and how_to_apply(fix, 1),
    }
    return {key: text for key, text in words.items() if text}


def gaps_as_json(gaps: Iterable[Incompleteness]) -> list[dict[str, Any]]:
    return [
        {"reason": gap.reason, "message": gap.message} | ({"axioms": list(gap.axioms)} if gap.axioms else {})
        for gap in gaps
    ]


def _shown_fix(shown: ShownFix) -> dict[str, Any]:
    explanation = {"explanation": id_of(shown.explanation)} if shown.explanation else {}
    return fix_display(shown.fix) | {"prominence": shown.prominence, "evidence": list(shown.evidence)} | explanation
