"""Reads the individual or the value at the end of a link as a stored one: a slip for it, or its name in other words.

data:       :louvre :city :c1 . :c1 rdfs:label "Paris" . :prado :city :c2 . :c2 rdfs:label "Madrid" .
query:      SELECT ?x { ?x :city :Paris }
expected:   x=:louvre
corrected:  SELECT ?x { ?x :city :c1 }
"""

from collections.abc import Iterator
from functools import partial

from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK, FAILED_LINK
from sparql_abduct.fixes.query.other_ends import elsewhere, other_ends
from sparql_abduct.fixes.query.partial_match import Deferred, PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP, cost_of
from sparql_abduct.logic.terms import is_constant


@FAILED_LINK.operator
def at_the_end(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    return other_ends(site, (site.step,))


@DOUBTFUL_LINK.operator
def from_anywhere(site: LinkSite, assessment: Assessment) -> Iterator[Reading]:
    match, far, known = site.match, site.far, site.context.known
    if is_constant(far) and far not in match.meant:
        # A value that nothing has may be the very fact that is missing.
        is_doubtful = assessment.fit in (Fit.MISFIT, Fit.UNUSED, Fit.UNKNOWN) or known.is_unknown(far)
        if is_doubtful and not known.occurs(far):
            yield Deferred(cost_of(GUESS.of(), SLIP.of()), partial(elsewhere, match, far, site.context))
