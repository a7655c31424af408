"""The step of the repair search that takes a test of a FILTER, and the occasions for edits that it gives rise to."""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.case import Case, FilterTest
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import FILTER_TEST, Occasion
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import SLIP, QueryFix, cost_of
from sparql_abduct.fixes.query.rejections import ROWS_TRIED, Rejection
from sparql_abduct.sparql.conjunctive.formulas import is_built_in
from sparql_abduct.sparql.conjunctive.solution_modifiers import aggregated
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Bind,
    Exists,
    Filter,
    Group,
    Operation,
    Optional,
    SparqlExpression,
    TriplePattern,
    Values,
    in_scope,
    variables_of,
    walk,
)

# The test reads a variable, given by its name, that has no value where the filter stands.
UNSEEN_VARIABLE = Occasion[[Case, FilterTest, str], QueryFix]()
# The test reads a variable, given by its name, of an OPTIONAL that does not match.
UNBOUND_VARIABLE = Occasion[[PartialMatch, FilterTest, str], QueryFix]()
# The rows have a value for each variable of the test, and none passes. Each reading has met the test.
REJECTION = Occasion[[Rejection], Reading]()


@FILTER_TEST.operator
def filter_readings(match: PartialMatch, goal: FilterTest, context: SearchContext) -> Iterator[Reading]:
    """The match with the rows that pass the test. If none does, one for each way to mend the test."""
    case, test, met = match.case, goal.test, match.meeting(goal)
    rejection = Rejection(match, goal, context)
    parts = (part for source in rejection.test.sources.values() for part in walk(source))
    has_pattern = affirmation(test) or any(isinstance(part, Exists) for part in parts)
    if has_pattern or any(each.calls_iri and not is_built_in(each.operator) for each in rejection.test.operations):
        yield met
        return
    needed = variables_of(test) if needs_values(test) else []
    visible = visible_variables(case, goal.clause)
    if unseen := [name for name in needed if name not in visible]:
        yield from map(met.fixing, UNSEEN_VARIABLE.proposals(case, goal, unseen[0]))
    elif not aggregated(case.query).isdisjoint(variables_of(test)):
        yield met
    elif not all(map(match.values, rejection.test.variables)):
        yield met
        for name in needed:
            if not match.values(f"?{name}") and is_only_optional(case, goal, name):
                yield from map(met.fixing, UNBOUND_VARIABLE.proposals(match, goal, name))
    elif rows := rejection.passing():
        yield match.meeting(goal, rows)
    else:
        yield from REJECTION.proposals(rejection)
        if match.is_sample or len(match.rows) > ROWS_TRIED:
            yield replace(match.passing(goal, cost_of(SLIP.of())), is_sample=True)


def affirmation(test: SparqlExpression) -> TextEdit | None:
    """The edit that turns a negated pattern into a required one. None for any other test."""
    if isinstance(test, Exists):
        return TextEdit(test.span, ("EXISTS ", test.group.span)) if test.negated else None
    if isinstance(test, Operation) and test.operator == "!":
        (inner,) = test.operands
        if isinstance(inner, Exists) or (isinstance(inner, Operation) and inner.operator == "BOUND"):
            return TextEdit(test.span, (inner.span,))
    return None


def is_only_optional(case: Case, goal: FilterTest, name: str) -> bool:
    """Whether all patterns with the named variable are in OPTIONAL clauses that the filter stands outside of."""
    optionals = [each for each in case.parts if isinstance(each, Optional) and not each.span.contains(goal.clause.span)]
    binders = [triple for triple in case.triples if name in variables_of(triple)]
    return bool(binders) and all(any(optional.span.contains(each.span) for optional in optionals) for each in binders)


def visible_variables(case: Case, clause: Filter) -> list[str]:
    """The names of the variables that the filter sees.

    Those are its own group's. That of an OPTIONAL also sees the group around, and one in EXISTS all of them.
    """
    around = [part for part in case.parts if part.span.contains(clause.span)]
    groups = [part for part in around if isinstance(part, Group)]
    if not any(isinstance(part, Exists) for part in around):
        is_optional = any(isinstance(part, Optional) and part.group is groups[-1] for part in around)
        groups = groups[-2:] if is_optional else groups[-1:]
    return list(dict.fromkeys(name for group in groups for name in in_scope(group)))


def is_bound_anywhere(case: Case, name: str) -> bool:
    binders = (part for part in walk(case.query.body) if isinstance(part, TriplePattern | Bind | Values))
    return any(name in variables_of(part.variable if isinstance(part, Bind) else part) for part in binders)


def needs_values(test: SparqlExpression) -> bool:
    """Whether the test makes no allowance for a variable without a value."""
    allowances = (part for part in walk(test) if isinstance(part, Operation) and part.operator in ("BOUND", "COALESCE"))
    return not any(allowances) and not any(isinstance(part, Exists) for part in walk(test))
