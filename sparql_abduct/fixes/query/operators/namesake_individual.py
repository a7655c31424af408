"""Takes an individual for its namesake: the one that the query names, or the one that it finds by a name.

data:       :paris_tx rdfs:label "Paris" . :paris_fr rdfs:label "Paris" . :louvre :city :paris_fr .
query:      SELECT ?x { ?x :city :paris_tx }
expected:   x=:louvre
corrected:  SELECT ?x { ?x :city :paris_fr }
"""

from collections.abc import Iterator

from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.rerouting import MISFIT
from sparql_abduct.fixes.query.routes import Step, backward
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import Term, is_iri, is_literal
from sparql_abduct.results.findings import of_terms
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
        if name := _common_name(site, written, value, is_misplaced=is_misplaced):
            finding, measures = (
                of_terms.same_name(*map(case.name, (written, value, name))),
                [GUESS.of(), MISFIT.of(is_misplaced)],
            )
        elif shared:
            finding = of_terms.fits_namesake(*map(case.name, (written, value, shared)))
            measures = [GUESS.of(), THROUGH_NAMESAKE.of()]
        else:
            continue
        edits = tuple(TextEdit(node.span, case.spelling(value)) for node in case.constants.get(written, ()))
        fix = QueryFix(finding, tuple(measures), written, edits, meant={written: value})
        yield from filter(None, [site.fixing(fix).joined((site.step,))])


def _common_name(site: LinkSite, written: Term, other: Term, *, is_misplaced: bool) -> Term | None:
    """The name that both have. A misplaced individual is of another sort, and may have it by another property."""
    neighbourhood = site.context.neighbourhood
    neighbourhood.describe([written, other] if is_misplaced else [written], incoming=False)

    def names_of(term: Term) -> dict[tuple[str, ...], Term]:
        roles = sorted(filter(_is_whole_name, neighbourhood.links(term)))
        return {words(name): name for role in roles for name in sorted(neighbourhood.neighbours(term, role))}

    for role in filter(_is_whole_name, neighbourhood.links(written)):
        neighbourhood.follow([other], role)
    own = names_of(written)
    return next((name for key, name in names_of(other).items() if key in own and is_literal(name)), None)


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
