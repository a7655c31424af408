"""Adds the findings about the query itself to a result."""

from dataclasses import replace

from sparql_abduct.fixes.diagnosis import Diagnosis
from sparql_abduct.fixes.ontology.axiom_faults import unused_axioms
from sparql_abduct.fixes.query.case import Case
from sparql_abduct.fixes.query.entailment_checking import EntailmentChecker
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.labelling import namer
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.results.result import Result
from sparql_abduct.sparql.conjunctive.counting import expects_none
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows, dropping_clauses, is_grouped

_MAY_BE_CUT = "These facts would make the query match the tuple, but its {} may still cut that row off."
_VALUE_STAYS = Incompleteness("limit", "Facts that would change the value of an aggregate were not searched for.")


def with_diagnosis(result: Result, inquiry: Inquiry, observer: Observer, is_searched: bool) -> Result:
    """`is_searched` is false where the search ran out of time."""
    question, options, name = inquiry.question, inquiry.question.options, namer(inquiry)
    query = question.query
    if not inquiry.is_answer and expects_none(query, question.answer):
        result = replace(result, status="unexplained", explanations=())
    if can_drop_rows(query) and result.explanations:
        result = replace(result, warnings=(*result.warnings, _MAY_BE_CUT.format(dropping_clauses(query))))
    # Whether the store returns the row decides the status, with findings or without.
    if not options.findings and not (can_drop_rows(query) and (inquiry.is_answer or is_grouped(query.body))):
        return result
    deadline = inquiry.deadline
    # A search that was stopped may have left large requests waiting in its module.
    modules: dict[tuple[str, ...], Module] = (
        {inquiry.observation.graphs: inquiry.module} if inquiry.module and is_searched else {}
    )
    case = Case(question.query, question.answer, question.written, question.prefixes)
    checker = EntailmentChecker(inquiry.reasoner, observer.observations, modules, deadline)
    diagnosis = Diagnosis(inquiry.reasoner, case, checker, name, deadline)
    omissions = [] if inquiry.is_answer else inquiry.omissions()
    diagnosis.run(True if inquiry.is_answer else False if inquiry.abducer else None)
    findings = (*diagnosis.findings, *result.findings)
    if omissions:
        wanted = inquiry.observation.predicates.union(case.constants) - diagnosis.matched_names
        findings += (*unused_axioms(case, inquiry.reasoner.tbox, omissions, wanted, name),)
    if diagnosis.is_returned:
        return replace(result, status="answer", explanations=(), findings=(), incomplete=())
    if diagnosis.is_returned is False:
        incomplete = (*result.incomplete, *[_VALUE_STAYS] * (not diagnosis.is_cut_off))
        result = replace(
            result, status="unexplained", is_cut_off=diagnosis.is_cut_off, proof=None, incomplete=incomplete
        )
    warnings = (*result.warnings, *diagnosis.warnings)
    return replace(result, findings=findings if options.findings else (), warnings=warnings)
