"""Reads an unknown class as the one that the individuals in its place have.

data:       :w1 a :Painting ; :madeBy :ines . :w2 a :Painting ; :madeBy :otto .
query:      SELECT ?x { ?x a :Artwork ; :madeBy ?a }
expected:   x=:w1
corrected:  SELECT ?x { ?x a :Painting ; :madeBy ?a }
"""

from collections.abc import Iterator

from sparql_abduct.evidence.names.word_overlap import are_opposites, overlap, words
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.route_measures import VARIABLE_HINT
from sparql_abduct.fixes.query.term_readings import OTHER_CLASS
from sparql_abduct.logic.terms import Term
from sparql_abduct.results.findings import of_terms

_CLASSES_TRIED = 5


@FAILED_LINK.operator
def own_classes(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    match, link, context = site.match, site.link, site.context
    is_unread = link.is_typing and assessment.fit is Fit.UNKNOWN and link.end not in match.meant
    if not is_unread or len(match.case.triples) < 2 or site.near != link.start:
        return
    fixes = []
    for name in sorted(context.fit.classes_of(match.values(link.start))):
        if not are_opposites(link.end, name):
            names = list(context.known.names(name))
            alike = max(max(overlap(link.end, each), _are_initials(each, link.end)) for each in names)
            hinted = max(overlap(link.start, each) for each in names)
            measures = GUESS.of(), OTHER_CLASS.of(1 - alike), VARIABLE_HINT.of(hinted)
            fixes.append(
                context.terms.replacement(link.end, name, measures, "unknown-term", of_terms.IS_CLASS_OF_MATCH)
            )
    for fix in sorted(fixes, key=lambda fix: fix.cost)[:_CLASSES_TRIED]:
        yield from filter(None, [site.fixing(fix).joined((site.step,))])


def _are_initials(short: Term, long: Term) -> bool:
    """Whether the one name abbreviates the other, as AHU does Air_Handling_Unit."""
    return len(words(long)) > 1 and words(short) == ("".join(word[0] for word in words(long)),)
