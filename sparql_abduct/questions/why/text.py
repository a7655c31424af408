"""A result of why in plain sentences: the cause, the ways in which the tuple follows, and the fixes."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from sparql_abduct.questions.why.model import WhyReport
from sparql_abduct.results.changes import changed_triples, how_to_apply, query_heading
from sparql_abduct.results.formats.display import fix_display, gaps_as_json
from sparql_abduct.results.layout import MAY_BE_INCOMPLETE
from sparql_abduct.results.model import Fix
from sparql_abduct.results.names import PlainNames
from sparql_abduct.results.prose import counted, indented, listed, printable
from sparql_abduct.results.sentences import Sentences
from sparql_abduct.results.shown_terms import terms_shown
from sparql_abduct.results.verdict import doubt_of, heading_of, likelihood_of, rows_in_words

_TRIPLES_SHOWN = 12
# Below this confidence, "a weak guess" would be the wrong words for a removal that is known to work.
_POSSIBLE = 0.2


def write(report: WhyReport) -> str:
    paragraphs = ("\n".join(filter(None, lines)) for lines in _paragraphs(report))
    return printable("\n\n".join(filter(None, paragraphs))) + "\n"


def display_of(report: WhyReport) -> dict[str, Any]:
    """The words of the text that the page shows too."""
    return {
        "verdict": _verdict(report),
        "summary": summary_of(report),
        "heading": heading_of(report),
        "doubt": _doubt(report),
        "fixes": [fix_display(fix) | {"likelihood": _likelihood(fix), "prominence": "full"} for fix in report.fixes],
        "incomplete": MAY_BE_INCOMPLETE if report.incomplete else "",
        "gaps": gaps_as_json(report.incomplete),
    }


def summary_of(report: WhyReport) -> str:
    """The cause, after the words that say how sure it is."""
    return ": ".join(filter(None, [heading_of(report), report.cause.message if report.cause else ""]))


def _verdict(report: WhyReport) -> str:
    """Whether the tuple is an answer, in words that follow its name. With no tuple, a whole sentence."""
    if report.status == "unknown":
        return "was not found to be an answer" if report.answer else "No match was found"
    if report.status == "missing":
        return "is not an answer" if report.answer else "Nothing matches the query"
    count = "at least " * (not report.complete) + counted(len(report.justifications), "reason")
    return ("is an answer" if report.answer else "The query has a match") + f" for {count}" * bool(
        report.justifications
    )


def _doubt(report: WhyReport) -> str:
    return doubt_of(report) if report.cause and report.fixes else ""


def _likelihood(fix: Fix) -> str:
    return likelihood_of(fix.confidence) if fix.confidence >= _POSSIBLE else "unlikely"


def _paragraphs(report: WhyReport) -> Iterator[Iterable[str]]:
    stored = chain.from_iterable(fact for each in report.justifications for fact in each.stored)
    names = PlainNames(report.labels, report.prefixes, [*terms_shown(report), *report.answer.values(), *stored])
    row = listed(list(map(names.label, report.answer.values())))
    subject = f"The row with {row}" if len(report.answer) > 1 else row
    yield [f"{subject} {_verdict(report)}.".strip(), summary_of(report), _doubt(report)]
    summary = report.cause.message if report.cause else ""
    yield (each.message for each in report.findings if each.message != summary)
    sentences = Sentences(names, report.blank_nodes)
    fixes = list(_fixes(report, names))
    # Where a fault was found, its fix comes before the reasons, which may be many.
    leading = 1 if heading_of(report) else 0
    yield from fixes[:leading]
    for number, justification in enumerate(report.justifications, 1):
        facts = (f"stored   {sentences.fact(fact)}" for fact in justification.stored)
        axioms = (f"axiom    {report.axioms_in_words.get(axiom, axiom)}" for axiom in justification.axioms)
        yield [f"Reason {number}:", *indented([*facts, *axioms] or ["The query itself gives it, whatever is stored."])]
    yield from fixes[leading:]
    if report.incomplete:
        yield [f"{MAY_BE_INCOMPLETE}:", *indented(f"- {gap.message}" for gap in report.incomplete)]
    yield (f"Warning: {warning}" for warning in report.warnings)


def _fixes(report: WhyReport, names: PlainNames) -> Iterator[Iterable[str]]:
    first_update = next((fix for fix in report.fixes if fix.has_update), None)
    for number, fix in enumerate(report.fixes, 1):
        # One update shows how to get the others.
        how = how_to_apply(fix, number) if fix is first_update or not fix.has_update else ""
        yield [
            f"Fix {number} ({_likelihood(fix)}): {fix.message}",
            *indented([*_change(fix, names), *fix.reasons, how]),
        ]


def _change(fix: Fix, names: PlainNames) -> Iterator[str]:
    lines = list(changed_triples(fix, names))
    yield from lines[:_TRIPLES_SHOWN]
    if lines[_TRIPLES_SHOWN:]:
        yield f"… and {len(lines) - _TRIPLES_SHOWN:,} more, which the update and the JSON have."
    if fix.query:
        yield query_heading(fix)
        yield from indented([fix.query.strip()])
    if fix.rows:
        yield rows_in_words(fix.rows)
