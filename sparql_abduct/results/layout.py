"""What a reader is shown of a result, and in which order. The text, the notebook and the page share it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from sparql_abduct.logic.terms import Triple, is_blank
from sparql_abduct.results.model import SURE, Explanation, Finding, Fix, Incompleteness, Report, TraceStep, first_member
from sparql_abduct.results.prose import AGAINST, counted
from sparql_abduct.results.verdict import (
    Prominence,
    doubt_of,
    heading_of,
    is_judged,
    likelihood_of,
    prominences,
    rows_in_words,
)

MORE_ENTRIES = "There are more than"
NOT_ALL_TRIED = "Not all additions of"
SHARE_RAN_OUT = "its share of the timeout ran out."
MAY_BE_INCOMPLETE = "This result may be incomplete"
ADDED_FACTS = "Added facts would make the query's pattern match"
BROADER_QUERIES = "These broader queries return it"

_LEFT_OUT = "To list every fact that could be added, likely or not, use --no-findings or findings=false."
_ONLY_A_GUESS = "No fix stands out. Fix 1 gives the row, so check whether it asks what you meant."
_RAISE_TIMEOUT = "The search for one ran out of time, so ask again with a higher --timeout."
_EVEN_ODDS = 0.5
# How a warning and a gap say that imports were not read.
_NO_FILE, _NOT_READ = "which none of the files provides", "whose axioms were not read"
_WITHOUT_FIX = {
    "query": "Correct what is named above, and ask again to see what else fails.",
    "data": "If you know that there should be such a row, add what is missing to the data.",
}
# With one of these, any fact that made the query match would put the query's slip into the data.
_SLIPS = ("unknown-term", "other-namespace")
_OF_AXIOMS = ("open-world", "ignored-axiom")
# The findings that show facts or axioms, with the causes that each agrees with. All others blame the query.
_CAUSES_OF = {
    "needs-reasoning": ("reasoning",),
    "one-way-axiom": ("ontology",),
    "open-world": ("ontology",),
    "missing-axiom": ("ontology",),
    "ignored-axiom": ("ontology",),
    "conflict": ("data", "ontology"),
    "same-individual": ("data",),
    "different-names": ("data", "none"),
}


class ShownFix(NamedTuple):
    """A fix, with the words that go with it."""

    number: int
    fix: Fix
    prominence: Prominence
    likelihood: str
    # What its query does to the rows, in a sentence.
    rows: str
    # Its reasons, but for those that the headline gives.
    evidence: Sequence[str]
    # The explanation that adds the same facts, and may have a proof and other choices.
    explanation: Explanation | None


class Layout(NamedTuple):
    """The parts, from top to bottom."""

    heading: str
    headline: str
    doubt: str
    fixes: Sequence[ShownFix]
    trace: Sequence[TraceStep]
    findings: Sequence[Finding]
    lead: str
    explanations: Sequence[Explanation]
    footnote: str
    asides: Sequence[Finding]
    gaps: Sequence[Incompleteness]
    warnings: Sequence[str] = ()


def layout_of(report: Report) -> Layout:
    heading = heading_of(report)
    more = [gap for gap in report.incomplete if report.cause and gap.message.startswith(MORE_ENTRIES)]
    frame = Layout(
        heading=heading,
        headline=f"{heading}{': ' * bool(heading)}{report.cause.message}".strip() if report.cause else _status(report),
        doubt="",
        fixes=(),
        trace=report.trace if report.status != "answer" and not report.is_cut_off else (),
        findings=(),
        lead="",
        explanations=(),
        footnote=_footnote(report, bool(more)),
        asides=(),
        gaps=[gap for gap in report.incomplete if gap not in more],
    )
    layout = _led_by_fixes(report, frame) if is_judged(report) else _led_by_findings(report, frame)
    shows_additions = layout.explanations or any(each.fix.insert and each.prominence == "full" for each in layout.fixes)
    warnings = [each for each in report.warnings if shows_additions or not each.startswith(ADDED_FACTS)]
    if any(_NOT_READ in gap.message for gap in layout.gaps):
        warnings = [each for each in warnings if _NO_FILE not in each]
    return layout._replace(warnings=warnings)


def _led_by_fixes(report: Report, frame: Layout) -> Layout:
    """The fixes, and of the findings and explanations those that neither repeat nor contradict them."""
    by_facts = {_gist(first_member(entry)): entry for entry in reversed(report.explanations)}
    assert report.cause
    shown = prominences(report)
    # However weak it is, the best correction of a query that is at fault is the thing to try.
    is_tried = report.cause.kind == "query" and shown[:1] == ["guess"] and report.fixes[0].kind == "query"
    shown[:is_tried] = ["full"] * is_tried
    fixes = [
        ShownFix(
            number,
            fix,
            prominence,
            likelihood_of(fix.confidence),
            rows_in_words(fix.rows) if fix.rows else "",
            _unsaid(fix.reasons, report.cause.message),
            None if fix.delete else by_facts.get(_gist(fix.insert)),
        )
        for number, (fix, prominence) in enumerate(zip(report.fixes, shown, strict=True), 1)
    ]
    said = [each.explanation for each in fixes if _shows_explanation(each)]
    others = [entry for entry in report.explanations if entry not in said]
    if "full" in shown:
        others = [entry for entry in others if entry.proof or entry.verification or not _is_opposed(entry)]
    # A corrected query is shown once, as a fix.
    agreeing = (replace(finding, query=None) for finding in report.findings if _agrees(finding, report))
    findings = [finding for finding in agreeing if _adds_to_headline(finding, report)]
    if any(each.prominence == "full" for each in fixes):
        # The fixes have said what is wrong. A finding can still show the facts and axioms behind that.
        findings = [finding for finding in findings if finding.stored or finding.axioms]
    doubt = _ONLY_A_GUESS if is_tried else f"{doubt_of(report)} {_next_step(report, shown)}".strip()
    frame = frame._replace(doubt=doubt, fixes=fixes, findings=findings)
    if report.cause.kind == "query":
        frame = frame._replace(gaps=[gap for gap in frame.gaps if not gap.message.startswith(NOT_ALL_TRIED)])
    if not others or not _lists_explanations(report):
        is_open = others and report.cause.kind == "data" and not (report.fixes and report.fixes[0].confidence >= SURE)
        return frame._replace(footnote=_LEFT_OUT if is_open else "")
    lead = lead_of(report, others)
    if any(each.prominence == "full" for each in fixes):
        lead = f"Less likely, adding {'this' if len(others) == 1 else 'any one of these'} would also make it an answer"
    return frame._replace(lead=lead, explanations=others)


def _next_step(report: Report, shown: Sequence[Prominence]) -> str:
    """What to do where no fix can simply be applied."""
    assert report.cause
    if any(gap.reason in ("timeout", "store") for gap in report.incomplete):
        return ""
    if "full" not in shown:
        is_late = any(warning.endswith(SHARE_RAN_OUT) for warning in report.warnings)
        return _RAISE_TIMEOUT if is_late else _WITHOUT_FIX.get(report.cause.kind, "")
    first = report.fixes[0]
    if first.kind == "query" and first.confidence < _EVEN_ODDS:
        return "If no fix asks what you meant, the data may simply not have it."
    if not first.changes_triples or first.confidence >= SURE:
        return ""
    queries = [at for at, fix in enumerate(report.fixes) if fix.kind == "query" and shown[at] == "full"]
    otherwise = f"take fix {queries[0] + 1} or do without the row" if queries else "the row is rightly missing"
    return f"Check the {first.kind} against what you know: if it is wrong, apply the fix, and if not, {otherwise}."


def _is_opposed(entry: Explanation) -> bool:
    """Whether the data has a reason against these facts."""
    return any(reason.startswith(AGAINST) for reason in entry.reasons)


def _unsaid(reasons: Iterable[str], said: str) -> list[str]:
    """The reasons that have something to add to what was said. An objection does not repeat its count."""
    kept = []
    for reason in reasons:
        first, *rest = reason.rstrip(".").split(". ")
        if reason.startswith(AGAINST) and rest and all(each in said for each in rest):
            kept.append(f"{first}.")
        elif not all(each in said for each in (first, *rest)):
            kept.append(reason)
    return kept


def _shows_explanation(shown: ShownFix) -> bool:
    """Whether the fix is shown with all that its explanation would add. A guess is one line, and has no proof."""
    entry = shown.explanation
    is_plain = entry is not None and not (entry.proof or entry.choices or entry.verification)
    return shown.prominence == "full" or (shown.prominence == "guess" and is_plain)


def _gist(facts: Iterable[Triple]) -> frozenset[tuple[str, ...]]:
    """The facts without the labels of their blank nodes, which differ from search to search."""
    return frozenset(tuple("_:" if is_blank(term) else term for term in fact) for fact in facts)


def _agrees(finding: Finding, report: Report) -> bool:
    """Whether the finding tells more of the cause. One that has a query is a fix already, or lost against them."""
    assert report.cause
    if finding.kind == "needs-reasoning" and report.proof:
        return False
    if finding.kind in _CAUSES_OF:
        return report.cause.kind in _CAUSES_OF[finding.kind]
    is_unmended = not any(fix.kind == "query" for fix in report.fixes)
    return report.cause.kind in ("query", "none") and is_unmended and not finding.query


def _lists_explanations(report: Report) -> bool:
    """Whether facts to add are in line with the verdict, or the user asked to see them proved."""
    assert report.cause
    if report.cause.kind == "query":
        return False
    if any(entry.proof or entry.verification for entry in report.explanations[:1]) or not report.fixes:
        return True
    first = report.fixes[0]
    return first.kind == "data" and not first.delete and prominences(report)[0] == "full"


def _led_by_findings(report: Report, frame: Layout) -> Layout:
    """The findings and then the explanations, for a result whose fixes were not sought."""
    kind = report.cause and report.cause.kind
    minor = ("required-pattern", *(_OF_AXIOMS if kind in ("data", "query") else ()))
    asides = [finding for finding in report.findings if kind and finding.kind in minor]
    findings = [finding for finding in report.findings if finding not in asides and _adds_to_headline(finding, report)]
    if kind == "query":
        findings = [finding for finding in findings if finding.kind != "conflict"]
    mended = [finding.kind for finding in findings if finding.query and kind == "query"]
    explanations = () if set(mended) & set(_SLIPS) else report.explanations[:1] if mended else report.explanations
    return frame._replace(
        findings=findings,
        lead="" if kind == "query" and not explanations else lead_of(report, explanations),
        explanations=explanations,
        footnote=frame.footnote if explanations and not mended else "",
        # The gaps name the axioms that are not fully used.
        asides=[aside for aside in asides if aside.kind != "ignored-axiom"] if kind != "query" else (),
    )


def _adds_to_headline(finding: Finding, report: Report) -> bool:
    is_said = report.cause and finding.message in report.cause.message
    return not is_said or bool(finding.query or finding.stored or finding.axioms)


def _status(report: Report) -> str:
    if report.status == "answer":
        return "The expected answer follows from the data and the ontology. No fact is missing."
    if report.is_cut_off:
        return "The query matches the expected answer, but its LIMIT or OFFSET cuts that row off. No fact is missing."
    if any(gap.reason != "limit" for gap in report.incomplete):
        return "The expected answer was not found to follow from the data and the ontology."
    return "The expected answer does not follow from the data and the ontology."


def lead_of(report: Report, shown: Sequence[Explanation]) -> str:
    """The words before these explanations, or in their place if there are none."""
    if not shown:
        return "" if report.status == "answer" or report.is_cut_off else _dead_end(report)
    each = "this" if len(shown) == 1 else "any one of these"
    order = ", the likeliest first" if len(shown) > 1 and shown[0].score is not None else ""
    opening = "Facts are missing. "
    if report.cause and report.cause.kind != "query":
        opening = ""
    elif report.findings:
        opening = "If the query is as you meant it, facts are missing. "
    return f"{opening}Adding {each} would make it an answer{order}"


def _dead_end(report: Report) -> str:
    if not report.complete:
        return "No facts were found that would make it an answer."
    if report.max_size is None:
        return "No facts with the allowed classes and properties would make it an answer."
    verdict = f"No addition of up to {counted(report.max_size, 'fact')} would make it an answer."
    if report.findings:
        return verdict
    return f"{verdict} To search further, raise max_size, or allow more in abducible."


def _footnote(report: Report, has_more: bool) -> str:
    return f"{'There are more. Raise limit to see them. ' * has_more}{weighing_in_words(report)}".strip()


def weighing_in_words(report: Report) -> str:
    """A sentence if only some of the explanations were weighed."""
    if (weighed := report.weighed) and not weighed.is_all:
        return f"Only {weighed.count:,} of the possible additions were compared with the data."
    return ""
