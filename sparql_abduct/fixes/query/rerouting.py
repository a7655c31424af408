"""The match of a link by another route, with what the rows then say for or against that route."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from sparql_abduct.evidence.names.word_overlap import overlap
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.other_ends import other_ends
from sparql_abduct.fixes.query.partial_match import Deferred, PartialMatch
from sparql_abduct.fixes.query.query_fixes import cost_of
from sparql_abduct.fixes.query.route_fixes import route_fix
from sparql_abduct.fixes.query.route_measures import VARIABLE_HINT
from sparql_abduct.fixes.query.routes import Route, backward
from sparql_abduct.fixes.query.variable_uses import ValueUse
from sparql_abduct.logic.terms import TYPE, has_datatype, is_iri, is_literal

# Nothing like what is at an end of the written link has that link, so its present rows are of another sort.
MISFIT = Signal("link-misfit", 1)
# Others like them do have it, just as it is written.
FITS = Signal("link-fits", -1.5)
# Both ends of the link have values, and one link by another property joins just those.
GIVEN_ENDS = Signal("route-joins-given-ends", 1)
# The route leads to individuals of the class that the query gives its far end.
TYPED_END = Signal("route-reaches-stated-class", 2)
# The logarithm of the number of terms that a route of over two steps leads to from each start. Through a hub, any two
# things are linked.
FAN_OUT = Signal("route-fan-out", -0.5)
# The share of the individuals at hand that do not have the route.
UNUSUAL_ROUTE = Signal("route-unusual", -1)
# An expression of the query could not use the values: 1 for text with digits, 2 for other text or for nodes.
UNUSABLE_VALUES = Signal("unusable-values", -1)

_ENDS_SEEN = 3


def by_route(site: LinkSite, route: Route, assessment: Assessment, measures: Sequence[Measure]) -> Deferred:
    """The readings of the link as the route, to be worked out when the search gets to their cost."""
    # The rows may still speak for the route.
    credit = (
        score([TYPED_END.of()]) if site.context.fit.stated_classes(site.match, site.far) else score([GIVEN_ENDS.of()])
    )
    return Deferred(cost_of(*measures) - credit, partial(_matches, site, route, assessment, measures))


def _matches(
    site: LinkSite, route: Route, assessment: Assessment, measures: Sequence[Measure]
) -> Iterator[PartialMatch]:
    joined = site.joined(route)
    is_turned = joined and assessment.fit is Fit.FITS and route == backward((site.step,))
    if is_turned and site.context.evidence.peers.is_symmetric(site.step.role):
        # Such a link is stored in both directions, and one of them is missing.
        return
    for each in [joined] if joined else other_ends(site, route) if assessment.fit.is_doubtful else ():
        if not any(map(is_literal, each.values(site.link.start))):
            own = (
                *measures,
                MISFIT.of(bool(joined) and assessment.fit is Fit.MISFIT),
                FITS.of(assessment.fit is Fit.FITS),
                *_of_rows(site, route, each),
            )
            yield each.fixing(route_fix(each, site.link, route, assessment, own))


def _of_rows(site: LinkSite, route: Route, joined: PartialMatch) -> Iterator[Measure]:
    context, far = site.context, site.far
    yield unfitness(site, joined, far)
    yield GIVEN_ENDS.of(bool(site.match.values(far)) and len(route) == 1 and route != backward((site.step,)))
    if len(route) > 2:
        sizes = [len(ends) for ends in site.reach(route).ends.values() if ends]
        yield FAN_OUT.of(math.log(sum(sizes) / len(sizes)) if sizes else 0)
    stated = context.fit.stated_classes(site.match, far) if not site.link.is_typing else set()
    rows = joined.rows
    if stated or not site.match.values(far):
        context.neighbourhood.follow(terms := joined.values(far)[: None if stated else _ENDS_SEEN], TYPE)
        classes = context.fit.classes_of(terms)
        yield TYPED_END.of(not stated.isdisjoint(classes))
        yield VARIABLE_HINT.of(max((overlap(far, name) for name in classes), default=0) / 2)
        if typed := {term for term in terms if not stated.isdisjoint(context.fit.classes_of([term]))}:
            rows = [row for row in rows if joined.value(row, far) in typed]
    starts = {joined.value(row, site.near) for row in rows}
    yield UNUSUAL_ROUTE.of(1 - len(starts) / len(site.match.values(site.near)))


def unfitness(site: LinkSite, match: PartialMatch, end: str) -> Measure:
    """How far the query's expressions could not use the values that the end has in the match."""
    use, values = site.context.uses.get(end), match.values(end)
    if use is None or use is ValueUse.LITERAL:
        return UNUSABLE_VALUES.of(0)
    if not any(map(is_literal, values)):
        return UNUSABLE_VALUES.of(5)
    if any(is_iri(value) or has_datatype(value) for value in values):
        return UNUSABLE_VALUES.of(0)
    return UNUSABLE_VALUES.of(1 if any(value[1].isdigit() or value[1] == "-" for value in values) else 2)
