"""Reads a class that nothing in its place has as a like one that the individuals there do have.

data:       :Zone_Air_Sensor rdfs:subClassOf :Sensor . :Room_Air_Sensor rdfs:subClassOf :Sensor .
            :v1 :hasPoint :s1 . :v2 :hasPoint :s2 . :v3 :hasPoint :s3 .
            :s1 a :Zone_Air_Sensor . :s2 a :Zone_Air_Sensor . :s3 a :Zone_Air_Sensor .
query:      SELECT ?x { ?x :hasPoint ?s . ?s a :Room_Air_Sensor }
expected:   x=:v1
corrected:  SELECT ?x { ?x :hasPoint ?s . ?s a :Zone_Air_Sensor }
"""

import math
from collections.abc import Iterator
from itertools import islice

from sparql_abduct.evidence.names.word_overlap import are_opposites, overlap
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.term_readings import OTHER_CLASS
from sparql_abduct.logic.terms import is_iri, is_variable
from sparql_abduct.results.findings import of_terms
from sparql_abduct.sparql.text.edits import TextEdit

# The two classes lie directly below a common one.
SAME_PARENT = Signal("class-same-parent", 1)
# The logarithm of the number of members that the stored class has, up to 4.
USUAL_CLASS = Signal("class-usual", 0.5)

_FEWEST_MEMBERS = 3
# After a guess at the route, more individuals are at hand, and one of them is likelier to be alike by chance.
_ALIKE, _VERY_ALIKE = 0.3, 0.7
# A class itself, and the few that lie nearest above it.
_NEAREST_CLASSES = 3


@FAILED_LINK.operator
def siblings(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    match, link, context, written = site.match, site.link, site.context, site.link.end
    hierarchy = context.navigator.classes
    is_unread = link.is_typing and is_iri(written) and written not in match.meant and is_variable(link.start)
    if not is_unread or assessment.fit is Fit.UNKNOWN or written in hierarchy.defined:
        return
    above = hierarchy.superclasses(written)
    for name in sorted(context.fit.classes_of(match.values(link.start))):
        alike = overlap(written, name)
        if (
            alike < (_VERY_ALIKE if any(fix.is_guess for fix in match.fixes) else _ALIKE)
            or are_opposites(written, name)
            or not _is_out_of_place(site)
        ):
            continue
        # The individual may just lack the narrower class, if others have it.
        if name in above and context.known.has_members(written):
            continue
        if (members := context.evidence.peers.uses(name, is_class=True)) >= _FEWEST_MEMBERS:
            parents = set(islice(above, _NEAREST_CLASSES)).intersection(
                islice(hierarchy.superclasses(name), _NEAREST_CLASSES)
            )
            measures = (
                GUESS.of(),
                OTHER_CLASS.of(1 - alike),
                SAME_PARENT.of(bool(parents)),
                USUAL_CLASS.of(min(math.log(members), 4)),
            )
            finding = of_terms.sibling_class(match.case.name(written), match.case.name(name), link.start)
            fix = QueryFix(finding, measures, link, (TextEdit(link.triple.object.span, match.case.spelling(name)),))
            rows = [row for row in match.rows if name in context.fit.classes_of([match.value(row, link.start) or ""])]
            yield match.meeting(link, rows).fixing(fix)


def _is_out_of_place(site: LinkSite) -> bool:
    """Whether the class has no member at all, or none with one of the other links that the query gives it."""
    match, variable, context = site.match, site.link.start, site.context
    others = (link for link in match.facts if not link.is_typing and variable in link.individuals)
    return not context.known.has_members(site.link.end) or any(context.fit.never_joins(match, each) for each in others)
