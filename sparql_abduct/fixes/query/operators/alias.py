"""Follows owl:sameAs, a redirect or a replacement to another IRI for either end of a link.

data:       :OldHarbour :redirectsTo :m2 . :m2 :city :kiel .
query:      SELECT ?x { :OldHarbour :city ?x }
expected:   x=:kiel
corrected:  SELECT ?x { :OldHarbour :redirectsTo?/:city ?x }
"""

from collections.abc import Iterator
from functools import partial

from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.routes import Step, backward
from sparql_abduct.fixes.query.widening import widened
from sparql_abduct.logic.rules import property_of
from sparql_abduct.results.findings import of_links

_IDENTITIES = ("sameas", "exactmatch")
_FORWARDING = frozenset(["redirect", "replaced", "superseded"])


@FAILED_LINK.operator
def aliases(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    navigator, is_typing = site.context.navigator, site.link.is_typing
    if is_typing and assessment.fit is Fit.UNKNOWN:
        return
    for terms, is_start in (site.starts, True), ([] if is_typing else site.ends, False):
        for role in navigator.roles_seen(terms):
            name = property_of(role)
            if plain_name(name) in _IDENTITIES or not _FORWARDING.isdisjoint(words(name)):
                is_chain = role in navigator.roles_seen(navigator.reach(terms, (Step(role),)).terms)
                alias = Step(role, "*" if is_chain else "?")
                route = (alias, site.step) if is_start else (site.step, *backward((alias,)))
                yield from widened(site, route, partial(of_links.under_alias, alias=site.match.case.name(name)))
