"""Takes out a pattern whose value nothing has, in a query whose names show that it was written without the schema.

data:       :c1 :country "Italy" ; :content "music" . :c2 :country "Spain" ; :content "news" .
query:      SELECT ?x { ?x :countyr ?c ; :content "cartoon" }
expected:   x=:c1
corrected:  SELECT ?x { ?x :country ?c }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import LOOSENING, QueryFix
from sparql_abduct.fixes.query.routes import backward
from sparql_abduct.logic.terms import is_literal
from sparql_abduct.results.findings import of_links


@WHOLE_MATCH.operator
def removals(match: PartialMatch, context: SearchContext) -> Iterator[QueryFix]:
    case, unmatched = match.case, match.unmatched_links
    has_wrong_name = any(term in context.known.unknown for term in match.meant)
    if not (case.answer and has_wrong_name and len(unmatched) == 1 and match.facts):
        return
    (link,) = unmatched
    is_plain = link.predicate is link.triple.predicate and link.predicate.is_constant and case.is_required(link.triple)
    if (
        is_plain
        and is_literal(link.end)
        and not context.navigator.leads_on(match.values(link.end), backward(match.route(link)))
    ):
        pattern = case.quote(link.triple)
        finding, advice = of_links.invented_value(pattern), of_links.give_up(pattern)
        yield QueryFix(finding, (LOOSENING.of(),), link.triple, removed=(link.triple,), advice=advice)
