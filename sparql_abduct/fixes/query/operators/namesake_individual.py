"""Takes an individual for its namesake: the one that the query names, or the one that it finds by a name.

data:       :paris_tx rdfs:label "Paris" . :paris_fr rdfs:label "Paris" . :louvre :city :paris_fr .
query:      SELECT ?x { ?x :city :paris_tx }
expected:   x=:louvre
corrected:  SELECT ?x { ?x :city :paris_fr }
"""

import re
from collections.abc import Iterator, Sequence

from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.local_names import local_name
from sparql_abduct.evidence.names.name_matching import as_literal
from sparql_abduct.evidence.names.wikibase import DESCRIPTION, is_entity
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.query.clause_measures import COMMON_MISTAKE
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK, FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.rerouting import MISFIT
from sparql_abduct.fixes.query.routes import Step, backward
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import Term, is_iri, is_literal
from sparql_abduct.owl.vocabulary import LABEL
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.findings import of_links, of_terms
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.edits import TextEdit

# The query finds an individual by its name, and its constant fits another that has the same name.
THROUGH_NAMESAKE = Signal("constant-of-namesake", 0.5)

# A first name or a surname is shared by many.
_PARTS_OF_NAMES = ("first", "last", "given", "family", "middle", "sur", "surname", "nick")


@FAILED_LINK.operator
def namesakes(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    match, link, written, case = site.match, site.link, site.far, site.match.case
    if link.is_typing or not is_iri(written) or written in match.meant or assessment.fit is Fit.UNKNOWN:
        return
    if site.context.known.is_unknown(written):
        return
    values = [term for term in site.reach((site.step,)).terms if is_iri(term)][:MOST_DESCRIBED]
    shared = _name_of_twin(site) if values else None
    back = backward((site.step,)) if site.near == link.start else (site.step,)
    is_misplaced = bool(values) and not site.context.navigator.leads_on([written], back)
    for value in values:
        name = _common_name(site, written, value, is_misplaced=is_misplaced)
        # Of several values, one may well have the written item's label as an alias, as a former state has.
        if name and (
            len(values) == 1 or not is_entity(value) or name in site.context.neighbourhood.neighbours(value, LABEL)
        ):
            finding, measures = (
                of_terms.same_name(*map(case.name, (written, value, name))),
                [GUESS.of(), MISFIT.of(is_misplaced)],
            )
        elif shared:
            finding = of_terms.fits_namesake(*map(case.name, (written, value, shared)))
            measures = [GUESS.of(), THROUGH_NAMESAKE.of()]
        else:
            continue
        yield from _with_namesake(site, written, value, finding, measures)


@DOUBTFUL_LINK.operator
def items_with_the_label(site: LinkSite, _: Assessment) -> Iterator[PartialMatch]:
    """With no expected answer, the readings of a Wikibase item that nothing has there as another with its label."""
    written, neighbourhood, case = site.link.end, site.context.neighbourhood, site.match.case
    if case.answer or not is_entity(written) or written in site.match.meant or case.fixed(site.link.start):
        return
    if site.context.navigator.leads_on([written], backward((site.step,))):
        return
    neighbourhood.name([written])
    labels = tuple(sorted(neighbourhood.neighbours(written, LABEL)))[:MOST_DESCRIBED]
    for other, _label, name in neighbourhood.look_up(Lookup(MOST_DESCRIBED, (), (LABEL,), labels)) if labels else ():
        if other != written and is_entity(other):
            finding = of_terms.same_name(*map(case.name, (written, other, name)))
            yield from _with_namesake(site, written, other, finding, [GUESS.of()])


def _with_namesake(
    site: LinkSite, written: Term, other: Term, finding: Finding, measures: Sequence[Measure]
) -> Iterator[PartialMatch]:
    case = site.match.case
    edits = tuple(TextEdit(node.span, case.spelling(other)) for node in case.constants.get(written, ()))
    if descriptions := [(case.name(each), text) for each in (written, other) if (text := _description(site, each))]:
        finding = of_terms.with_descriptions(finding, descriptions)
    # In a large graph, the written one has rows of its own as a matter of course.
    is_large = site.context.goes_by_samples and site.context.neighbourhood.is_cut(written)
    measures = [*measures, COMMON_MISTAKE.of(is_large)]
    advice = of_links.write_for(case.spelling(other), case.spelling(written))
    fix = QueryFix(
        finding, tuple(measures), written, edits, meant={written: other}, advice=advice, replaces_rows=is_large
    )
    return filter(None, [site.fixing(fix).joined((site.step,))])


def _description(site: LinkSite, item: Term) -> str | None:
    lookup = Lookup(1, (item,), (DESCRIPTION,), everywhere=False, languages=("en",))
    found = site.context.neighbourhood.look_up(lookup) if is_entity(item) else []
    return next((literal_parts(text).lexical for _, _, text in found), None)


def _common_name(site: LinkSite, written: Term, other: Term, *, is_misplaced: bool) -> Term | None:
    """The name that both have. A misplaced individual is of another sort, and may have it by another property."""
    neighbourhood = site.context.neighbourhood
    neighbourhood.name([written, other] if is_misplaced or is_entity(other) else [written])

    def names_of(term: Term) -> dict[tuple[str, ...], Term]:
        roles = sorted(filter(_is_whole_name, neighbourhood.links(term)))
        return {_bare_name(term, name): name for role in roles for name in sorted(neighbourhood.neighbours(term, role))}

    for role in filter(_is_whole_name, () if is_entity(other) else neighbourhood.links(written)):
        neighbourhood.follow([other], role)
    own = names_of(written)
    return next((name for key, name in names_of(other).items() if key in own and is_literal(name)), None)


def _bare_name(term: Term, name: Term) -> tuple[str, ...]:
    """The words of a name. That of a wiki's page loses what tells it apart, as in Georgia (country) or Paris, Texas."""
    text = literal_parts(name).lexical if is_literal(name) else ""
    is_title = "_" in local_name(term) and text == local_name(term).replace("_", " ")
    return words(as_literal(re.split(r", | \(", text)[0]) if is_title else name)


def _is_whole_name(role: Role) -> bool:
    return is_naming(role) and words(role)[0] not in _PARTS_OF_NAMES


def _name_of_twin(site: LinkSite) -> Term | None:
    """The name by which the query finds the near end, if another bearer of it has the link as it is written."""
    match, navigator = site.match, site.context.navigator
    onward = (site.step,) if site.near == site.link.start else backward((site.step,))
    for link in match.facts:
        role, name = match.fixed(link.predicate.value), match.fixed(link.end)
        if link.start == site.near and role and is_naming(role) and name and is_literal(link.end):
            bearers = navigator.reach([name], (Step(inverse(role)),)).terms[:MOST_DESCRIBED]
            if site.far in navigator.reach(bearers, onward).terms:
                return name
    return None
