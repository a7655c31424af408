"""Turns a link round, or a whole sequence of steps.

data:       :notes :author :ada . :poems :author :byron .
query:      SELECT ?x { ?x :author ?book }
expected:   x=:ada
corrected:  SELECT ?x { ?book :author ?x }
"""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.case import steps
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK, FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rerouting import by_route
from sparql_abduct.fixes.query.route_fixes import whole_path_turned
from sparql_abduct.fixes.query.routes import backward
from sparql_abduct.logic.rules import inverse
from sparql_abduct.sparql.text.syntax import Path


@DOUBTFUL_LINK.operator
def turned_link(site: LinkSite, assessment: Assessment) -> Iterator[Reading]:
    is_class, fit = site.context.known.is_class, assessment.fit
    # `:ada a :Person` is no slip for the reverse.
    is_sound_typing = site.starts and any(map(is_class, site.ends)) and not any(map(is_class, site.starts))
    if site.link.is_typing and (is_sound_typing or fit is Fit.UNKNOWN):
        return
    if not (fit.is_doubtful or _is_seen_turned(site)):
        return
    if site.match.values(site.far) or fit not in (Fit.FITS, Fit.IMPLIED):
        yield by_route(site, backward((site.step,)), assessment, [GUESS.of()])


def _is_seen_turned(site: LinkSite) -> bool:
    """Whether the sample at hand has the link the other way round at the near end, or cannot tell."""
    neighbourhood, terms = site.context.neighbourhood, site.match.values(site.near)
    turned = inverse(site.step.role) if site.near == site.link.start else site.step.role
    roles = site.context.navigator.roles.subs(turned)
    return any(
        role in neighbourhood.links(term) or not neighbourhood.has_all(term, role) for term in terms for role in roles
    )


@FAILED_LINK.operator
def turned_path(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    """The match that reads a sequence of steps, none of them matched yet, from the object to the subject."""
    match, triple, path = site.match, site.link.triple, site.link.triple.predicate
    own = [each for each in match.case.links if each.triple is triple]
    is_turned = any(fix.subject is triple for fix in match.fixes)
    if isinstance(path, Path) and path.operator == "/" and not is_turned and all(each in match.links for each in own):
        turned = steps(triple.object.value, path, triple.subject.value, triple)
        goals = (*turned, *(goal for goal in match.goals if goal not in own))
        yield replace(match, goals=goals).fixing(whole_path_turned(match.case, triple))
