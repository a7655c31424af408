"""The first screen of a result as HTML, for a notebook. It has no script, and takes the notebook's colours."""

from collections.abc import Sequence
from html import escape

from sparql_abduct.results.changes import changed_triples, how_to_apply, query_heading
from sparql_abduct.results.layout import ShownFix, layout_of
from sparql_abduct.results.model import Explanation, Finding, Report, TraceStep
from sparql_abduct.results.names import PlainNames
from sparql_abduct.results.prose import counted
from sparql_abduct.results.sentences import Sentences, sentences_of
from sparql_abduct.results.shown_terms import terms_shown
from sparql_abduct.results.verdict import guesses_heading, is_judged

_ENTRIES_SHOWN = 5
_LIST = "list-style:none;margin:.4em 0;padding-left:1.2em"
_MARKS = {True: '<b style="color:#2e9e5b">✓</b>', False: '<b style="color:#d9534f">✗</b>'}


def write(report: Report) -> str:
    layout, names = layout_of(report), PlainNames(report.labels, report.prefixes, terms_shown(report))
    entries = "".join(_entry(entry, names, report) for entry in layout.explanations[:_ENTRIES_SHOWN])
    rest = len(layout.explanations) - _ENTRIES_SHOWN
    notes = [
        *[f"{rest} more are in explanations."] * (rest > 0),
        layout.footnote,
        *(finding.message for finding in layout.asides),
        *(gap.message for gap in layout.gaps),
        *layout.warnings,
    ]
    parts = [
        f"<p><b>{escape(layout.headline)}</b></p>",
        f"<p>{escape(layout.doubt)}</p>" * bool(layout.doubt),
        *(_fix(shown, names) for shown in layout.fixes if shown.prominence == "full"),
        _guesses([shown for shown in layout.fixes if shown.prominence == "guess"], names),
        _trace(layout.trace, Sentences(names, report.blank_nodes)),
        *(_finding(finding, layout.headline) for finding in layout.findings),
        f"<p>{escape(layout.lead)}{':' * bool(entries)}</p>" * bool(layout.lead),
        (f"<ul>{entries}</ul>" if is_judged(report) else f"<ol>{entries}</ol>") * bool(entries),
        *(f'<p style="opacity:.7">{escape(note)}</p>' for note in notes if note),
    ]
    return f"<div>{''.join(parts)}</div>"


def _fix(shown: ShownFix, names: PlainNames) -> str:
    fix = shown.fix
    title = f"<p><b>Fix {shown.number}</b> ({shown.likelihood}): {escape(fix.message)}</p>"
    change = fix.query or "\n".join(changed_triples(fix, names))
    notes = filter(None, [shown.rows, *shown.evidence, how_to_apply(fix, shown.number)])
    parts = [
        title,
        f"<p>{query_heading(fix)}</p>" * bool(fix.query),
        f"<pre>{escape(change)}</pre>" * bool(change),
        f"<p><small>{'<br>'.join(map(escape, notes))}</small></p>",
    ]
    return "".join(parts)


def _guesses(guesses: Sequence[ShownFix], names: PlainNames) -> str:
    fixes = "".join(_fix(shown, names) for shown in guesses)
    return f"<details><summary>{guesses_heading(len(guesses))}</summary>{fixes}</details>" * bool(guesses)


def _trace(steps: Sequence[TraceStep], sentences: Sentences) -> str:
    def item(step: TraceStep) -> str:
        pattern = f"<code>{escape(step.pattern)}</code>" if step.span else escape(step.pattern)
        stored = "".join(f"<br><small>stored: {escape(sentences.fact(fact))}</small>" for fact in step.instead)
        return f"<li>{_MARKS[step.matches]} {pattern}{stored}{_trace(step.definition, sentences)}</li>"

    return f'<ul style="{_LIST}">{"".join(map(item, steps))}</ul>' if steps else ""


def _finding(finding: Finding, headline: str) -> str:
    message = "" if finding.message in headline else f"<p>{escape(finding.message)}</p>"
    return message + (f"<p>This query returns it:</p><pre>{escape(finding.query)}</pre>" if finding.query else "")


def _entry(entry: Explanation, names: PlainNames, report: Report) -> str:
    lines = [f"<b>{escape(line)}</b>" for line in sentences_of(entry, names, report.blank_nodes)[1]]
    notes = [*entry.reasons, *[f"One of {counted(entry.count or 0, 'variant')}."] * bool(entry.choices)]
    return f"<li>{'<br>'.join([*lines, *(f'<small>{escape(note)}</small>' for note in notes)])}</li>"
