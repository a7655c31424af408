"""Goes on into an RDF list at which a link ends, or which the node there has, as a union of classes does.

data:       :w1 :pigments ( :ochre :umber :lapis ) .
query:      SELECT ?x { :w1 :pigments ?x }
expected:   x=:umber
corrected:  SELECT ?x { :w1 :pigments/rdf:rest*/rdf:first ?x }
"""

from collections.abc import Iterator, Sequence

from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK, MATCHED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.route_fixes import path_text
from sparql_abduct.fixes.query.routes import Route, Step, backward
from sparql_abduct.fixes.query.widening import widened
from sparql_abduct.logic.rules import Role, inverse, is_inverse
from sparql_abduct.logic.terms import RDF, Term, is_blank, is_constant
from sparql_abduct.results.findings import of_links

_FIRST, _REST = f"<{RDF}first>", f"<{RDF}rest>"
_INSIDE = (Step(_REST, "*"), Step(_FIRST))


@FAILED_LINK.operator
def where_the_link_fails(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    if not (site.link.is_typing and assessment.fit is Fit.UNKNOWN):
        yield from _members(site)


@MATCHED_LINK.operator
def where_it_leads_to_a_list(site: LinkSite, joined: PartialMatch) -> Iterator[PartialMatch]:
    if not site.ends and any(map(is_blank, joined.values(site.link.end))):
        yield from _members(site)


def _members(site: LinkSite) -> Iterator[PartialMatch]:
    match, link = site.match, site.link
    for way in _ways(site):
        first, rest = (path_text(match, link, route) for route in ((site.step,), way))
        # A variable would take the list itself for a value too.
        text = f"{first}/({rest})?" if is_constant(link.end) else ""
        yield from widened(site, (site.step, *way), of_links.in_list, text=text)


def _ways(site: LinkSite) -> list[Route]:
    """The routes from what the link leads to, to the members of a list."""
    reach, links = site.context.navigator.reach, site.context.neighbourhood.links

    def roles_of(terms: Sequence[Term]) -> list[Role]:
        return sorted({role for term in terms for role in links(term)})

    if site.starts:
        nodes = list(filter(is_blank, reach(site.starts, (site.step,)).terms[:MOST_DESCRIBED]))
        roles = [role for role in roles_of(nodes) if not is_inverse(role) and role not in (_FIRST, _REST)]
        holders = [role for role in roles if _FIRST in roles_of(reach(nodes, (Step(role),)).terms)]
    else:
        nodes = reach(site.ends, backward(_INSIDE)).terms if inverse(_FIRST) in roles_of(site.ends) else []
        holders = [inverse(role) for role in roles_of(nodes) if is_inverse(role) and role != inverse(_REST)]
    direct: list[Route] = [_INSIDE] if _FIRST in roles_of(nodes) else []
    return [*direct, *((Step(role), *_INSIDE) for role in holders)]
