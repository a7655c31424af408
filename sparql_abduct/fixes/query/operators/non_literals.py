"""A way for individuals past a test of language or datatype, which fails on anything but a literal.

data:       :film :summary "A tale"@en, "Ein Stück"@de ; :director :ada .
query:      SELECT ?o { :film ?p ?o FILTER(LANG(?o) = "en") }
expected:   o=:ada
corrected:  SELECT ?o { :film ?p ?o FILTER(!isLiteral(?o) || LANG(?o) = "en") }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.query.clause_measures import RELAXING
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP
from sparql_abduct.fixes.query.rejections import Rejection, widening
from sparql_abduct.logic.terms import is_literal
from sparql_abduct.sparql.text.syntax import (
    variables_of,
)


@REJECTION.operator
def letting_individuals_pass(rejection: Rejection) -> Iterator[Reading]:
    """The reading that tests only the literals among a variable's values."""
    case, test, goal = rejection.case, rejection.test, rejection.goal
    calls = (each for each in test.operations if each.operator in ("LANG", "DATATYPE"))
    for variable in dict.fromkeys(f"?{name}" for call in calls for name in variables_of(call)):
        others = [each for each in rejection.failed if variable in each and not is_literal(each[variable])]
        if not others:
            continue
        edit = widening(goal, goal.test, before=f"!isLiteral({variable}) || ")
        advice = f"Apply the test only where {variable} is a literal."
        # An open property has values of all kinds. One that only leads to individuals was meant to go on to a label.
        if any(link.end == variable and link.predicate.is_variable for link in case.links):
            yield from rejection.reworded([edit], advice, SLIP.of() if case.fixed(variable) else GUESS.of())
        elif any(map(is_literal, rejection.peer_values(variable, others[0]).values)):
            yield from rejection.reworded([edit], advice, GUESS.of(), suits=variable)
        elif case.answer:
            yield from rejection.reworded([edit], advice, *RELAXING)
