"""Reads one unknown name as two properties, where it stands in two places that have different namesakes of it.

data:       :s1 <http://example.org/ship#name> "Mary" ; :port :p1 . :p1 <http://example.org/port#name> "Hull" .
query:      SELECT ?x { ?x :name "Mary" ; :port ?p . ?p :name ?n }
expected:   x=:s1
corrected:  SELECT ?x { ?x <http://example.org/ship#name> "Mary" ; :port ?p . ?p <http://example.org/port#name> ?n }
"""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.query.fit import Assessment
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK, MATCHED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.route_fixes import path_text, predicate_edits
from sparql_abduct.logic.rules import property_of


@FAILED_LINK.operator
def where_the_first_fails(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    return _namesakes(site)


@MATCHED_LINK.operator
def where_the_first_matches(site: LinkSite, _: PartialMatch) -> Iterator[PartialMatch]:
    """The first meaning may lead straight back along the link that it was found for."""
    return _namesakes(site) if not site.starts else iter(())


def _namesakes(site: LinkSite) -> Iterator[PartialMatch]:
    match, link, written = site.match, site.link, site.link.predicate.value
    is_used_up = any(each.predicate.value == written for each in match.facts)
    if written not in match.meant or not is_used_up or not site.context.known.is_unknown(written):
        return
    seen = set(map(property_of, site.context.fit.roles_of([*site.starts, *site.ends])))
    for fix in site.context.terms.of_name(written, seen - {site.step.role}):
        route = (site.step._replace(role=fix.meant[written]),)
        if route != (site.step,) and (joined := site.joined(route)):
            edits = predicate_edits(match, link, path_text(match, link, route))
            yield joined.fixing(replace(fix, subject=link, edits=edits, meant={}, route=route))
