"""Reads a link that does not fit the data as another property, or as a path of two steps.

data:       :w1 a :Painting ; :hangsIn :m1 . :w2 a :Painting ; :hangsIn :m2 . :m1 :city :lille . :m2 :city :kiel .
query:      SELECT ?x { ?x :city :lille }
expected:   x=:w1
corrected:  SELECT ?x { ?x :hangsIn/:city :lille }
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.names.labels import is_vague
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.evidence.odds import spread
from sparql_abduct.evidence.surveys import RolePath
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP, QueryFix, cost_of
from sparql_abduct.fixes.query.rerouting import by_route
from sparql_abduct.fixes.query.route_measures import RouteMeasures
from sparql_abduct.fixes.query.routes import Route, Step, backward
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, can_be_named, is_blank, is_literal

_MOST_ROLES = 60
_MIDDLES_SEEN = 3
_MOST_JOINED = 120


@DOUBTFUL_LINK.operator
def short_routes(site: LinkSite, assessment: Assessment) -> Iterator[Reading]:
    if not assessment.fit.is_doubtful or site.match.is_stranded(site.context.known.unknown):
        return
    # After one bold guess, a property in use that does not fit speaks against that guess, and not for another.
    keeps_property = assessment.fit is Fit.MISFIT and any(map(_is_bold, site.match.fixes))
    misses, routes = (
        site.context.neighbourhood.misses,
        dict.fromkeys(_routes_from_hubs(site) if _is_at_hub(site) else _routes(site)),
    )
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


def _is_at_hub(site: LinkSite) -> bool:
    """Whether an end has too many links to follow each, and no summary says which of them lead where."""
    terms, neighbourhood = [*site.starts, *site.ends], site.context.neighbourhood
    if not (site.context.goes_by_samples and all(map(can_be_named, site.match.values(site.near)))):
        return False
    neighbourhood.describe(terms)
    return any(map(neighbourhood.is_cut, terms)) and not any(map(is_blank, terms))


def _routes_from_hubs(site: LinkSite) -> Iterator[Route]:
    """The routes that the store finds between the ends. To an open end, one of two steps is the written link."""
    neighbourhood, is_forward = site.context.neighbourhood, site.near == site.link.start
    here, there = site.match.values(site.near)[:_MOST_JOINED], site.match.values(site.far)[:MOST_DESCRIBED]
    written = site.step.role if is_forward else inverse(site.step.role)
    firsts = _first_steps(site, here[:MOST_DESCRIBED])
    middles = spread(sorted({each for some in firsts.values() for each in some}), _MOST_JOINED)
    paths: list[RolePath]
    if there:
        direct = neighbourhood.roles_between(here, there)
        onward = neighbourhood.roles_between(middles, there)
        paths = [(role,) for roles in direct.values() for role in roles if not is_vague(role)]
        # Beside a link that joins the ends, a way round to the written one is chance.
        is_joined = any(is_inverse(role) != is_forward for role, *_ in paths)
        for first in [written] if is_joined else firsts:
            paths += ((first, second) for each in firsts.get(first, ()) for second in onward.get(each, ()))
    elif inverse(written) in firsts:
        # The link is stored the other way round, and every way round to it leads somewhere too.
        paths = []
    else:
        neighbourhood.follow(middles, written)
        paths = [(role,) for role in site.context.fit.roles_of(here[:MOST_DESCRIBED])[:_MOST_ROLES]]
        paths += ((role,) for role in firsts)
        for first, some in firsts.items():
            paths += ((first, written) for each in some if neighbourhood.neighbours(each, written))
        seconds = site.context.fit.roles_of(firsts.get(written, [])[:_MIDDLES_SEEN])
        paths += ((written, second) for second in seconds[:_MOST_ROLES])
    for path in sorted(set(paths)):
        yield tuple(map(Step, path)) if is_forward else backward(tuple(map(Step, path)))


def _first_steps(site: LinkSite, terms: Sequence[Term]) -> dict[Role, list[Term]]:
    """By role, some of the individuals next to the terms. The first links to a hub may all have one property."""
    neighbourhood, found = site.context.neighbourhood, defaultdict[Role, list[Term]](list)
    for term in terms:
        for role in neighbourhood.roles(term):
            found[role] += islice(filter(can_be_named, neighbourhood.neighbours(term, role)), MOST_DESCRIBED)
    if not site.match.values(site.far) and not terms[1:] and not neighbourhood.has_all(terms[0], inverse(TYPE)):
        for row in site.context.evidence.surveyor.read(surveys.one_arriving_by_each(terms[0])):
            found[inverse(row["z"])].append(row["x"])
    return {role: some for role, some in found.items() if property_of(role) != TYPE and not is_vague(role)}


def _may_meet(some: set[Term], others: Collection[Term]) -> bool:
    """Whether the two may have a term in common. A blank node has another label in each reply."""
    return not some.isdisjoint(others) or (any(map(is_blank, some)) and any(map(is_blank, others)))


def _is_bold(fix: QueryFix) -> bool:
    """Whether it reads a known property as another route that no name speaks for."""
    return fix.route is not None and fix.finding.kind != "unknown-term" and fix.cost > cost_of(GUESS.of(), SLIP.of(2))
