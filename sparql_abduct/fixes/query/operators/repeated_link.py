"""Repeats a link that forms a hierarchy, so that it leads up to a given term in any number of steps.

data:       :lille :within :flanders . :flanders :within :europe . :kiel :within :holstein . :holstein :within :europe .
query:      SELECT ?x { ?x :within :europe }
expected:   x=:lille
corrected:  SELECT ?x { ?x :within+ :europe }
"""

from collections.abc import Iterator, Sequence
from functools import partial

from sparql_abduct.evidence.names.wikibase import wikibase_iri
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.hierarchy_names import leads_up, names_hierarchy
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.route_measures import DETOUR
from sparql_abduct.fixes.query.routes import Step
from sparql_abduct.fixes.query.widening import widened
from sparql_abduct.logic.rules import Role, inverse, is_inverse
from sparql_abduct.logic.terms import TYPE, Term, is_iri, is_literal
from sparql_abduct.results.findings import of_links

# The written link itself leads to the given term, in several steps of a hierarchy.
CHAIN = Signal("chain-of-written-link", 1)
# The stored value lies below the given term, by a link whose name says so.
BELOW_GIVEN = Signal("value-below-given-term", 2)

_SAMPLE = 100


@FAILED_LINK.operator
def hierarchies(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    match, link, step, navigator = site.match, site.link, site.step, site.context.navigator
    starts, ends = site.starts, site.ends
    is_given = match.fixed(link.end) or (link.end in match.case.offered and ends)
    if not is_given or is_literal(ends[0]) or step.modifier or navigator.roles.chains(step.role):
        return
    if link.is_typing and (assessment.fit is Fit.UNKNOWN or ends[0] in navigator.descriptions.declared):
        return
    values = navigator.reach(starts, (step,)).terms[:MOST_DESCRIBED]
    if starts and not values:
        return
    arriving = [inverse(role) for role in navigator.roles_seen(ends) if is_inverse(role) and role != inverse(TYPE)]
    # A hub has many links of its own, however many lie below it.
    is_hub = any(map(site.context.neighbourhood.is_cut, ends)) and site.context.goes_by_samples
    if is_hub:
        arriving = _leading_to_hub(site, values, arriving)
    arriving = [role for role in arriving if not values or _may_lead_up(site, values, role)]
    onward = navigator.roles_seen(values) if arriving and starts else arriving
    for role in (role for role in arriving if role in onward):
        above = navigator.reach([*values, *ends], (Step(role, "+"),))
        # A link that comes back to its start, as between friends, is no hierarchy.
        if any(term in reached for term, reached in above.ends.items()) or not _forms_hierarchy(site, role):
            continue
        if role == step.role:
            yield from widened(site, (Step(role, "+"),), of_links.in_chain, CHAIN.of(), replaces_rows=is_hub)
        else:
            is_upward = leads_up(role) or role == site.context.evidence.class_links().subclass_of
            finding = partial(of_links.in_hierarchy, top=match.case.name(ends[0]), link=match.case.name(role))
            yield from widened(
                site,
                (step, Step(role, "*")),
                finding,
                DETOUR.of(),
                BELOW_GIVEN.of(is_upward),
                replaces_rows=is_hub and is_upward,
            )


def _leading_to_hub(site: LinkSite, values: Sequence[Term], seen: Sequence[Role]) -> list[Role]:
    """The roles that may lead up to an end whose first links show few of them: also the values' own hierarchies."""
    navigator, subclass_link = site.context.navigator, site.context.evidence.class_links().subclass_of
    own = navigator.roles_seen(values) if values else filter(None, [site.step.role, subclass_link])
    named = [role for role in own if is_iri(role) and (role == subclass_link or leads_up(role))]
    # Among Wikibase's thousands of properties, many form a tree by chance.
    return list(dict.fromkeys([*named, *(role for role in seen if not wikibase_iri(role))]))


def _may_lead_up(site: LinkSite, values: Sequence[Term], role: Role) -> bool:
    """Whether the role may lead from the values up to the given end.

    It cannot where it takes one step at most, and all that it links to that end is known and is none of them.
    """
    neighbourhood, back = site.context.neighbourhood, inverse(role)
    if site.context.navigator.may_chain(role) or not all(neighbourhood.has_all(end, back) for end in site.ends):
        return True
    return any(value in neighbourhood.neighbours(end, back) for end in site.ends for value in values)


def _forms_hierarchy(site: LinkSite, role: Role) -> bool:
    """Whether the role is named or declared as a hierarchy, or its links form a tree of several levels.

    With no individual to start from, it must also be seen to repeat.
    """
    navigator = site.context.navigator
    is_said = role == site.context.evidence.class_links().subclass_of or navigator.is_transitive(role)
    is_said = is_said or any(map(names_hierarchy, site.context.known.names(role)))
    if is_said and site.starts:
        return True
    facts = site.context.neighbourhood.look_up(Lookup(_SAMPLE, predicates=(role,), everywhere=False))
    lower, upper = {fact[0] for fact in facts}, sorted({fact[2] for fact in facts})
    # In a tree, nearly everything has one parent, and parents have several children.
    is_tree = len(facts) <= 1.5 * len(lower) and len(upper) < len(lower)
    return (is_said or is_tree) and bool(navigator.reach(upper, (Step(role),)).terms)
