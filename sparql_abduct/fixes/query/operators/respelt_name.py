"""Reads an unknown class or property as the known one that it is a slip for.

data:       :ada :author :notes .
query:      SELECT ?x { ?x :auhtor ?book }
expected:   x=:ada
corrected:  SELECT ?x { ?x :author ?book }
"""

from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import UNKNOWN_NAME
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.logic.rules import property_of
from sparql_abduct.logic.terms import is_iri


@UNKNOWN_NAME.operator
def respellings(site: LinkSite) -> list[QueryFix]:
    match, link, context = site.match, site.link, site.context
    written = link.end if link.is_typing else link.predicate.value
    if not is_iri(written) or written in match.meant or not context.known.is_unknown(written):
        return []
    terms = [term for end in link.individuals for term in match.values(end)[:MOST_DESCRIBED]]
    roles = context.fit.roles_of(terms)
    seen = context.fit.classes_of(terms) if link.is_typing else set(map(property_of, roles))
    return context.terms.of_name(written, seen)
