"""Confidence in words: how sure the cause is, which fixes stand out, and where the doubt lies."""

from typing import Literal, TypeAlias

from sparql_abduct.results.model import SURE, Report, RowChange
from sparql_abduct.results.prose import counted

# A fix is shown in full, as a guess in one line, or only counted.
Prominence: TypeAlias = Literal["full", "guess", "negligible"]

_LIKELY = 0.5
# Below this, a fix is a weak guess.
_POSSIBLE = 0.2
_NEGLIGIBLE = 0.02

# For each cause, the heading if it is sure, if it is likely, and if it is neither.
_HEADINGS = {
    **{
        place: tuple(f"The cause {verb} in the {place}" for verb in ("is", "is probably", "may be"))
        for place in ("query", "data", "ontology")
    },
    "reasoning": tuple(f"The query {verb} reasoning" for verb in ("needs", "probably needs", "may need")),
}
_NOTHING_TO_MEND = tuple(f"The data {verb} what the query asks for" for verb in ("lacks", "probably lacks", "may lack"))
_INSTEAD = {
    **{place: f"The cause may instead be in the {place}" for place in ("query", "data", "ontology")},
    "reasoning": "The query may instead need reasoning",
}


def is_judged(report: Report) -> bool:
    """Whether fixes were sought and weighed. They are not without findings, or if the time ran out first."""
    return bool(report.cause and (report.cause.confidence is not None or report.fixes))


def likelihood_of(confidence: float) -> str:
    """A fix's confidence in words."""
    if confidence >= _LIKELY:
        return "very likely" if confidence >= SURE else "likely"
    return "possible" if confidence >= _POSSIBLE else "a weak guess"


def verdict_of(report: Report, *, is_reasoning_on: bool) -> str:
    """Whether the query returns the expected answer, in words that follow its name. With none, a whole sentence."""
    if report.status != "answer":
        # An axiom that is not fully used seldom changes this, and the result's gaps speak of it.
        if _has_given_out(report):
            return "was not found to be an answer" if report.answer else "No match was found"
        if report.answer:
            return "is not an answer"
        return "The query returns no row" if report.is_cut_off else "Nothing matches the query"
    words = "is an answer" if report.answer else "The query has a match"
    needs_reasoning = report.cause and report.cause.kind == "reasoning"
    return f"{words}, but only with reasoning" if needs_reasoning and not is_reasoning_on else words


def heading_of(report: Report) -> str:
    """The words before the cause's own sentence. Empty where that says it all."""
    if not report.cause or report.cause.kind not in _HEADINGS:
        return ""
    confidence = _confidence_of_cause(report)
    headings = _NOTHING_TO_MEND if _has_nothing_to_mend(report) else _HEADINGS[report.cause.kind]
    return headings[0 if confidence >= SURE else 1 if confidence >= _LIKELY else 2]


def prominences(report: Report) -> list[Prominence]:
    """How each fix is shown. The first and the runner-up are in full even if weak, unless all are guesses."""
    named = () if _has_only_guesses(report) else (1, _runner_up(report))

    def prominence(number: int, confidence: float) -> Prominence:
        if confidence >= _POSSIBLE or number in named:
            return "full"
        return "guess" if confidence >= _NEGLIGIBLE else "negligible"

    return [prominence(number, fix.confidence) for number, fix in enumerate(report.fixes, 1)]


def doubt_of(report: Report) -> str:
    """What is not sure, and what comes second. Empty if the cause and the first fix are both sure."""
    assert report.cause
    if report.cause.kind not in _HEADINGS:
        return ""
    runner_up = _runner_up(report)
    rival = report.fixes[runner_up - 1].kind if runner_up else report.cause.kind
    instead = f"{_INSTEAD[rival]}: see fix {runner_up}." if rival != report.cause.kind else ""
    if _confidence_of_cause(report) >= SURE and not _has_only_guesses(report):
        instead = ""
    if _has_only_guesses(report):
        return f"{_why_no_fix(report)} {instead}".strip()
    if instead:
        return instead
    if runner_up:
        return f"Fix 1 is not certain. The runner-up is fix {runner_up}."
    if report.fixes[0].confidence >= SURE:
        return ""
    return "Fix 1 is not certain. Another change may be the right one, or none may be needed."


def guesses_heading(count: int) -> str:
    """The words before the weak guesses."""
    return f"{'A weak guess' if count == 1 else 'Weak guesses'}, with little support in the data"


def rows_in_words(rows: RowChange) -> str:
    """What a corrected query does to the rows, in a sentence."""
    if rows.is_exact and rows.lost and not rows.kept:
        return f"It returns {counted(rows.gained, 'other row')} in place of the {rows.lost:,} that your query returns."
    if rows.kept or rows.lost:
        kept = counted(rows.kept, "row") if rows.kept else "no row"
        gained, lost = (f"{count:,}" if count else "none" for count in (rows.gained, rows.lost))
        change = f"keeps {kept}, gains {gained} and loses {lost}"
    elif rows.is_exact:
        return f"It returns {counted(rows.gained, 'row')}, where your query returns none."
    else:
        change = f"gains {counted(rows.gained, 'row')}"
    return f"It {change}." if rows.is_exact else f"Not all rows were compared. Among those that were, it {change}."


def _confidence_of_cause(report: Report) -> float:
    return 1 if not report.cause or report.cause.confidence is None else report.cause.confidence


def _has_only_guesses(report: Report) -> bool:
    """Whether no fix stands out, and it is likelier than not that none of them is right."""
    confidences = [fix.confidence for fix in report.fixes]
    return max(confidences, default=0) < _POSSIBLE and sum(confidences) < _LIKELY


def _has_given_out(report: Report) -> bool:
    return any(gap.reason in ("timeout", "store") for gap in report.incomplete)


def _has_nothing_to_mend(report: Report) -> bool:
    blames_data = bool(report.cause and report.cause.kind == "data")
    return blames_data and is_judged(report) and _has_only_guesses(report) and not _has_given_out(report)


def _why_no_fix(report: Report) -> str:
    if _has_nothing_to_mend(report):
        return "The query may be right as it is, with nothing to fix."
    found = f"No {'likely ' * bool(report.fixes)}fix was found"
    if _has_given_out(report):
        return f"{found} before the time ran out or the store failed."
    if report.cause and report.cause.kind == "query":
        return "No likely correction was found that gives the row by itself."
    # The cause itself says what to do where that is no change to check, such as loading an ontology.
    is_advised = _confidence_of_cause(report) >= SURE
    return "" if is_advised else f"{found}."


def _runner_up(report: Report) -> int | None:
    """The number of the best fix elsewhere if the cause is in doubt, else of the second if the first is."""
    assert report.cause
    rivals = [(number, fix) for number, fix in enumerate(report.fixes, 1) if fix.confidence >= _NEGLIGIBLE]
    elsewhere = [number for number, fix in rivals if fix.kind != report.cause.kind]
    if elsewhere and _confidence_of_cause(report) < SURE:
        return elsewhere[0]
    is_open = len(rivals) > 1 and report.fixes[0].confidence < SURE and not _has_only_guesses(report)
    return 2 if is_open else None
