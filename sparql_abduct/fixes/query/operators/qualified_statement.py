"""Goes through a Wikibase statement, where the query asks a qualifier of an item or of its direct link's value.

data:       wd:Q1 wdt:P2 wd:Q3 ; p:P2 wds:Q1-a . wds:Q1-a ps:P2 wd:Q3 ; pq:P4 1879 .
query:      SELECT ?x { wd:Q1 wdt:P2 ?x . ?x pq:P4 ?year }
expected:   x=wd:Q3
corrected:  SELECT ?x { wd:Q1 p:P2 ?statement . ?statement ps:P2 ?x . ?statement pq:P4 ?year }
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparql_abduct.evidence.names.wikibase import PropertyForm, WikibaseIri, has_form, wikibase_iri
from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.clause_measures import LIKELY_SLIP
from sparql_abduct.fixes.query.fit import Assessment
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.results.findings import of_links
from sparql_abduct.sparql.text.edits import replace_triples, spell
from sparql_abduct.sparql.text.syntax import Node, TriplePattern


@FAILED_LINK.operator
def through_statements(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    match = site.match
    links = [link for link in match.all_links if link.predicate is link.triple.predicate]
    statements = {link.end for link in match.all_links if has_form(link.predicate.value, PropertyForm.CLAIM)}
    statements |= {link.start for link in links if has_form(link.predicate.value, PropertyForm.VALUE)}
    misplaced = [
        link
        for link in links
        if has_form(link.predicate.value, PropertyForm.QUALIFIER) and link.start not in statements
    ]
    for holder in dict.fromkeys(link.start for link in misplaced[:1]):
        # The link that leads to the qualifier's subject, and then the subject's own, the last one first.
        claims = [
            *(link for link in links if link.end == holder),
            *(link for link in links[::-1] if link.start == holder),
        ]
        for claim in claims:
            if (name := wikibase_iri(claim.predicate.value)) and name.form == PropertyForm.DIRECT:
                yield _rewritten(match, claim, name, _qualifiers_of(holder, match.case.query.triples))


def _qualifiers_of(holder: str, triples: Sequence[TriplePattern]) -> list[TriplePattern]:
    """The patterns that ask a qualifier of the term or variable, those in OPTIONAL too."""
    own = (each for each in triples if each.subject.value == holder)
    return [
        each
        for each in own
        if isinstance(each.predicate, Node) and has_form(each.predicate.value, PropertyForm.QUALIFIER)
    ]


def _rewritten(
    match: PartialMatch, claim: PatternEdge, name: WikibaseIri, qualifiers: Sequence[TriplePattern]
) -> PartialMatch:
    case, query, statement = match.case, match.case.query, "?statement"
    while statement in case.nodes or any(link.end == statement for link in match.all_links):
        statement += "_"
    to_statement, to_value = (name.in_form(form) for form in (PropertyForm.CLAIM, PropertyForm.VALUE))
    item, value = spell(query, claim.triple.subject), spell(query, claim.triple.object)
    patterns = f"{item} {case.spelling(to_statement)} {statement} . {statement} {case.spelling(to_value)} {value}"
    moved = {each: f"{statement} {spell(query, each.predicate)} {spell(query, each.object)}" for each in qualifiers}
    fix = QueryFix(
        of_links.misplaced_qualifier(spell(query, qualifiers[0].predicate), spell(query, claim.predicate)),
        LIKELY_SLIP,
        claim,
        tuple(replace_triples(query, {claim.triple: patterns, **moved})),
        relinked={
            claim: claim._replace(predicate=replace(claim.predicate, value=to_statement), end=statement),
            **{link: link._replace(start=statement) for link in match.all_links if link.triple in moved},
        },
        advice=of_links.ask_the_statement(patterns, case.quote(claim.triple), statement),
    )
    restarted = match.restarted(fix)
    goals = (*restarted.goals, claim._replace(start=statement, predicate=replace(claim.predicate, value=to_value)))
    return replace(restarted, goals=goals, branch=goals)
