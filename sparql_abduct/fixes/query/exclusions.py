"""The finding `excluded`: the patterns match, and MINUS, NOT EXISTS or !BOUND throws the match away."""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.query_fixes import LOOSENING, QueryFix
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.edits import TextEdit, asking
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import (
    Exists,
    Filter,
    Minus,
    Operation,
    SparqlExpression,
    conjuncts,
    in_scope,
    variables_of,
)


def exclusions(case: Case) -> Iterator[QueryFix]:
    """The removal of each negated pattern. Only running the query shows which of them matches."""
    for part in case.parts:
        if isinstance(part, Minus):
            yield _exclusion(case, part, TextEdit(part.span, (part.group.span,)))
    for _, test in case.tests:
        if edit := affirmation(test):
            yield _exclusion(case, test, edit)


def affirmation(test: SparqlExpression) -> TextEdit | None:
    """The edit that turns a negated pattern into a required one. None for any other test."""
    if isinstance(test, Exists):
        return TextEdit(test.span, ("EXISTS ", test.group.span)) if test.negated else None
    if isinstance(test, Operation) and test.operator == "!":
        (inner,) = test.operands
        if isinstance(inner, Exists) or (isinstance(inner, Operation) and inner.operator == "BOUND"):
            return TextEdit(test.span, (inner.span,))
    return None


def _exclusion(case: Case, part: Minus | SparqlExpression, edit: TextEdit) -> QueryFix:
    finding = of_clauses.negated(case.quote(part))
    return QueryFix(
        finding, (LOOSENING.of(),), part, dropped=(part,), affirmation=(edit,), witness=_witness(case, part)
    )


def _witness(case: Case, part: Minus | SparqlExpression) -> Case | None:
    query = case.query
    tests = (test for each in query.where.elements if isinstance(each, Filter) for test in conjuncts(each.expression))
    if not isinstance(part, Minus | Exists) or part not in (*query.where.elements, *tests):
        return None
    shared = set(variables_of(part)).intersection(in_scope(query.where))
    if not shared or not shared <= case.answer.keys() & in_scope(part.group):
        return None
    alone = parse_query(asking(query, query.source(part.group.span)))
    return replace(case, query=alone, answer={name: case.answer[name] for name in shared}, written={})
