"""The terms that a result shows to a reader, which are those that need a label."""

from collections.abc import Iterable, Iterator
from itertools import chain

from sparql_abduct.logic.terms import Term
from sparql_abduct.results.model import Report, TraceStep
from sparql_abduct.results.names import terms_in


def terms_shown(report: Report) -> dict[Term, None]:
    """The terms that the report shows, the weightiest first, for when only some can be looked up."""
    entries = report.explanations
    proofs = [proof for proof in (report.proof, *(entry.proof for entry in entries)) if proof]
    groups = chain(
        [terms_in(report.cause.message)] if report.cause else [],
        (fact for fix in report.fixes for fact in (*fix.delete, *fix.insert)),
        (terms_in(sentence) for fix in report.fixes for sentence in (fix.message, *fix.reasons)),
        _in_steps(report.trace),
        dict.fromkeys(fact for entry in entries for fact in entry.facts),
        (choice.sample for entry in entries for choice in entry.choices.values()),
        (fact for proof in proofs for fact in (*proof.stored, *proof.implied)),
        (fact for finding in report.findings for fact in (*finding.candidate, *finding.stored)),
        map(terms_in, dict.fromkeys(reason for entry in entries for reason in entry.reasons)),
    )
    return dict.fromkeys(chain.from_iterable(groups))


def _in_steps(steps: Iterable[TraceStep]) -> Iterator[Iterable[Term]]:
    for step in steps:
        yield from step.instead
        yield from (terms_in(each.pattern) for each in step.definition)
        yield from _in_steps(step.definition)
