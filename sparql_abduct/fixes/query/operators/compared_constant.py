"""The stored value that a constant of `=`, IN or sameTerm may have meant.

data:       :ada rdfs:label "Ada"@en . :bob rdfs:label "Bob"@en .
query:      SELECT ?x { ?x rdfs:label ?l FILTER(?l = "Ada") }
expected:   x=:ada
corrected:  SELECT ?x { ?x rdfs:label ?l FILTER(?l = "Ada"@en) }
"""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.fixes.query.rejections import (
    Rejection,
)
from sparql_abduct.results.findings import of_repairs
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
    walk,
)

_CONSTANTS_TRIED = 6


@REJECTION.operator
def respelt(rejection: Rejection) -> Iterator[Reading]:
    """The reading with all such constants of the test respelt, as one fix."""
    match, goal = rejection.match, rejection.goal
    equalities = (each for each in walk(goal.test) if isinstance(each, Operation))
    best = [
        fix for each in equalities if each.operator in ("=", "IN", "SAMETERM") for fix in _readings(rejection, each)
    ]
    if not best:
        return
    fix = replace(
        best[0],
        finding=of_repairs.as_one([fix.finding for fix in best]),
        edits=tuple(edit for fix in best for edit in fix.edits),
        meant={written: term for fix in best for written, term in fix.meant.items()},
        is_evident=False,
    )
    if rows := Rejection(match.fixing(fix), goal, rejection.context).passing():
        yield match.meeting(goal, rows).fixing(fix)


def _readings(rejection: Rejection, equality: Operation) -> Iterator[QueryFix]:
    terms, nodes = rejection.context.terms, [each for each in equality.operands if isinstance(each, Node)]
    values = [value for node in nodes if node.is_variable for value in rejection.match.values(node.value)]
    is_one_of_several = len(nodes) > 2 or equality is not rejection.goal.test
    for written in [node.value for node in nodes if node.is_constant and values][:_CONSTANTS_TRIED]:
        # The others of a list are in the same form as the one that the rows have.
        alike = terms.in_form_of(written, values) if is_one_of_several else []
        yield from terms.among(written, values + alike, by_words=True)[:1]
