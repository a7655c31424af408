"""The readings of the term at the end of a link as another, stored one."""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.routes import Route, backward
from sparql_abduct.fixes.query.widening import any_of
from sparql_abduct.logic.terms import is_iri, is_literal
from sparql_abduct.results.findings import of_links, of_terms


def other_ends(site: LinkSite, route: Route) -> Iterator[PartialMatch]:
    """The matches by the route, with a stored term that the one at the far end may have meant."""
    match, link, context = site.match, site.link, site.context
    written = match.case.fixed(site.far)
    if written is None or written in match.meant:
        return
    reach = site.reach(route)
    if reach.is_whole and not reach.terms:
        return
    is_known = is_iri(written) and not context.known.is_unknown(written)

    def has_holders() -> bool:
        """Whether the route leads from anything to the written term."""
        back = backward(route) if site.near == link.start else route
        return bool(route) and not link.is_typing and context.navigator.leads_on(match.values(site.far), back)

    stands_for_text = not link.is_typing and all(map(is_literal, reach.terms))
    by_words = len(route) < 2 and not ((is_known and not stands_for_text) or has_holders())
    found = [*reach.terms, *([] if reach.is_whole else context.terms.variants(written))]
    for fix in context.terms.among(written, list(dict.fromkeys(found)), by_words=by_words):
        if joined := site.fixing(fix).joined(route):
            meant = fix.meant[written]
            is_namesake = is_known and is_iri(meant) and written == site.far
            if is_namesake and (has_holders() or (link.is_typing and context.known.has_members(written))):
                finding = of_terms.two_namesakes(match.case.name(written), match.case.name(meant))
                advice = of_links.accept_any([*map(match.case.name, (written, meant))])
                fix = replace(fix, finding=finding, edits=any_of(match.case, link, [written, meant]), advice=advice)
            is_evident = fix.is_evident and match.case.is_required(link.predicate) and not is_namesake
            yield replace(joined, fixes=(*match.fixes, replace(fix, is_evident=is_evident)))


def elsewhere(match: PartialMatch, end: str, context: SearchContext) -> Iterator[PartialMatch]:
    """The matches that read the term at this end as one from anywhere in the data."""
    links = [link for link in match.links if end in link.individuals and link.predicate.is_constant]
    written = match.case.fixed(end) or ""
    return map(match.fixing, context.terms.anywhere(written, links, by_words=end == written))
