"""Writes a Wikibase property in the form that its place calls for: `wdt:`, `p:`, `ps:` or `pq:`.

data:       wd:Q1 wdt:P2 wd:Q3 ; p:P2 wds:Q1-a . wds:Q1-a ps:P2 wd:Q3 .
query:      SELECT ?x { ?x p:P2 wd:Q3 }
expected:   x=wd:Q1
corrected:  SELECT ?x { ?x wdt:P2 wd:Q3 }
"""

from collections.abc import Iterator
from functools import partial

from sparql_abduct.evidence.names.wikibase import PropertyForm, WikibaseIri, has_form, is_statement, wikibase_iri
from sparql_abduct.fixes.query.fit import Assessment
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK, MATCHED_LINK
from sparql_abduct.fixes.query.partial_match import Deferred, PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP, QueryFix, cost_of
from sparql_abduct.fixes.query.route_fixes import evidence, path_text, predicate_edits
from sparql_abduct.fixes.query.routes import Step
from sparql_abduct.fixes.query.widening import widened
from sparql_abduct.results.findings import of_links
from sparql_abduct.sparql.text.edits import spell

_OF_STATEMENTS = (PropertyForm.VALUE, PropertyForm.QUALIFIER)
_ITEMS_READ = 3


@FAILED_LINK.operator
def where_it_fails(site: LinkSite, _: Assessment) -> Iterator[Reading]:
    if name := _property_of(site):
        yield from _in_other_forms(site, name)
        if name.form == PropertyForm.DIRECT:
            yield Deferred(cost_of(GUESS.of()), partial(_by_statements, site, name))


@MATCHED_LINK.operator
def where_it_leads_astray(site: LinkSite, _: PartialMatch) -> Iterator[Reading]:
    """A link may lead to a statement where the query goes on from a value, or the other way round."""
    if (name := _property_of(site)) and site.is_needed() and name.form not in _fitting_forms(site, name):
        yield Deferred(cost_of(SLIP.of()), partial(_in_other_forms, site, name))


def _property_of(site: LinkSite) -> WikibaseIri | None:
    """The link's property, if that is of a Wikibase and no fix has put it there."""
    is_written = site.link in site.match.case.links and site.link.predicate.value not in site.match.meant
    return wikibase_iri(site.link.predicate.value) if is_written else None


def _fitting_forms(site: LinkSite, name: WikibaseIri) -> tuple[PropertyForm, ...]:
    link, links = site.link, site.match.all_links
    arriving = [each.predicate.value for each in links if each.end == link.start]
    follows_claim = any(has_form(each, PropertyForm.CLAIM) for each in arriving)
    if any(map(is_statement, site.starts)) if site.starts else follows_claim:
        return _OF_STATEMENTS
    onward = [wikibase_iri(each.predicate.value) for each in links if each.start == link.end and each is not link]
    has_value = any(each and each.form == PropertyForm.VALUE for each in onward)
    goes_on = any(each and (each.form == PropertyForm.QUALIFIER or each.id == name.id) for each in onward)
    return (
        (PropertyForm.CLAIM,) if has_value or (goes_on and name.form == PropertyForm.CLAIM) else (PropertyForm.DIRECT,)
    )


def _in_other_forms(site: LinkSite, name: WikibaseIri) -> Iterator[PartialMatch]:
    match, link, case = site.match, site.link, site.match.case
    for form in (form for form in _fitting_forms(site, name) if form != name.form):
        route = (site.step._replace(role=name.in_form(form)),)
        if joined := site.joined(route):
            text, written = path_text(match, link, (Step(route[0].role),)), spell(case.query, link.predicate)
            finding = of_links.other_form(written, name.form, text, form, evidence(joined, link))
            edits, advice = predicate_edits(match, link, text), of_links.write_for(text, written)
            yield joined.fixing(
                QueryFix(finding, (SLIP.of(),), link, edits, advice=advice, route=route, replaces_rows=True)
            )


def _by_statements(site: LinkSite, name: WikibaseIri) -> Iterator[PartialMatch]:
    """The match by statements of a lesser rank. One of the best rank shows that the direct link is lost."""
    ranked = (site.context.evidence.ranked_values(item, site.step.role) for item in site.starts[:_ITEMS_READ])
    lesser = [value for values in ranked for value, is_best in values.items() if not is_best]
    if not site.starts or any(value in site.ends or not site.ends for value in lesser):
        route = Step(name.in_form(PropertyForm.CLAIM)), Step(name.in_form(PropertyForm.VALUE))
        yield from widened(site, route, of_links.in_statement_node, replaces_rows=True)
