"""Adds the findings about the query itself to a result."""

from collections.abc import Set
from dataclasses import replace

from sparql_abduct.fixes.diagnosis import Diagnosis
from sparql_abduct.fixes.ontology.axiom_faults import unused_axioms
from sparql_abduct.fixes.query.store_comparison import StoreComparison
from sparql_abduct.fixes.query.stored_paths import with_stored_path
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.omitted_axioms import bearing_omissions
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.layout import ADDED_FACTS
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.results.result import Result
from sparql_abduct.sparql.conjunctive.counting import expects_none
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows, dropping_clauses
from sparql_abduct.sparql.text.grouping import is_grouped

_MAY_BE_CUT = ADDED_FACTS + ", but its {} may still cut the row off."
_VALUE_STAYS = Incompleteness("limit", "Facts that would change the value of an aggregate were not searched for.")


def with_diagnosis(result: Result, inquiry: Inquiry, diagnosis: Diagnosis, idle: Set[Omission]) -> Result:
    """Adds the faults of the query, and lets the store's run of the whole query overrule the status."""
    question, options, query = inquiry.question, inquiry.question.options, inquiry.question.query
    if not inquiry.is_answer and expects_none(query, question.answer):
        result = replace(result, status="unexplained", explanations=())
    if can_drop_rows(query) and result.explanations:
        result = replace(result, warnings=(*result.warnings, _MAY_BE_CUT.format(dropping_clauses(query))))
    store_decides_status = can_drop_rows(query) and (inquiry.is_answer or is_grouped(query.body))
    if not (options.findings or store_decides_status):
        return result

    case = diagnosis.case
    diagnosis.run(inquiry.is_answer if inquiry.is_settled else None)
    findings = (*diagnosis.findings, *result.findings)
    if not inquiry.is_answer and (omissions := bearing_omissions(inquiry, idle)):
        wanted = inquiry.observation.predicates.union(case.constants) - diagnosis.matched_names
        findings += (*unused_axioms(case, inquiry.reasoner.tbox, omissions, wanted, inquiry.name),)

    if diagnosis.is_returned:
        return replace(result, status="answer", explanations=(), findings=(), incomplete=())
    if diagnosis.is_returned is False:
        incomplete = result.incomplete if diagnosis.is_cut_off else (*result.incomplete, _VALUE_STAYS)
        result = replace(
            result, status="unexplained", is_cut_off=diagnosis.is_cut_off, proof=None, incomplete=incomplete
        )
    warnings = (*result.warnings, *diagnosis.warnings)
    return replace(result, findings=findings if options.findings else (), warnings=warnings)


def with_store_comparison(result: Result, inquiry: Inquiry) -> tuple[Result, bool]:
    """Lets the store decide where the outcome hangs on its way with literals. Also says whether it could be asked."""
    question = inquiry.question
    comparison = StoreComparison(inquiry.decision, question.query, question.answer, question.prefixes)
    return comparison.applied_to(result, with_findings=question.options.findings)


def with_stored_paths(result: Result, inquiry: Inquiry) -> Result:
    """Adds a query for the store alone to the finding that the tuple needs reasoning, where a path can do that."""
    reasoner, question = inquiry.reasoner, inquiry.question
    stored = StoredAnswers(reasoner.store, reasoner.graphs, inquiry.deadline)
    findings = (with_stored_path(finding, question.query, question.answer, stored) for finding in result.findings)
    return replace(result, findings=tuple(findings))
