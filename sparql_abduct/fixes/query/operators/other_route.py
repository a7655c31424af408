"""Reads a link that does not fit the data as another property, or as a path of two steps.

data:       :w1 a :Painting ; :hangsIn :m1 . :w2 a :Painting ; :hangsIn :m2 . :m1 :city :lille . :m2 :city :kiel .
query:      SELECT ?x { ?x :city :lille }
expected:   x=:w1
corrected:  SELECT ?x { ?x :hangsIn/:city :lille }
"""

from collections.abc import Collection, Iterator

from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP, QueryFix, cost_of
from sparql_abduct.fixes.query.rerouting import by_route
from sparql_abduct.fixes.query.route_measures import RouteMeasures
from sparql_abduct.fixes.query.routes import Route, Step, backward
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import TYPE, Term, is_blank, is_literal

_MOST_ROLES = 60
_MIDDLES_SEEN = 3


@DOUBTFUL_LINK.operator
def short_routes(site: LinkSite, assessment: Assessment) -> Iterator[Reading]:
    if not assessment.fit.is_doubtful or site.match.is_stranded(site.context.known.unknown):
        return
    # After one bold guess, a property in use that does not fit speaks against that guess, and not for another.
    keeps_property = assessment.fit is Fit.MISFIT and any(map(_is_bold, site.match.fixes))
    misses, routes = site.context.neighbourhood.misses, dict.fromkeys(_routes(site))
    if site.context.neighbourhood.misses > misses:
        return
    measures = RouteMeasures(site, assessment.fit)
    for route in routes:
        if (not keeps_property or Step(site.step.role) in route) and (own := measures.of(route)):
            yield by_route(site, route, assessment, own)


def _routes(site: LinkSite) -> Iterator[Route]:
    """The routes of one or two steps that the data has from the near end, each from the link's start to its end."""
    roles_of, reach = site.context.fit.roles_of, site.context.navigator.reach
    here, there = (site.match.values(end)[:MOST_DESCRIBED] for end in (site.near, site.far))
    firsts = roles_of(here)[:_MOST_ROLES]
    lasts = roles_of(there)[:_MOST_ROLES] if any(map(site.context.known.occurs, there)) else []
    arriving = {inverse(role): set(reach(there, (Step(role),)).terms) for role in lasts}
    for first in firsts:
        middles = [term for term in reach(here, (Step(first),)).terms if not is_literal(term)]
        if there:
            seconds = [role for role, terms in arriving.items() if _may_meet(terms, middles)]
        else:
            seconds = roles_of(middles[:_MIDDLES_SEEN]) if first != TYPE else []
        for route in (Step(first),), *((Step(first), Step(second)) for second in seconds):
            yield route if site.near == site.link.start else backward(route)


def _may_meet(some: set[Term], others: Collection[Term]) -> bool:
    """Whether the two may have a term in common. A blank node has another label in each reply."""
    return not some.isdisjoint(others) or (any(map(is_blank, some)) and any(map(is_blank, others)))


def _is_bold(fix: QueryFix) -> bool:
    """Whether it reads a known property as another route that no name speaks for."""
    return fix.route is not None and fix.finding.kind != "unknown-term" and fix.cost > cost_of(GUESS.of(), SLIP.of(2))
