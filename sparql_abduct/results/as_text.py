"""A result in plain sentences, for someone who has never heard of abduction."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from sparql_abduct.results.identity import id_of
from sparql_abduct.results.model import Choice, Explanation, Finding, Proof, Report
from sparql_abduct.results.names import Names
from sparql_abduct.results.prose import counted, indented, printable
from sparql_abduct.results.sentences import Sentences

_VERDICTS = {
    "agreed": "The owlrl reasoner agrees.",
    "disagreed": "The owlrl reasoner DISAGREES with this explanation.",
    "outside OWL 2 RL": "The owlrl reasoner cannot check this, as it needs axioms outside OWL 2 RL.",
}


def write(report: Report) -> str:
    names = Names(report.labels, report.prefixes)
    paragraphs = ["\n".join(lines) for lines in _paragraphs(report, names)]
    return printable("\n\n".join(paragraphs)) + "\n"


def _paragraphs(report: Report, names: Names) -> Iterator[Iterable[str]]:
    yield [_headline(report)]
    if report.proof:
        yield ["It follows from:", *indented(_proof(report.proof, Sentences(names, report.blank_nodes)))]
    for finding in report.findings:
        yield _finding(finding, Sentences(names, report.blank_nodes, finding.candidate))
    if report.explanations:
        lead = "If the query is as you meant it, facts are missing." if report.findings else "Facts are missing."
        each = "this" if len(report.explanations) == 1 else "any one of these"
        yield [f"{lead} Adding {each} would make it an answer (+ marks a fact to add):"]
    elif report.status != "answer" and not report.is_cut_off:
        yield [_dead_end(report)]
    for rank, explanation in enumerate(report.explanations, 1):
        first, *rest = _explanation(explanation, names, report)
        number = f"{rank:>3}. "
        yield [number + first, *indented(rest, len(number))]
    if report.relaxations:
        yield ["These broader queries return it:"]
        yield from map(_relaxation, report.relaxations)
    if report.incomplete:
        yield ["This result may be incomplete:", *indented(f"- {gap.message}" for gap in report.incomplete)]
    if report.warnings:
        yield [f"Warning: {warning}" for warning in report.warnings]


def _headline(report: Report) -> str:
    if report.status == "answer":
        return "The expected answer follows from the data and the ontology. No fact is missing."
    if report.is_cut_off:
        return "The query matches the expected answer, but its LIMIT or OFFSET cuts that row off. No fact is missing."
    if any(gap.reason != "limit" for gap in report.incomplete):
        return "The expected answer was not found to follow from the data and the ontology."
    return "The expected answer does not follow from the data and the ontology."


def _dead_end(report: Report) -> str:
    if not report.complete:
        return "No facts were found that would make it an answer."
    if report.max_size is None:
        return "No facts over the allowed classes and properties would make it an answer."
    verdict = f"No addition of up to {counted(report.max_size, 'fact')} would make it an answer."
    if report.findings:
        return verdict
    return f"{verdict} A larger maximum size, or more abducible classes and properties, may find one."


def _explanation(explanation: Explanation, names: Names, report: Report) -> Iterator[str]:
    values = [placeholder for condition in explanation.conditions for placeholder in condition.example]
    sentences = Sentences(names, report.blank_nodes, explanation.facts, values)
    for fact in explanation.facts:
        yield f"+ {sentences.fact(fact, last_mention=explanation.proof is None)}"
    for condition in explanation.conditions:
        nickname = sentences.nicknames.get
        expression = names.expression(condition.expression)
        for placeholder in condition.example:
            expression = re.sub(rf"\?{re.escape(placeholder[2:])}\b", nickname(placeholder, placeholder), expression)
        example = ", ".join(f"{nickname(p, p)} = {names.short(value)}" for p, value in condition.example.items())
        yield f"where {expression}" + (f", for example {example}" if example else "")
    for number, (variable, choice) in enumerate(explanation.choices.items()):
        yield f"{'  and' if number else 'where'} {variable} is {_choice(choice, names)}"
    if explanation.choices and explanation.count is not None:
        count = ("" if explanation.count_is_exact else "at least ") + counted(explanation.count, "explanation")
        yield f"This stands for {count} (family {id_of(explanation)})."
    if explanation.proof:
        member = ", ".join(f"{variable} = {names.label(term)}" for variable, term in explanation.example.items())
        yield f"With {member}, it then follows from:" if member else "It then follows from:"
        yield from indented(_proof(explanation.proof, sentences))
    if explanation.verification:
        yield _VERDICTS[explanation.verification]


def _choice(choice: Choice, names: Names) -> str:
    sample = ", ".join(map(names.label, choice.sample))
    if choice.count == len(choice.sample) == 1:
        return sample
    among = f"one of {counted(choice.count, choice.kind)}"
    if not sample:
        return among
    return f"{among}: {sample}" if len(choice.sample) >= choice.count else f"{among}, such as {sample}"


def _proof(proof: Proof, sentences: Sentences) -> list[str]:
    return [
        *(f"added    {sentences.fact(fact)}" for fact in proof.assumed),
        *(f"stored   {sentences.fact(fact)}" for fact in proof.stored),
        *(f"axiom    {axiom}" for axiom in proof.axioms),
        *(f"implied  {sentences.fact(fact)}" for fact in proof.implied),
    ]


def _finding(finding: Finding, sentences: Sentences) -> Iterator[str]:
    yield f"Finding ({finding.kind}): {finding.message}"
    yield from indented(f"needed   {sentences.fact(fact)}" for fact in finding.candidate)
    yield from indented(f"stored   {sentences.fact(fact)}" for fact in finding.stored)
    yield from indented(f"axiom    {axiom}" for axiom in finding.axioms)
    if finding.query:
        yield "  This query returns it:"
        yield from indented([finding.query.strip()], 4)


def _relaxation(relaxation: Mapping[str, Any]) -> Iterator[str]:
    yield f"  - {relaxation['edit']} ({counted(relaxation['answers'], 'answer')}, {relaxation['gained']} gained)"
    yield from indented([relaxation["query"].strip()], 4)
