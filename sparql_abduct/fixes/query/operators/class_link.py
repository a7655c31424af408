"""Writes the data's own class link and subclass link for rdf:type and rdfs:subClassOf.

data:       :ada :instanceOf :poet . :poet :subclassOf :writer .
query:      SELECT ?x { ?x a/rdfs:subClassOf* :writer }
expected:   x=:ada
corrected:  SELECT ?x { ?x :instanceOf/:subclassOf* :writer }
"""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.fixes.query.clause_measures import LIKELY_SLIP
from sparql_abduct.fixes.query.fit import Assessment
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.logic.terms import TYPE
from sparql_abduct.owl.vocabulary import SUBCLASS_OF
from sparql_abduct.results.findings import of_links
from sparql_abduct.sparql.text.edits import TextEdit


@FAILED_LINK.operator
def own_class_links(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    match, case, known = site.match, site.match.case, site.context.known
    if site.link.predicate.value not in (TYPE, SUBCLASS_OF):
        return
    own = dict(zip((TYPE, SUBCLASS_OF), site.context.evidence.class_links(), strict=True))
    meant = {
        link: name
        for link in match.all_links
        if (name := own.get(link.predicate.value)) and not (link.is_typing and known.is_class(link.end))
    }
    if site.link not in meant:
        return
    names = {case.query.source(link.predicate.span): case.spelling(name) for link, name in meant.items()}
    fix = QueryFix(
        of_links.own_class_links(list(names.values()), list(names)),
        LIKELY_SLIP,
        TYPE,
        tuple(TextEdit(link.predicate.span, case.spelling(name)) for link, name in meant.items()),
        relinked={link: link._replace(predicate=replace(link.predicate, value=name)) for link, name in meant.items()},
        advice=" ".join(of_links.write_for(new, old) for old, new in names.items()),
    )
    yield match.restarted(fix)
