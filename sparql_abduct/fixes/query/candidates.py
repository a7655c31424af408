"""The candidates that blame the query."""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.diagnosis import Diagnosis
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.results.model import Finding, Fix

CORRECTED = Signal("corrected-query", 5)
LOOSENED = Signal("made-optional", -1)
UNCORRECTED = Signal("fault-without-correction", 4)
_OF_OTHERS = ("conflict", "aggregate", "same-individual", "different-names", "required-pattern")
_OF_ONTOLOGY = ("one-way-axiom", "missing-axiom", "open-world", "ignored-axiom")


def query_candidates(situation: Situation, diagnosis: Diagnosis) -> Iterator[Candidate]:
    """One candidate for each corrected query, and one for each fault that has none."""
    by_query: dict[str, list[Finding]] = {}
    for finding in situation.report.findings:
        if finding.query:
            by_query.setdefault(finding.query, []).append(finding)
        elif finding.kind not in (*_OF_OTHERS, *_OF_ONTOLOGY):
            yield Candidate("query", finding.message, (UNCORRECTED.of(),), findings=(finding,))
    for rank, (query, findings) in enumerate(by_query.items()):
        first = findings[0]
        measure = LOOSENED.of() if first.kind == "required-pattern" else CORRECTED.of(1 - rank / 5)
        yield Candidate("query", first.message, (measure,), Fix("query", first.message, query=query), tuple(findings))
