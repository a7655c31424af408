"""The candidates that blame the query: its best few repairs, and the faults that have no correction."""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.diagnosis import Diagnosis
from sparql_abduct.fixes.query.repair_checking import Repair
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.results.model import Finding, Fix

# A corrected query returns the tuple. The measures of its edits take from this.
CORRECTED = Signal("corrected-query", 6)
# The query has a fault that is evident, though no corrected query returns the tuple.
UNCORRECTED = Signal("fault-without-correction", 3)
_OF_OTHERS = ("conflict", "aggregate", "same-individual", "different-names", "required-pattern")
_OF_ONTOLOGY = ("one-way-axiom", "missing-axiom", "open-world", "ignored-axiom")


def query_candidates(situation: Situation, diagnosis: Diagnosis) -> Iterator[Candidate]:
    """One candidate for each repair, and one for the faults that have none."""
    findings = [each for each in situation.report.findings if each.kind not in _OF_ONTOLOGY]
    for repair in diagnosis.repairs:
        own = [each for each in findings if _tells_of(each, repair)]
        findings = [each for each in findings if each not in own]
        yield _of_repair(repair, own)
    if ruled := next(
        (each.fixes[0] for each in diagnosis.repairs if len(each.fixes) == 1 and each.fixes[0].ruling), None
    ):
        yield Candidate("query", ruled.finding.message, ruled.ruling)
    for each in findings:
        if each.query:
            yield Candidate(
                "query", each.message, (CORRECTED.of(),), Fix("query", each.message, query=each.query), (each,)
            )
    if faults := tuple(each for each in findings if not each.query and each.kind not in _OF_OTHERS):
        yield Candidate("query", faults[0].message, (UNCORRECTED.of(),), findings=faults)


def _tells_of(finding: Finding, repair: Repair) -> bool:
    if repair.changes_tuple:
        return any(finding.message.endswith(fix.finding.message) for fix in repair.fixes)
    return finding.query == repair.corrected.query.text


def _of_repair(repair: Repair, findings: list[Finding]) -> Candidate:
    measures = (CORRECTED.of(), *(measure for fix in repair.fixes for measure in fix.measures))
    sentence = " ".join(dict.fromkeys(fix.finding.message for fix in repair.fixes))
    fix = None if repair.changes_tuple else Fix("query", sentence, query=repair.corrected.query.text)
    return Candidate("query", sentence, measures, fix, tuple(findings))
