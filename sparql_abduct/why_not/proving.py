"""Adds proofs to a result, or the conflicts that left it without an explanation."""

from dataclasses import replace

from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.results.result import Result
from sparql_abduct.why_not.entries import ground_facts
from sparql_abduct.why_not.evidence import Evidence
from sparql_abduct.why_not.inquiry import Inquiry
from sparql_abduct.why_not.labelling import namer


def with_evidence(result: Result, inquiry: Inquiry, deadline: Deadline) -> Result:
    options = inquiry.question.options
    evidence = Evidence(inquiry, namer(inquiry), deadline)
    if result.status == "unexplained":
        return replace(result, findings=tuple(evidence.conflicts())) if options.findings else result
    if not options.proofs:
        return result
    if result.status == "answer":
        return replace(result, proof=evidence.proof([]))
    entries = list(result.explanations)
    try:
        for position, entry in enumerate(entries):
            entries[position] = replace(entry, proof=evidence.proof(ground_facts(entry)))
    except OutOfTime:
        inquiry.is_out_of_time = True
    return replace(result, explanations=tuple(entries))
