"""Adds the broader queries that return the tuple to a result."""

from dataclasses import replace

from sparql_abduct.questions.exploration.relaxation import relaxations
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.results.result import Result


def with_relaxations(result: Result, inquiry: Inquiry) -> Result:
    question, deadline = inquiry.question, inquiry.deadline
    found = relaxations(
        inquiry.reasoner, question.query, question.answer, question.prefixes, deadline, question.options.language
    )
    warnings = () if deadline.remaining() else ("The time ran out, so there may be more relaxations.",)
    return replace(result, relaxations=found, warnings=(*result.warnings, *warnings))
