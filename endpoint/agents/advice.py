"""A result in few words for an agent: the verdict on its query, and the fixes, each with its confidence as a number."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher

from endpoint.agents.fitting import ReplyPart, clipped, first_lines
from sparql_abduct.errors import InputError
from sparql_abduct.questions.why.model import WhyReport
from sparql_abduct.questions.why.text import summary_of
from sparql_abduct.results.changes import changed_triples
from sparql_abduct.results.layout import layout_of
from sparql_abduct.results.model import SURE, Fix, Report, TraceStep
from sparql_abduct.results.names import Names
from sparql_abduct.results.verdict import prominences, rows_in_words

_LIKELY = 0.5
_CHANGES_BYTES = 1_500
_LIST_BYTES = 700
_WORDS_BYTES = 160
# Comparing takes time that grows with the square of this.
_MOST_WORDS_COMPARED = 2_000
# For each cause, the verdict if it is sure, if it is likely, and if it is neither.
_VERDICTS = {
    "query": ("The query is broken", "The query is probably broken", "Not sure. The query may be broken"),
    "data": (
        "The query is rightly empty: the data has no match",
        "The query is probably rightly empty: the data has no match",
        "Not sure. The query may be rightly empty",
    ),
    "ontology": tuple(
        f"{opening} right, and the ontology lacks what it needs"
        for opening in ("The query is", "The query is probably", "Not sure. The query may be")
    ),
}
_STATUSES = {
    "answer": "The query returns this row.",
    "missing": "The query does not return this row.",
    "unknown": "It is not known whether the query returns this row.",
}
NOT_KNOWN = "It is not known whether the query is right."


def of_no_match(report: Report, query: str) -> Iterator[ReplyPart]:
    """Whether a query without a match is broken or rightly empty, and the fixes that stand out."""
    cause = report.cause
    assert cause
    if cause.kind == "reasoning":
        yield "The query is right, and its matches follow from the ontology. Ask again with reasoning set to true."
        return
    if cause.kind == "none":
        yield "The pattern as a whole has a match, and no fault was found in it."
        return
    if cause.kind not in _VERDICTS or cause.confidence is None:
        yield f"{NOT_KNOWN} {clipped(cause.message)}"
        return
    # Weak corrections can add up to a likely cause, and yet none of them be worth running.
    corrections = [fix.confidence for fix in report.fixes if fix.kind == cause.kind == "query"]
    is_likely = min([cause.confidence, *corrections[:1]]) >= _LIKELY
    verdict = _VERDICTS[cause.kind][0 if cause.confidence >= SURE else 1 if is_likely else 2]
    yield f"{verdict} ({_confidence(cause.confidence)}). {clipped(cause.message)}"
    if cause.kind == "query" and not any(fix.query for fix in report.fixes):
        yield "No corrected query was found."
    # Some fact always makes a query match. A guess at one would only tempt the agent to report it.
    yield from _grounds(report, query, lambda fix: fix.kind == "query" or fix.confidence >= _LIKELY)


def of_missing_answer(report: Report, query: str) -> Iterator[ReplyPart]:
    """Why a tuple is missing, and the fixes that stand out."""
    layout, confidence = layout_of(report), report.cause and report.cause.confidence
    yield clipped(layout.headline) + (f" ({_confidence(confidence)})" if confidence and layout.heading else "")
    yield layout.doubt
    yield from _grounds(report, query, lambda _: True)
    yield from warnings(report.warnings)


def of_present_answer(report: WhyReport, query: str) -> Iterator[ReplyPart]:
    """Why a tuple is an answer: the cause, the first fix, the justifications, and then the other fixes."""
    names, confidence = Names({}, report.prefixes), report.cause and report.cause.confidence
    summary = clipped(summary_of(report)) + (f" ({_confidence(confidence)})" if confidence and report.fixes else "")
    yield f"{_STATUSES[report.status]} {summary}"
    if any(gap.reason == "limit" for gap in report.incomplete):
        yield "There may be more reasons and fixes than these."
    yield from _incompleteness(report)
    fixes = [of_fix(number, fix, names, query) for number, fix in enumerate(report.fixes, 1)]
    yield from fixes[:1]
    for number, justification in enumerate(report.justifications, 1):
        facts = (f"stored: {' '.join(map(names.short, fact))}" for fact in justification.stored)
        axioms = (f"axiom: {axiom}" for axiom in justification.axioms)
        yield "\n".join([f"Reason {number} of {len(report.justifications)}:", *short_list([*facts, *axioms])])
    yield from fixes[1:]
    yield from warnings(report.warnings)


def of_bad_input(error: InputError, query: str) -> Iterator[ReplyPart]:
    """What is wrong with a call, and for a query that does not parse the likeliest one that does."""
    is_syntax = bool(error.fixes or error.line) and type(error) is InputError
    yield "The query is broken: it does not parse. " * is_syntax + clipped(str(error))
    for fix in error.fixes[:1]:
        title = f"Fix 1 ({_confidence(fix.confidence)}): {clipped(fix.message)} It then parses, and has not been run."
        yield _with_query(title, query, fix.query)


def of_fix(number: int, fix: Fix, names: Names, query: str) -> ReplyPart:
    """A fix, with its query or its triples."""
    confidence = _confidence(fix.confidence)
    if fix.kind == "reasoning":
        return f"Fix {number} ({confidence}): Run the query with reasoning set to true."
    title = f"Fix {number}, of the {fix.kind} ({confidence}): {clipped(fix.message)}"
    if fix.query:
        return _with_query(f"{title} {rows_in_words(fix.rows)}" if fix.rows else title, query, fix.query)
    return "\n".join([title, *short_list([*changed_triples(fix, names)])])


def warnings(remarks: Iterable[str]) -> Iterator[str]:
    return (f"Warning: {clipped(remark, 320)}" for remark in remarks)


def short_list(lines: Sequence[str], most: int = _LIST_BYTES) -> list[str]:
    """The first lines, indented, and the number of the others."""
    shown = first_lines([f"  {clipped(line, 300)}" for line in lines], most)
    return [*shown, *[f"  … and {len(lines) - len(shown):,} more"] * (len(shown) < len(lines))]


def _grounds(report: Report, query: str, is_wanted: Callable[[Fix], bool]) -> Iterator[ReplyPart]:
    """The fixes that are more than a guess, how far the query matches, and what was not searched."""
    names = Names({}, report.prefixes)
    for number, (fix, prominence) in enumerate(zip(report.fixes, prominences(report), strict=True), 1):
        if prominence == "full" and is_wanted(fix):
            yield of_fix(number, fix, names, query)
    if trace := layout_of(report).trace:
        yield "\n".join(["How far the query matches:", *short_list([*_steps(trace, names)])])
    yield from _incompleteness(report)


def _incompleteness(report: Report) -> Iterator[str]:
    """What was not searched. The tools take no limit, so an agent is not told to raise it."""
    gaps = [gap for gap in report.incomplete if gap.reason != "limit"]
    return (f"Incomplete: {clipped(gap.message, 320)}" for gap in gaps[:3])


def _steps(trace: Sequence[TraceStep], names: Names) -> Iterator[str]:
    for step in trace:
        yield f"{'yes' if step.matches else 'NO '}  {' '.join(step.pattern.split())}"
        yield from (f"     stored: {' '.join(map(names.short, fact))}" for fact in step.instead[:2])


def _confidence(chance: float) -> str:
    # Rounded down, so that the number never claims more than the words do.
    return f"confidence {math.floor(round(100 * chance, 6)) / 100:.2f}"


def _with_query(title: str, query: str, corrected: str) -> Iterator[str]:
    """The wordings of a fix: with the corrected query, and with the changes that make it of the agent's own."""
    yield f"{title}\n```sparql\n{corrected.strip()}\n```"
    changes = short_list([*_changes(query, corrected)], _CHANGES_BYTES)
    yield "\n".join([title, "The corrected query is too long to show. It differs from yours in this:", *changes])


def _changes(query: str, corrected: str) -> Iterator[str]:
    """A sentence for each run of words that differs."""
    places = [*re.finditer(r"\S+", query)]
    old, new = [place[0] for place in places], corrected.split()
    # Only a long text has its common words passed over, which is quick and may join some runs.
    matcher = SequenceMatcher(None, old, new, autojunk=len(new) > _MOST_WORDS_COMPARED)
    for kind, start, end, new_start, new_end in matcher.get_opcodes():
        if kind == "equal":
            continue
        taken, put = (clipped(" ".join(words), _WORDS_BYTES) for words in (old[start:end], new[new_start:new_end]))
        offset = places[start].start() if start < len(places) else len(query)
        line, column = query.count("\n", 0, offset) + 1, offset - query.rfind("\n", 0, offset)
        change = f"write `{put}` for `{taken}`" if taken and put else f"add `{put}`" if put else f"remove `{taken}`"
        yield f"Line {line}, column {column}: {change}."
