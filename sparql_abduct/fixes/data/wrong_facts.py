"""The candidates that replace or remove a stored fact."""

from collections.abc import Iterator, Sequence

from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.results.model import Fix

DUPLICATE = Signal("duplicate-individual", 3)


def wrong_facts(situation: Situation, missing: Sequence[Candidate]) -> Iterator[Candidate]:
    """The changes of stored facts that give the tuple. `missing` has the candidates that only add facts."""
    for finding in situation.report.findings:
        if finding.kind == "same-individual":
            fix = Fix("data", finding.message, insert=finding.candidate)
            yield Candidate("data", finding.message, (DUPLICATE.of(),), fix, (finding,))
