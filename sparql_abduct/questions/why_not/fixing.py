"""The stage that gathers the candidates of every search, judges them, and states the fixes and the cause."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from sparql_abduct.errors import AbductError
from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.cause import NOT_FOUND, cause_of, findings_in_order, fixes_of, of_answer
from sparql_abduct.fixes.data.wrong_facts import wrong_facts
from sparql_abduct.fixes.diagnosis import Diagnosis
from sparql_abduct.fixes.judgement import judge
from sparql_abduct.fixes.ontology.candidates import ontology_candidates
from sparql_abduct.fixes.query.candidates import query_candidates
from sparql_abduct.fixes.signals import measured
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.fixes.unmended import unmended
from sparql_abduct.questions.why_not.clock import Clock
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.missing import missing_facts
from sparql_abduct.questions.why_not.ranking import Ranking
from sparql_abduct.questions.why_not.split_store import with_other_part
from sparql_abduct.results.result import Result
from sparql_abduct.store.base import CutReply


def with_fixes_and_cause(
    result: Result, situation: Situation, inquiry: Inquiry, ranking: Ranking | None, diagnosis: Diagnosis, clock: Clock
) -> Result:
    """Adds the one list of fixes, and the cause that follows from it."""
    if result.status == "answer":
        cause, fixes = of_answer(result, situation.known)
        return replace(result, cause=cause, fixes=fixes)
    if inquiry.module and inquiry.module.reader.cuts:
        # The part of a reply that was cut off may well hold the facts that seem to be missing.
        return replace(result, cause=NOT_FOUND)

    def proposed(search: Callable[[], Iterable[Candidate]]) -> list[Candidate]:
        """The candidates that a search gives before its time runs out or the store fails."""
        found: list[Candidate] = []
        with clock.optional(clock.deadline.remaining() / 2), suppress(AbductError, CutReply):
            found += search()
        return found

    missing = proposed(lambda: missing_facts(inquiry, situation, ranking))
    candidates = [
        *missing,
        *proposed(lambda: wrong_facts(situation, missing)),
        *proposed(lambda: query_candidates(situation, diagnosis)),
        *proposed(lambda: ontology_candidates(situation)),
    ]
    has_given_out = any(gap.reason in ("timeout", "store") for gap in result.incomplete)
    if not candidates and (not inquiry.is_settled or (has_given_out and not result.explanations)):
        return replace(result, cause=NOT_FOUND)
    candidates += unmended(situation)
    judged = judge(proposed(lambda: measured(candidates, situation)) or candidates)
    cause = cause_of(judged)
    findings = findings_in_order(result.findings, judged, cause)
    return with_other_part(replace(result, cause=cause, fixes=fixes_of(judged), findings=findings), situation, clock)
