"""Reads a link as the other property that joins its ends, where the like of its subject nearly all use that one.

data:       :ada :instanceOf :human ; :job :poet . :bob :instanceOf :human ; :job :poet . :muse :instanceOf :poet .
            :eva :instanceOf :human ; :job :poet . :ida :instanceOf :human ; :job :poet .
            :joe :instanceOf :human ; :job :poet . :kim :instanceOf :human ; :job :poet .
            :leo :instanceOf :human ; :job :poet . :max :instanceOf :human ; :job :poet .
query:      SELECT ?x { ?x :instanceOf :poet }
expected:   x=:ada
corrected:  SELECT ?x { ?x :job :poet }
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_vague
from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.evidence.surveys import MOST_COUNTED
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import Deferred, PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP, cost_of
from sparql_abduct.fixes.query.rerouting import MISFIT, TYPED_END
from sparql_abduct.fixes.query.route_fixes import route_fix
from sparql_abduct.fixes.query.route_measures import OTHER_PROPERTY
from sparql_abduct.fixes.query.routes import Step
from sparql_abduct.logic.terms import TYPE, can_be_named, is_iri, is_variable
from sparql_abduct.results.findings import of_links

# The log of how many times as many of the subject's like have the value by the other property, up to a bound.
USUAL_PROPERTY = Signal("value-usual-by-other-property", 0.6)

_FEWEST, _TIMES = 8, 50
_LARGEST_LOGARITHM = 5
_ROLES_COUNTED = 4


@FAILED_LINK.operator
def by_the_usual_property(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    link, context, case, written = site.link, site.context, site.match.case, site.step.role
    start, value = case.fixed(link.start), site.match.fixed(link.end)
    if assessment.fit not in (Fit.FITS, Fit.UNTRIED) or link.is_typing or not (start and value and can_be_named(value)):
        return
    if not context.goes_by_samples:
        return
    context.neighbourhood.describe([start])
    others = [
        role
        for role in context.neighbourhood.roles_between([start], [value], incoming=False)[start]
        if role != TYPE and not is_vague(role) and plain_name(role) != plain_name(written)
    ]
    classes = context.evidence.peers.class_groups(start, written) if others else []
    for role in others[:_ROLES_COUNTED] if classes else ():
        rare, usual = (
            context.evidence.peers.among(PeerGroup(each, value), classes, MOST_COUNTED) for each in (written, role)
        )
        if usual.have >= max(_FEWEST, _TIMES * rare.have) and (joined := site.joined((Step(role),))):
            reason = of_links.seldom_by(
                case.name(start), case.name(value), case.name(written), rare.have, is_whole=rare.is_whole
            )
            counts = usual.in_words(f"is of a class that {start} has", f"are of a class that {start} has")
            times = min(math.log(usual.have / (rare.have + 1)), _LARGEST_LOGARITHM)
            measures = GUESS.of(), OTHER_PROPERTY.of(), USUAL_PROPERTY.of(times, counts)
            fix = route_fix(joined, link, (Step(role),), assessment._replace(reason=reason), measures)
            yield joined.fixing(replace(fix, replaces_rows=True))


@FAILED_LINK.operator
def for_the_stated_class(site: LinkSite, _: Assessment) -> Iterator[Reading]:
    """With no expected answer, the rows at hand are a sample, and may show neither the fault nor its mend."""
    match = site.match
    if not match.case.answer and not match.fixes and site.context.goes_by_samples:
        for link in match.all_links:
            if is_variable(link.start) and is_iri(link.end) and link.predicate is link.triple.predicate:
                yield Deferred(cost_of(SLIP.of()), partial(_by_members, site, link))


def _by_members(site: LinkSite, link: PatternEdge) -> Iterator[PartialMatch]:
    """The readings of a link that no member of its subject's class has, by what members have to its value."""
    context, written = site.context, link.predicate.value
    peers, stated = context.evidence.peers, context.fit.stated_groups(site.match, link.start)[:1]
    if not stated or not is_iri(written) or peers.class_group(written, link.end) or context.known.is_unknown(written):
        return
    assessment, counts = context.fit.of_members(site.match.case, stated[0], written), peers.roles_to(link.end, stated)
    if assessment.fit is not Fit.MISFIT or counts[written]:
        return
    others = (each for each in counts.most_common() if not is_vague(each[0]) and each[1] >= _FEWEST)
    for name, count in islice(others, _ROLES_COUNTED):
        times = min(math.log(count), _LARGEST_LOGARITHM)
        measures = GUESS.of(), OTHER_PROPERTY.of(), MISFIT.of(), TYPED_END.of(), USUAL_PROPERTY.of(times)
        fix = route_fix(site.match, link, (Step(name),), assessment, measures)
        relinked = {link: link._replace(predicate=replace(link.predicate, value=name))}
        yield site.match.restarted(replace(fix, relinked=relinked))
