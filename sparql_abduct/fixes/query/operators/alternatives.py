"""Reads several values of a link that nothing has more than one of as alternatives.

data:       :v1 a :Van . :v2 a :Bus . :v3 a :Van . :v4 a :Bus .
query:      SELECT ?x { ?x a :Van . ?x a :Bus }
expected:   x=:v1
corrected:  SELECT ?x { ?x a ?class VALUES ?class { :Van :Bus } . }
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.fit import Assessment
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.widening import any_of
from sparql_abduct.logic.terms import is_constant, is_variable
from sparql_abduct.results.findings import of_links

# The logarithm of the number of individuals that were seen to have one value and no second.
SINGLE_VALUED = Signal("single-valued-link", 0.5)
# Any link that has two values can be read so.
AS_ALTERNATIVES = Signal("values-as-alternatives", -2)

_FEWEST_HOLDERS = 4


@FAILED_LINK.operator
def alternatives(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    match, link, case, role = site.match, site.link, site.match.case, site.step.role
    fellows = [each for each in (*match.facts, *match.links) if _is_fellow(match, each, link)]
    if link not in fellows or len(fellows) < 2 or fellows[0] not in match.facts:
        return
    fellows.sort(key=lambda each: each.triple.span)
    values = [each.end for each in fellows]
    peers = site.context.evidence.peers
    samples = [peers.sample(PeerGroup(role, value), role) for value in values]
    # An id has one holder, so the peers must show that the link is single-valued.
    alike = [] if link.is_typing else [peers.compare(start, role) for start in site.starts[:1]]
    holders = [*{peer: own for each in (*samples, *alike) for peer, own in each.of_peers.items() if own}.values()]
    # Anything may have further classes.
    are_single = all(len(own.keys() & values if link.is_typing else own) == 1 for own in holders)
    if are_single and all(sample.of_peers for sample in samples) and len(holders) >= _FEWEST_HOLDERS:
        names = [*map(case.name, values)]
        fix = QueryFix(
            of_links.exclusive_values(link.start, names, is_whole=samples[0].is_whole),
            (GUESS.of(), AS_ALTERNATIVES.of(), SINGLE_VALUED.of(math.log(len(holders)))),
            link,
            any_of(case, fellows[0], values),
            removed=tuple(each.triple for each in fellows[1:]),
            advice=of_links.accept_any(names),
        )
        yield replace(match, goals=tuple(goal for goal in match.goals if goal not in fellows)).fixing(fix)


def _is_fellow(match: PartialMatch, other: PatternEdge, link: PatternEdge) -> bool:
    """Whether the other link asks the same variable for a given value of the same property."""
    is_plain = other.predicate is other.triple.predicate and is_constant(other.end) and other.end not in match.meant
    return (
        is_plain
        and is_variable(other.start)
        and (other.start, other.predicate.value) == (link.start, link.predicate.value)
    )
