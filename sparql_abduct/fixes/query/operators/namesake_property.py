"""Takes in a property of the same name in another namespace, as a link or through a statement node.

data:       :w1 :title "Dawn" . :w2 <http://other.example/title> "Dusk" . :w3 <http://other.example/title> "Noon" .
query:      SELECT ?x { ?x :title ?t }
expected:   x=:w2
corrected:  SELECT ?x { ?x :title|<http://other.example/title> ?t }
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.evidence.names.wikibase import wikibase_iri
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.route_fixes import path_text
from sparql_abduct.fixes.query.routes import Step
from sparql_abduct.fixes.query.widening import widened
from sparql_abduct.logic.rules import Role, inverse, is_inverse
from sparql_abduct.logic.terms import Term
from sparql_abduct.results.findings import of_links
from sparql_abduct.results.prose import quoted

# Of those that have the other property, some have the written one beside it and some do not, as with DBpedia's two.
BOTH_IN_USE = Signal("namesakes-both-in-use", 3.5)

_FEW = 2


@FAILED_LINK.operator
def namesakes(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    match, link, name, navigator = site.match, site.link, site.step.role, site.context.navigator
    if link.predicate.value in match.meant or (link.is_typing and assessment.fit is Fit.UNKNOWN) or wikibase_iri(name):
        return

    def namesakes_at(terms: Sequence[Term]) -> list[Role]:
        roles = navigator.roles_seen(terms)
        forward = roles if site.starts else map(inverse, roles)
        return [
            role for role in forward if role != name and not is_inverse(role) and plain_name(role) == plain_name(name)
        ]

    for role in namesakes_at(site.starts or site.ends):
        nodes = navigator.reach(site.starts or site.ends, (Step(role if site.starts else inverse(role)),)).terms
        onward = [each for each in namesakes_at(nodes) if each != role]
        for other in onward:
            route = (Step(role), Step(other)) if site.starts else (Step(other), Step(role))
            yield from widened(site, route, of_links.in_statement_node)
        if not onward:
            text = f"{path_text(match, link, (site.step,))}|{path_text(match, link, (Step(role),))}"
            finding = partial(of_links.under_namesake, namesake=match.case.name(role))
            for joined in widened(site, (Step(role),), finding, text=text):
                yield replace(joined, fixes=(*match.fixes, joined.fixes[-1].measured(_in_use_beside(site, role))))


def _in_use_beside(site: LinkSite, other: Role) -> Measure:
    share = site.context.evidence.peers.among(PeerGroup(other), [PeerGroup(site.step.role)])
    if min(share.have, share.counted - share.have) < _FEW:
        return BOTH_IN_USE.of(0)
    lacking = share._replace(have=share.counted - share.have)
    return BOTH_IN_USE.of(1, lacking.in_words(f"has no {quoted(site.step.role)}", f"have no {quoted(site.step.role)}"))
