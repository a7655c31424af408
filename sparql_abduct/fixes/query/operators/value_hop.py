"""Goes on to a property's value, where a link leads to a node and the query reads a value.

data:       :m1 :ticket [ :fee 12 ] . :m2 :ticket [ :fee 4 ] .
query:      SELECT ?x { ?x :ticket ?t FILTER(?t < 5) }
expected:   x=:m2
corrected:  SELECT ?x { ?x :ticket/:fee ?t FILTER(?t < 5) }
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import MATCHED_LINK
from sparql_abduct.fixes.query.partial_match import Deferred, PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, cost_of
from sparql_abduct.fixes.query.rerouting import unfitness
from sparql_abduct.fixes.query.route_fixes import route_fix
from sparql_abduct.fixes.query.route_measures import DETOUR
from sparql_abduct.fixes.query.routes import Step
from sparql_abduct.logic.rules import is_inverse
from sparql_abduct.logic.terms import is_literal
from sparql_abduct.results.findings import of_links

_MOST_ROLES = 60


@MATCHED_LINK.operator
def value_hops(site: LinkSite, joined: PartialMatch) -> Iterator[Reading]:
    end, case = site.link.end, site.match.case
    is_only_read = end in site.context.uses and sum(end in (each.start, each.end) for each in case.links) == 1
    if is_only_read and not site.match.fixed(end) and not any(map(is_literal, joined.values(end))):
        yield Deferred(cost_of(GUESS.of(), DETOUR.of()), partial(_hops, site, joined))


def _hops(site: LinkSite, joined: PartialMatch) -> Iterator[PartialMatch]:
    link = site.link
    rest = [{name: term for name, term in row.items() if name != link.end} for row in joined.rows]
    start = replace(joined, goals=site.match.goals, rows=list({tuple(row.values()): row for row in rest}.values()))
    assessment = Assessment(Fit.FITS, of_links.node_for_value(link.end, joined.case.quote(link.triple)))
    for role in site.context.fit.roles_of(joined.values(link.end)[:MOST_DESCRIBED])[:_MOST_ROLES]:
        route = (site.step, Step(role))
        hopped = None if is_inverse(role) else replace(site, match=start, near=link.start).joined(route)
        if hopped and all(map(is_literal, hopped.values(link.end))):
            measures = GUESS.of(), DETOUR.of(), unfitness(site, hopped, link.end)
            yield hopped.fixing(route_fix(hopped, link, route, assessment, measures))
