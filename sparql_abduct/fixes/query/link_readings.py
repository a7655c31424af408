"""The readings of one link of the query: as it is written, by the edits that operators propose, or passed over."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK, FAILED_LINK, MATCHED_LINK, UNKNOWN_NAME
from sparql_abduct.fixes.query.other_ends import other_ends
from sparql_abduct.fixes.query.partial_match import Deferred, PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, LOOSENING, SLIP, cost_of
from sparql_abduct.fixes.query.rerouting import unfitness
from sparql_abduct.fixes.query.variable_uses import ValueUse
from sparql_abduct.logic.rules import is_inverse

# What it costs to pass over a link that the reasoner or the rest of the store may yet match, and one that fits the
# data and is missing. No dearer reading of such a link is worth having.
_UNSETTLED, _MISSING = 2, 5
# A side part need not match, so even a link that does not fit is passed over sooner there.
_UNREAD = 7


def as_written(site: LinkSite) -> PartialMatch | None:
    """The match with the link met as it stands. None if no row is left."""
    match, link = site.match, site.link
    return site.joined(match.route(link)) if match.fixed(link.predicate.value) else _by_any_property(site)


def readings_beside(site: LinkSite, joined: PartialMatch) -> Iterator[Reading]:
    """The readings of a link that matches: as it is, and others only if it leads to the wrong sort of thing."""
    match, link, far, fit = site.match, site.link, site.far, site.context.fit
    is_only_sorted = site.context.uses.get(far) is ValueUse.SORT_KEY and not match.fixes
    yield joined if is_only_sorted else replace(joined, cost=joined.cost - score([unfitness(site, joined, far)]))
    if match.fixed(link.predicate.value) is None or link.is_typing:
        return
    yield from MATCHED_LINK.proposals(site, joined)
    if match.values(far):
        return
    if reason := fit.astray(joined, link, far):
        yield _doubted(site, Assessment(Fit.MISFIT, reason))
    elif match.fixes and site.is_needed():
        yield _doubted(site, Assessment(Fit.UNTRIED, ""))


def readings_instead(site: LinkSite) -> Iterator[Reading]:
    """The readings of a link that does not match, of which the last is to pass over it."""
    match, link = site.match, site.link
    respelt = [*UNKNOWN_NAME.proposals(site)]
    yield from map(match.fixing, respelt)
    near_slips = (term for fix in respelt if fix.cost < cost_of(SLIP.of(2)) for term in fix.meant.values())
    if any(link.is_typing or site.context.known.is_used(term) for term in near_slips):
        return
    if match.fixed(link.predicate.value) is None:
        yield from other_ends(site, ())
        yield match.passing(link, _MISSING)
        return
    assessment = site.context.fit.assess(match, link)
    yield from FAILED_LINK.proposals(site, assessment)
    yield _doubted(site, assessment)
    if site.reach(match.route(link)).is_too_long:
        match = replace(match, is_sample=True)
    # In a side part, an unknown individual must be read, and the patterns around the part must hold.
    is_unread = match.case.focus and (
        match.fixed(site.far) in site.context.known.unknown or not match.case.may_edit(link.triple.span)
    )
    yield match.passing(link, _UNREAD if is_unread else _cost_of_passing(match, link, assessment.fit))


def _doubted(site: LinkSite, assessment: Assessment) -> Deferred:
    return Deferred(cost_of(GUESS.of()), partial(DOUBTFUL_LINK.proposals, site, assessment))


def _cost_of_passing(match: PartialMatch, link: PatternEdge, fit: Fit) -> float:
    if match.case.is_optional(link.predicate) and fit is not Fit.UNKNOWN:
        return 0
    if fit in (Fit.IMPLIED, Fit.UNSTORED):
        return _UNSETTLED
    if fit in (Fit.FITS, Fit.UNTRIED):
        return _UNSETTLED if match.is_sample or match.case.focus else _MISSING
    return _UNREAD if match.case.focus else cost_of(LOOSENING.of())


def _by_any_property(site: LinkSite) -> PartialMatch | None:
    """The match of a link that has a variable in the place of its property, with that variable bound."""
    link, variable = site.link, site.link.predicate.value
    if not (joined := site.match.joining(link, site.near, site.reach(()))):
        return None
    rows = [
        {**row, variable: name}
        for row in joined.rows
        for name, values in site.context.neighbourhood.links(joined.value(row, link.start) or "").items()
        if not is_inverse(name) and joined.value(row, link.end) in values and row.get(variable, name) == name
    ]
    return joined.meeting(link, rows) if rows else None
