"""A result in plain sentences, for someone who has never heard of abduction. It opens with the cause and the fixes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.changes import changed_triples, how_to_apply, query_heading
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.layout import BROADER_QUERIES, MAY_BE_INCOMPLETE, Layout, ShownFix, layout_of
from sparql_abduct.results.model import Choice, Explanation, Finding, Proof, Report, TraceStep
from sparql_abduct.results.names import PlainNames
from sparql_abduct.results.prose import AGAINST, counted, indented, listed, printable
from sparql_abduct.results.sentences import Sentences, sentences_of
from sparql_abduct.results.shown_terms import terms_shown
from sparql_abduct.results.verdict import guesses_heading, is_judged

_VERDICTS = {
    "agreed": "The owlrl reasoner agrees.",
    "disagreed": "The owlrl reasoner DISAGREES with this explanation.",
    "outside OWL 2 RL": "The owlrl reasoner cannot check this, as it needs axioms outside OWL 2 RL.",
}
_REASONS_SHOWN = 3
_OTHERS_SHOWN = 3


def write(report: Report) -> str:
    paragraphs = ("\n".join(lines) for lines in _Text(report).paragraphs())
    return printable("\n\n".join(filter(None, paragraphs))) + "\n"


class _Text:
    """The writer of one result."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._is_judged = is_judged(report)
        self._names = PlainNames(report.labels, report.prefixes, terms_shown(report))
        self._given: set[str] = set()

    def paragraphs(self) -> Iterator[Iterable[str]]:
        report, layout = self._report, layout_of(self._report)
        yield filter(None, [layout.headline, layout.doubt])
        yield from self._fixes(layout.fixes)
        if layout.trace:
            yield ["How far the query matches:"] * self._is_judged + indented(self._trace(layout.trace))
        if report.proof:
            yield ["It follows from:", *indented(self._proof(report.proof, self._sentences()))]
        for finding, following in zip_longest(layout.findings, layout.findings[1:]):
            # One query may mend several faults.
            yield self._finding(
                replace(finding, query=None) if following and following.query == finding.query else finding
            )
        yield from self._explanations(layout)
        for aside in layout.asides:
            yield [f"Aside: {aside.message}"]
        if report.relaxations:
            yield [f"{BROADER_QUERIES}:"]
            yield from map(_relaxation, report.relaxations)
        if layout.gaps:
            yield [f"{MAY_BE_INCOMPLETE}:", *indented(f"- {gap.message}" for gap in layout.gaps)]
        if layout.warnings:
            yield [f"Warning: {warning}" for warning in layout.warnings]

    def _sentences(self, suggested: Sequence[Triple] = ()) -> Sentences:
        return Sentences(self._names, self._report.blank_nodes, suggested)

    def _trace(self, steps: Sequence[TraceStep]) -> Iterator[str]:
        for step in steps:
            yield f"{'yes' if step.matches else 'NO '}  {step.pattern}"
            if not step.definition or step.span is None:
                yield from indented((f"stored: {self._sentences().fact(fact)}" for fact in step.instead), 5)
            yield from indented(self._trace(step.definition), 5)

    def _fixes(self, fixes: Sequence[ShownFix]) -> Iterator[Iterable[str]]:
        has_said_how = False
        for shown in (each for each in fixes if each.prominence == "full"):
            # One update shows how to get the others.
            how = "" if has_said_how and shown.fix.has_update else how_to_apply(shown.fix, shown.number)
            has_said_how |= shown.fix.has_update
            title = f"Fix {shown.number} ({shown.likelihood}): {shown.fix.message}"
            yield [title, *indented(filter(None, [*self._fix(shown), how]))]
        if guesses := [f"Fix {each.number}: {each.fix.message}" for each in fixes if each.prominence == "guess"]:
            yield [f"{guesses_heading(len(guesses))}:", *indented(guesses)]

    def _fix(self, shown: ShownFix) -> Iterator[str]:
        fix = shown.fix
        yield from changed_triples(fix, self._names)
        if fix.query:
            yield query_heading(fix)
            yield from indented([fix.query.strip()])
        yield shown.rows
        if self._report.answer and fix.kind == "query":
            yield "The expected answer is in its result."
        yield from self._evidence(shown.evidence)
        if entry := shown.explanation:
            if entry.choices and (entry.count or 0) > 1:
                yield f"Other facts would give the row too. To list them, use --family {id_of(entry)}."
            yield from self._workings(entry, sentences_of(entry, self._names, self._report.blank_nodes)[0])

    def _explanations(self, layout: Layout) -> Iterator[Iterable[str]]:
        if layout.lead:
            yield [layout.lead + " (+ marks a fact to add):" * bool(layout.explanations)]
        for rank, explanation in enumerate(layout.explanations, 1):
            first, *rest = self._explanation(explanation)
            # Beside fixes, a number would be taken for one of theirs.
            number = "   * " if self._is_judged else f"{rank:>3}. "
            yield [number + first, *indented(rest, len(number))]
        if layout.footnote:
            yield [layout.footnote]

    def _explanation(self, explanation: Explanation) -> Iterator[str]:
        sentences, lines = sentences_of(explanation, self._names, self._report.blank_nodes)
        yield from lines
        yield from self._evidence(explanation.reasons)
        yield from self._choices(explanation)
        yield from self._workings(explanation, sentences)

    def _evidence(self, reasons: Sequence[str]) -> Iterator[str]:
        """The first few reasons that have not been given yet, and then the first objection."""
        new = [reason for reason in reasons if reason not in self._given]
        objections = [reason for reason in new if reason.startswith(AGAINST)][:1]
        support = [reason for reason in new if not reason.startswith(AGAINST)][:_REASONS_SHOWN]
        self._given.update(support, objections)
        yield from (f"Evidence: {reason}" for reason in support[:1])
        yield from indented(support[1:], len("Evidence: "))
        yield from objections

    def _choices(self, explanation: Explanation) -> Iterator[str]:
        for variable, choice in explanation.choices.items():
            yield self._choice(explanation.example.get(variable, variable), choice)
        if explanation.choices and explanation.count is not None:
            count = ("" if explanation.count_is_exact else "at least ") + counted(explanation.count, "variant")
            yield f"This has {count}. To list them, use --family {id_of(explanation)}."

    def _workings(self, explanation: Explanation, sentences: Sentences) -> Iterator[str]:
        """An explanation's proof and its verification."""
        if explanation.proof:
            yield "It then follows from:"
            yield from indented(self._proof(explanation.proof, sentences))
        if explanation.verification:
            yield _VERDICTS[explanation.verification]

    def _choice(self, first: str, choice: Choice) -> str:
        label = self._names.verb if choice.kind == "property" else self._names.label
        others = [label(term) for term in choice.sample if term != first][:_OTHERS_SHOWN]
        if (rest := choice.count - len(others) - (first in choice.sample)) > 0:
            others.append(counted(rest, choice.kind).replace(" ", " more " if others else " ", 1))
        if not others:
            return f"Only {label(first)} fits."
        return f"In place of {label(first)}, the query would also accept {listed(others, 'or')}."

    def _proof(self, proof: Proof, sentences: Sentences) -> list[str]:
        return [
            *(f"added    {sentences.fact(fact)}" for fact in proof.assumed),
            *(f"stored   {sentences.fact(fact)}" for fact in proof.stored),
            *self._axioms(proof.axioms),
            *(f"implied  {sentences.fact(fact)}" for fact in proof.implied),
        ]

    def _axioms(self, axioms: Iterable[str]) -> Iterator[str]:
        return (f"axiom    {self._report.axioms_in_words.get(axiom, axiom)}" for axiom in axioms)

    def _finding(self, finding: Finding) -> Iterator[str]:
        sentences, cause = self._sentences(finding.candidate), self._report.cause
        is_said = cause and finding.message in cause.message
        if finding.kind == "needs-reasoning" and cause and cause.kind == "reasoning":
            is_said = True
        if not is_said:
            yield finding.message
        elif finding.stored or finding.axioms:
            yield "This rests on:"
        if not (finding.kind == "needs-reasoning" and self._report.proof):
            yield from indented(f"needed   {sentences.fact(fact)}" for fact in finding.candidate)
            yield from indented(f"stored   {sentences.fact(fact)}" for fact in finding.stored)
            yield from indented(self._axioms(finding.axioms))
        if finding.query:
            yield from indented(["This query returns it:", *indented([finding.query.strip()])])


def _relaxation(relaxation: Mapping[str, Any]) -> Iterator[str]:
    yield f"  - {relaxation['edit']} ({counted(relaxation['answers'], 'answer')}, {relaxation['gained']} gained)"
    yield from indented([relaxation["query"].strip()], 4)
