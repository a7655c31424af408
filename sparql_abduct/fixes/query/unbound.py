"""The finding `filter`, where a condition reads a variable that has no value."""

from collections.abc import Iterator

from sparql_abduct.evidence.names.similarity import is_misspelling
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, LOOSENING, SLIP, QueryFix
from sparql_abduct.results.findings import of_filters
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.conjunctive.solution_modifiers import is_grouped, selects_of
from sparql_abduct.sparql.text.edits import TextEdit, insertion
from sparql_abduct.sparql.text.syntax import (
    Bind,
    Exists,
    Filter,
    Group,
    Node,
    Operation,
    Optional,
    SparqlExpression,
    TriplePattern,
    Values,
    in_scope,
    variables_of,
    walk,
)


def out_of_scope(case: Case, clause: Filter, test: SparqlExpression) -> Iterator[QueryFix]:
    """The fixes for a test whose variable is misspelt, or is bound outside the braces that hold the filter."""
    visible = _visible(case, clause)
    if _allows_unbound(test) or not (name := next((n for n in variables_of(test) if n not in visible), None)):
        return
    quoted = case.quote(test)
    binders = (part for part in walk(case.query.body) if isinstance(part, TriplePattern | Bind | Values))
    if any(name in variables_of(part.variable if isinstance(part, Bind) else part) for part in binders):
        finding = of_filters.bound_outside(quoted, name)
        yield from _moved_out(case, clause, test, name, finding)
        yield from _projected(case, test, name)
    else:
        finding = of_filters.never_bound(quoted, name)
        for meant in visible:
            if meant.lower() == name.lower() or is_misspelling(f"?{name}", f"?{meant}"):
                nodes = (node for node in walk(test) if isinstance(node, Node) and node.value == f"?{name}")
                edits = tuple(TextEdit(node.span, f"?{meant}") for node in nodes)
                yield QueryFix(
                    of_filters.misspelt_variable(quoted, name, meant), (SLIP.of(),), test, edits, is_evident=True
                )
    yield QueryFix(finding, (LOOSENING.of(),), test, dropped=(test,), is_evident=True)


def _moved_out(case: Case, clause: Filter, test: SparqlExpression, name: str, finding: Finding) -> Iterator[QueryFix]:
    """The fix that moves the test to the end of the nearest group in which its variable has a value."""
    groups = (part for part in reversed(case.parts) if isinstance(part, Group) and part.span.contains(clause.span))
    if group := next((each for each in groups if name in in_scope(each)), None):
        moved = insertion(group.span.end - 1, f"FILTER({case.query.source(test.span)}) ")
        yield QueryFix(finding, (GUESS.of(),), test, (moved,), dropped=(test,), is_evident=True)


def _projected(case: Case, test: SparqlExpression, name: str) -> Iterator[QueryFix]:
    for select in selects_of(case.query)[1:]:
        if name in in_scope(select.where) and name not in in_scope(select) and not is_grouped(select):
            finding = of_filters.not_selected(case.quote(test), name)
            yield QueryFix(finding, (GUESS.of(),), test, (insertion(select.head.end, f" ?{name}"),), is_evident=True)


def left_unbound(match: PartialMatch, clause: Filter, test: SparqlExpression) -> Iterator[QueryFix]:
    """The fixes for a test on the variable of an unmatched OPTIONAL, which makes that required after all."""
    case = match.case
    optionals = [part for part in case.parts if isinstance(part, Optional) and not part.span.contains(clause.span)]
    for name in () if _allows_unbound(test) else variables_of(test):
        binders = [triple for triple in case.triples if name in variables_of(triple)]
        is_optional = all(any(optional.span.contains(each.span) for optional in optionals) for each in binders)
        if binders and is_optional and not match.values(f"?{name}"):
            finding = of_filters.left_unbound(case.quote(test), name)
            pieces = (f"!BOUND(?{name}) || ", test.span)
            has_brackets = test is clause.expression and test.span.end < clause.span.end
            edit = TextEdit(test.span, pieces if has_brackets else ("(", *pieces, ")"))
            yield QueryFix(finding, (GUESS.of(1.33),), test, (edit,))


def _allows_unbound(test: SparqlExpression) -> bool:
    return any(isinstance(part, Operation) and part.operator in ("BOUND", "COALESCE") for part in walk(test))


def _visible(case: Case, clause: Filter) -> list[str]:
    """The names of the variables that the filter sees.

    Those are its own group's. That of an OPTIONAL also sees the group around, and one in EXISTS all of them.
    """
    around = [part for part in case.parts if part.span.contains(clause.span)]
    groups = [part for part in around if isinstance(part, Group)]
    if not any(isinstance(part, Exists) for part in around):
        is_optional = any(isinstance(part, Optional) and part.group is groups[-1] for part in around)
        groups = groups[-2:] if is_optional else groups[-1:]
    return list(dict.fromkeys(name for group in groups for name in in_scope(group)))
