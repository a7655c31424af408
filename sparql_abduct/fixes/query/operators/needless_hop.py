"""Takes a link's two ends for one individual. A name that nothing has gives way to the IRI.

data:       :m1 a :Museum ; :postcode "59" . :m2 a :Museum ; :postcode "20" .
query:      SELECT ?x { ?x :address ?a . ?a :postcode "59" }
expected:   x=:m1
corrected:  SELECT ?x { ?x :postcode "59" }
"""

from collections.abc import Iterator

from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rerouting import MISFIT
from sparql_abduct.fixes.query.route_fixes import contraction
from sparql_abduct.fixes.query.routes import Reach
from sparql_abduct.logic.terms import is_blank, is_literal, is_variable
from sparql_abduct.sparql.text.syntax import Node

# A link is taken out. It counts for less where the two ends stand for one value.
LINK_REMOVED = Signal("link-removed", -3.8)
_WITH_SAME_VALUE = 0.4


@DOUBTFUL_LINK.operator
def contractions(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    match, link, far, case = site.match, site.link, site.far, site.match.case
    is_misfit = assessment.fit in (Fit.MISFIT, Fit.UNUSED, Fit.UNKNOWN)
    if not is_misfit or link.is_typing or not isinstance(link.triple.predicate, Node):
        return
    # Enough links taken out would make any query match.
    if any(fix.removed for fix in match.fixes) or match.is_stranded(site.context.known.unknown):
        return
    is_name = is_naming(site.step.role) and far == link.end and assessment.fit is not Fit.UNKNOWN
    linked = {end for other in case.links if other != link for end in (other.start, other.end)}

    def can_go(end: str) -> bool:
        """Whether the end is a variable that is not selected, and that only leads on to something else."""
        is_spare = is_variable(end) and end[1:] not in (*case.query.variables, *case.answer)
        leads_on = end in linked or (is_name and end in site.context.uses)
        return is_spare and leads_on and not is_blank(link.other(end))

    gone = next(filter(can_go, (link.end, link.start)), None)
    # The query takes a literal for a node that has the value.
    is_value = (
        gone == site.near == link.start and all(map(is_literal, site.starts)) and assessment.fit is not Fit.MISFIT
    )
    is_read = is_name and far in site.context.uses
    if gone and (match.values(far) or far in linked or is_name or is_value):
        staying = Reach({term: {term: None} for term in match.values(site.near)}, is_whole=True)
        if joined := match.joining(link, site.near, staying):
            measures = (
                GUESS.of(),
                LINK_REMOVED.of(_WITH_SAME_VALUE if match.values(far) or is_value or is_read else 1),
                MISFIT.of(assessment.fit is Fit.MISFIT),
            )
            yield joined.fixing(contraction(joined, link, gone, assessment, measures))
