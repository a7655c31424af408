"""An OPTIONAL around any pattern that does not match. It gives the condition up, and so only shows which one fails.

data:       :a a :Book ; :pages 90 . :f a :Film .
query:      SELECT ?x { ?x :pages ?n ; a :Film }
expected:   x=:a
corrected:  SELECT ?x { ?x :pages ?n OPTIONAL { ?x a :Film } }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GIVING_UP, QueryFix
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.new_clauses import NewClause
from sparql_abduct.sparql.text.syntax import (
    Exists,
)

_CONDITIONS_TRIED = 3


@WHOLE_MATCH.operator
def giving_up(match: PartialMatch, _: SearchContext) -> Iterator[QueryFix]:
    """The fixes where nothing else is wrong. Any query returns the tuple once enough of it is given up."""
    case = match.case
    if match.fixes or len(case.triples) < 2 or not match.facts:
        return
    for triple in list(dict.fromkeys(link.triple for link in match.unmatched_links))[:_CONDITIONS_TRIED]:
        if not case.is_inside(triple, Exists):
            finding, clause = of_clauses.required_condition(case.quote(triple)), NewClause("OPTIONAL", (triple,))
            advice = f"Put {case.quote(triple)} in OPTIONAL, if you can do without it."
            yield QueryFix(finding, (GIVING_UP.of(2),), "condition", new_clauses=(clause,), advice=advice)
