"""Goes one step on from the stored value, where the query gives a broader sort of thing: a country for a town.

data:       :ada :bornIn :lille ; :instanceOf :human . :bob :bornIn :nice . :eva :bornIn :kiel .
            :lille :country :france . :nice :country :france . :kiel :country :germany .
            :lille :instanceOf :town . :france :instanceOf :state . :otto :bornIn :france .
query:      SELECT ?x { ?x :bornIn :france }
expected:   x=:ada
corrected:  SELECT ?x { ?x :bornIn/:country :france }
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_vague
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.hierarchy_names import leads_up
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.route_fixes import route_fix
from sparql_abduct.fixes.query.route_measures import DETOUR
from sparql_abduct.fixes.query.routes import Step
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import TYPE, Term, can_be_named, is_iri
from sparql_abduct.results.findings import of_links

# Most values of the property have the link that leads on to the given term, and few are of that term's sort.
BROADER_SORT = Signal("given-term-is-broader", 2.5)

_FEW_OF_ITS_SORT = 0.3


@FAILED_LINK.operator
def one_step_on(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    link, step, context, case = site.link, site.step, site.context, site.match.case
    given = site.match.fixed(link.end)
    # A hierarchy is climbed by repeating its own link.
    if not (given and can_be_named(given)) or link.is_typing or step.modifier or leads_up(step.role):
        return
    if assessment.fit is Fit.UNKNOWN or not context.goes_by_samples or step.role in context.evidence.class_links():
        return
    values = list(filter(can_be_named, context.navigator.reach(site.starts, (step,)).terms))[:MOST_DESCRIBED]
    holders: dict[Role, Term] = {}
    for value, roles in context.neighbourhood.roles_between(values, [given], incoming=False).items():
        holders |= dict.fromkeys((role for role in roles if _is_one_step(site, role)), value)
    for role, value in holders.items():
        if (reasons := _why_broader(site, given, value, role)) and (joined := site.joined((step, Step(role)))):
            reason = of_links.beyond_value(case.name(value), case.name(given))
            measures = GUESS.of(), DETOUR.of(), BROADER_SORT.of(1, *reasons)
            fix = route_fix(joined, link, (step, Step(role)), assessment._replace(reason=reason), measures)
            yield joined.fixing(replace(fix, replaces_rows=True))


def _is_one_step(site: LinkSite, role: Role) -> bool:
    """Whether the role is a plain link from the value: no class link, no hierarchy, and not the written one again."""
    others = TYPE, site.step.role, *site.context.evidence.class_links()
    return is_iri(role) and role not in others and not (leads_up(role) or is_vague(role))


def _why_broader(site: LinkSite, given: Term, value: Term, role: Role) -> Sequence[str]:
    """The counts which show that the property's values are seldom like the given term, and usually have the role."""
    peers, values = site.context.evidence.peers, PeerGroup(inverse(site.step.role))
    of_value = {*peers.classes_of(value), *(group.class_name for group in peers.class_groups(value))}
    own = [group for group in peers.class_groups(given, role) if group.class_name not in of_value]
    # A country is in no other country, but a town's twin has twins of its own.
    beyond = site.context.navigator.reach([given], (Step(role),)).terms
    if not own or (beyond and given not in beyond):
        return ()
    alike, linked = peers.among(values, own), peers.among(values, [PeerGroup(role)])
    if alike.have > _FEW_OF_ITS_SORT * alike.counted or 2 * linked.have <= linked.counted:
        return ()
    return (
        alike.in_words(f"is of the same sort as {given}", f"are of the same sort as {given}"),
        linked.in_words(f"has a “{role}” link", f"have a “{role}” link"),
    )
