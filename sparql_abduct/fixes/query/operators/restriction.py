"""Asks for an OWL restriction, where the data says of a class what the query asks as a triple.

data:       :Frame rdfs:subClassOf [ owl:onProperty :surrounds ; owl:someValuesFrom :Canvas ] .
query:      SELECT ?x { :Frame :surrounds ?x }
expected:   x=:Canvas
corrected:  SELECT ?x { :Frame rdfs:subClassOf [ owl:onProperty :surrounds ; owl:someValuesFrom ?x ] }
"""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.query.fit import Assessment
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.route_fixes import path_text
from sparql_abduct.fixes.query.routes import Reach
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import OWL, RDFS
from sparql_abduct.results.findings import of_links
from sparql_abduct.sparql.text.edits import TextEdit, insertion

# A restriction has the very property that the query asks for.
SAID_BY_RESTRICTION = Signal("said-by-restriction", 0.5)

_SUBCLASS, _ON_PROPERTY = f"<{RDFS}subClassOf>", f"<{OWL}onProperty>"
_FILLERS = tuple(f"<{OWL}{name}>" for name in ("someValuesFrom", "hasValue", "allValuesFrom", "onClass"))


@FAILED_LINK.operator
def restrictions(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    match, link, case, neighbourhood = site.match, site.link, site.match.case, site.context.neighbourhood
    if link.is_typing or link.predicate is not link.triple.predicate:
        return
    near, roles = link.start if site.starts else link.end, site.context.navigator.roles_seen(site.starts or site.ends)
    for filler in _FILLERS:
        first, second = (_SUBCLASS, filler) if site.starts else (inverse(filler), inverse(_SUBCLASS))
        if first not in roles:
            continue
        neighbourhood.follow(match.values(near), first)
        ends = {
            term: {
                end: None
                for node in neighbourhood.neighbours(term, first)
                if site.step.role in neighbourhood.neighbours(node, _ON_PROPERTY)
                for end in neighbourhood.neighbours(node, second)
            }
            for term in match.values(near)
        }
        if joined := match.joining(link, near, Reach(ends, True)):
            written, name = case.spelling, path_text(match, link, (site.step,))
            opening = f"{written(_SUBCLASS)} [ {written(_ON_PROPERTY)} {name} ; {written(filler)}"
            edits = TextEdit(link.predicate.span, opening), insertion(link.triple.object.span.end, " ]")
            finding = of_links.said_by_restriction(case.quote(link.triple), case.name(_SUBCLASS), case.name(filler))
            advice = f"Match the restriction in place of {case.quote(link.triple)}."
            yield joined.fixing(QueryFix(finding, (GUESS.of(), SAID_BY_RESTRICTION.of()), link, edits, advice=advice))
