"""A cast around a variable of a filter. Of those that pass, it is the first that fits the most of the peers' values.

data:       :a :price "5" . :b :price "7.50" . :c :price "10.5" .
query:      SELECT ?x { ?x :price ?p FILTER(?p <= 10) }
expected:   x=:a
corrected:  SELECT ?x { ?x :price ?p FILTER(xsd:decimal(?p) <= 10) }
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from sparql_abduct.evidence.comparisons import form_of
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP, QueryFix
from sparql_abduct.fixes.query.rejections import (
    ROWS_TRIED,
    Rejection,
    picks_by_sort,
)
from sparql_abduct.fixes.query.resolved_tests import Inputs, ResolvedTest
from sparql_abduct.fixes.query.variable_uses import ORDERS
from sparql_abduct.logic.terms import XSD, Term, is_blank, is_iri, is_literal
from sparql_abduct.reasoner.values.literals import NUMERIC, literal_parts
from sparql_abduct.sparql.conjunctive.formulas import apply, evaluate, formula_of
from sparql_abduct.sparql.text.edits import TextEdit

# No xsd:integer: a decimal holds each whole number, and a value beyond the sample may have a fraction.
_CASTS = [f"<{XSD}{name}>" for name in ("decimal", "double", "date", "dateTime", "boolean")]
# The functions to put around a variable, innermost first.
_CONVERSIONS = [("STR",), *((cast,) for cast in _CASTS), ("YEAR",), *(("STR", cast) for cast in _CASTS)]
_CONVERSIONS += [(f"<{XSD}date>", "YEAR")]
# A test with one of these can be passed just by making the value another one.
_EVADED = {"!", "!=", "NOT IN", "LANG", "DATATYPE", "ISIRI", "ISURI", "ISBLANK", "ISLITERAL", "ISNUMERIC"}
_VALUES_TRIED = 3


@REJECTION.operator
def with_cast(rejection: Rejection) -> Iterator[Reading]:
    """The readings that cast one variable, or all: two IRIs are compared by the STR of both."""
    variables = rejection.test.variables
    for some in dict.fromkeys([*((name,) for name in variables), tuple(variables)]) if variables else ():
        passing = [each for each in _CONVERSIONS if _lets_pass(rejection, some, each)]
        if not passing:
            continue
        inputs = rejection.inputs(rejection.passing(_edits(rejection, some, passing[0]))[0])
        values = {*(each[some[0]] for each in rejection.failed), *rejection.peer_values(some[0], inputs).values}
        best = min(passing, key=lambda each: _misfits(rejection, some, each, inputs, values))
        calls = (f"`{_opening(rejection.case, best)}{name}{')' * len(best)}`" for name in some)
        advice = f"Convert the value{'s' * (len(some) > 1)} in the filter, with {' and '.join(calls)}."
        yield from rejection.reworded(_edits(rejection, some, best), advice, GUESS.of(), suits=some[0])


@REJECTION.operator
def with_text_of_iri(rejection: Rejection) -> Iterator[Reading]:
    """The reading that searches the STR of an IRI, where the one that would pass may lie beyond the sample.

    The search is an error for every IRI, so the fault is plain without such a row. Running the query decides.
    """
    match, test, failed = rejection.match, rejection.test, rejection.failed
    is_partial = match.is_sample or len(match.rows) > ROWS_TRIED
    if not (is_partial and len(test.variables) == 1 and any(rejection.tests_of_text())):
        return
    [name] = test.variables
    edits = _edits(rejection, [name], ["STR"])
    if all(is_iri(each[name]) and test.outcome(each) is None for each in failed) and not rejection.passing(edits):
        advice = f"Convert the value in the filter, with `STR({name})`."
        fix = QueryFix(rejection.finding(failed[:1]), (SLIP.of(),), rejection.goal.test, tuple(edits), advice=advice)
        yield replace(match.passing(rejection.goal, 0), is_sample=True).fixing(fix)


def _lets_pass(rejection: Rejection, variables: Sequence[str], functions: Sequence[str]) -> bool:
    # One value of each datatype or tag stands for the rest.
    examples = {tuple(map(form_of, inputs.values())): inputs for inputs in reversed(rejection.failed)}
    tried = [*rejection.failed[:_VALUES_TRIED], *examples.values()]
    is_sound = any(all(_keeps_meaning(rejection.test, each, name, functions) for name in variables) for each in tried)
    rows = (_cast(inputs, variables, functions) for inputs in rejection.failed if is_sound)
    return any(rejection.test.outcome(inputs) for inputs in rows if inputs)


def _misfits(
    rejection: Rejection, variables: Sequence[str], functions: Sequence[str], inputs: Inputs, values: Collection[Term]
) -> int:
    """The number of the values for which the test is an error even after the cast."""
    rows = (_cast({**inputs, variables[0]: value}, variables, functions) for value in values if not is_blank(value))
    return sum(not row or rejection.test.outcome(row) is None for row in rows)


def _cast(inputs: Inputs, variables: Sequence[str], functions: Sequence[str]) -> Inputs | None:
    converted = {name: _converted(inputs[name], functions) for name in variables}
    return {**inputs, **{name: term for name, term in converted.items() if term}} if all(converted.values()) else None


def _converted(value: Term, functions: Sequence[str]) -> Term | None:
    formula = formula_of(value)
    for function in functions:
        formula = apply(function, [formula])
    return None if is_blank(value) else evaluate(formula)


def _keeps_meaning(test: ResolvedTest, inputs: Inputs, variable: str, functions: Sequence[str]) -> bool:
    """Whether the test asks the same after the cast, as it does not of numbers that are compared as text."""
    operators, value = {each.operator for each in test.operations}, inputs[variable]
    if operators & _EVADED and (test.outcome(inputs) is not None or picks_by_sort(test.expression)):
        return False
    if not is_literal(value):
        literals = (node.value for node in test.nodes if is_literal(node.value))
        return functions == ("STR",) and not any(literal_parts(each).datatype in NUMERIC for each in literals)
    if literal_parts(value).datatype in NUMERIC:
        return functions == ("STR",) and (operators.isdisjoint(ORDERS) or "STRLEN" in operators)
    return _converted(value, functions) not in (None, value)


def _edits(rejection: Rejection, variables: Sequence[str], functions: Sequence[str]) -> list[TextEdit]:
    opening, closing = _opening(rejection.case, functions), ")" * len(functions)
    # BOUND takes only a variable, and a cast would hide the language.
    bare = [each.operands[0] for each in rejection.test.operations if each.operator in ("BOUND", "LANG", "DATATYPE")]
    nodes = (node for node in rejection.test.nodes if node.value in variables and node not in bare)
    return [TextEdit(node.span, (opening, node.span, closing)) for node in nodes]


def _opening(case: Case, functions: Sequence[str]) -> str:
    return "".join(f"{case.spelling(name) if is_iri(name) else name}(" for name in reversed(functions))
