"""What a reader is shown of a result, and in which order. The text and the notebook share it."""

from collections.abc import Sequence
from typing import NamedTuple

from sparql_abduct.results.model import Explanation, Finding, Incompleteness, Report, TraceStep
from sparql_abduct.results.prose import counted

MORE_ENTRIES = "There are more than"

_CAUSES = {
    "query": "The cause is in the query:",
    "data": "The cause is in the data:",
    "reasoning": "It takes reasoning:",
    "ontology": "The cause is in the ontology:",
    "none": "",
    "unknown": "",
}
# Any fact that made such a query match would put the slip into the data.
_SLIPS = ("unknown-term", "other-namespace")
_OF_AXIOMS = ("open-world", "ignored-axiom")


class Layout(NamedTuple):
    """The parts, from top to bottom."""

    headline: str
    trace: Sequence[TraceStep]
    findings: Sequence[Finding]
    lead: str
    explanations: Sequence[Explanation]
    footnote: str
    asides: Sequence[Finding]
    gaps: Sequence[Incompleteness]


def layout_of(report: Report) -> Layout:
    kind = report.cause and report.cause.kind
    minor = ("required-pattern", *(_OF_AXIOMS if kind in ("data", "query") else ()))
    asides = [finding for finding in report.findings if kind and finding.kind in minor]
    findings = [finding for finding in report.findings if finding not in asides and _adds_to_headline(finding, report)]
    if kind == "query":
        findings = [finding for finding in findings if finding.kind != "conflict"]
    has_slip = kind == "query" and any(map(_is_slip, report.findings))
    is_mended = kind == "query" and any(finding.query for finding in findings)
    explanations = () if has_slip else report.explanations[:1] if is_mended else report.explanations
    has_more = [gap for gap in report.incomplete if kind and gap.message.startswith(MORE_ENTRIES)]
    return Layout(
        f"{_CAUSES[report.cause.kind]} {report.cause.message}".strip() if report.cause else _status(report),
        report.trace if report.status != "answer" and not report.is_cut_off else (),
        findings,
        "" if kind == "query" and not explanations else _lead(report, explanations),
        explanations,
        _footnote(report, bool(has_more)) if explanations and not is_mended else "",
        # The gaps name the axioms that are not fully used.
        [aside for aside in asides if aside.kind != "ignored-axiom"] if kind != "query" else (),
        [gap for gap in report.incomplete if gap not in has_more],
    )


def _is_slip(finding: Finding) -> bool:
    """Whether the finding says that a term of the question was meant as another.

    An unknown term that is like no known one has just the one sentence, and may be new to the data.
    """
    return finding.kind in _SLIPS and bool(finding.query or ". " in finding.message)


def _adds_to_headline(finding: Finding, report: Report) -> bool:
    is_said = report.cause and report.cause.message.endswith(finding.message)
    return not is_said or bool(finding.query or finding.stored or finding.axioms)


def _status(report: Report) -> str:
    if report.status == "answer":
        return "The expected answer follows from the data and the ontology. No fact is missing."
    if report.is_cut_off:
        return "The query matches the expected answer, but its LIMIT or OFFSET cuts that row off. No fact is missing."
    if any(gap.reason != "limit" for gap in report.incomplete):
        return "The expected answer was not found to follow from the data and the ontology."
    return "The expected answer does not follow from the data and the ontology."


def _lead(report: Report, shown: Sequence[Explanation]) -> str:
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
        return "No facts over the allowed classes and properties would make it an answer."
    verdict = f"No addition of up to {counted(report.max_size, 'fact')} would make it an answer."
    if report.findings:
        return verdict
    return f"{verdict} A larger maximum size, or more abducible classes and properties, may find one."


def _footnote(report: Report, has_more: bool) -> str:
    sentences = ["There are more. Raise limit to see them."] * has_more
    if (weighed := report.weighed) and not weighed.is_all:
        sentences.append(f"Only some candidates ({weighed.count:,}) were weighed against the data.")
    return " ".join(sentences)
