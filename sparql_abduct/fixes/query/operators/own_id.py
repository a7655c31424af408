"""Joins on an individual, where one variable stands for it in one pattern and for its id in another.

data:       :u1 :memberId 1 ; :name "Ada" . :u2 :memberId 2 ; :name "Bob" . :l1 :member :u1 .
query:      SELECT ?n { ?l :member ?id . ?u :memberId ?id ; :name ?n }
expected:   n="Ada"
corrected:  SELECT ?n { ?l :member ?u . ?u :memberId ?id ; :name ?n }
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.candidates import Signal
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.query.filter_readings import REJECTION
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FAILED_LINK
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.rejections import Rejection
from sparql_abduct.logic.terms import is_literal, is_variable
from sparql_abduct.results.findings import of_links
from sparql_abduct.sparql.conjunctive.solution_modifiers import selects_of
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import Node, Operation, SparqlExpression

# One variable has to be both an individual and a literal, which nothing can.
CLASH_OF_SORTS = Signal("individual-joined-to-literal", 1.5)

_SAMPLE = 5


@FAILED_LINK.operator
def joins_by_individual(site: LinkSite, assessment: Assessment) -> Iterator[PartialMatch]:
    match, link, variable = site.match, site.link, site.link.end
    if link.is_typing or not is_variable(variable) or not site.ends or assessment.fit is Fit.UNKNOWN:
        return
    others = [each for each in match.all_links if each.end == variable and each.start != link.start]
    others = [each for each in others if each.predicate.is_constant and not each.is_typing]
    has_literals = all(map(is_literal, site.ends))
    if not others or _leads_to_literals(site, link) is not (not has_literals):
        return
    if has_literals:
        pairs = [([link], each) for each in others if _leads_to_literals(site, each) is not False]
    else:
        pairs = [([each for each in others if each in match.facts], link)]
    for references, identifier in pairs:
        is_plain = all(each.triple.object.value == variable for each in references)
        if (
            references
            and is_plain
            and _share_scope(match.case, [*references, identifier])
            and is_variable(identifier.start)
        ):
            yield match.restarted(_fix(match.case, references, identifier))


@REJECTION.operator
def compares_by_individual(rejection: Rejection) -> Iterator[PartialMatch]:
    """The reading of `FILTER(?member = ?id)` that compares with the id's owner."""
    match, test = rejection.match, rejection.goal.test
    if not (isinstance(test, Operation) and test.operator in ("=", "SAMETERM")):
        return
    sides = [(node, link) for node in test.operands for link in match.facts if _is_end_of(node, link)]
    for (_, reference), (node, identifier) in permutations(sides, 2):
        owner = identifier.start
        rows = [row for row in match.rows if match.value(row, reference.end) == match.value(row, owner)]
        if rows and is_variable(owner) and all(map(is_literal, match.values(identifier.end))):
            finding = of_links.compared_with_id(reference.end, identifier.end, owner)
            fix = QueryFix(finding, (GUESS.of(), CLASH_OF_SORTS.of()), test, (TextEdit(node.span, owner),))
            yield match.meeting(rejection.goal, rows).fixing(fix)


def _is_end_of(operand: SparqlExpression, link: PatternEdge) -> bool:
    return isinstance(operand, Node) and operand.is_variable and operand.value == link.end


def _leads_to_literals(site: LinkSite, link: PatternEdge) -> bool | None:
    """Whether the first few values of the link's property are literals. None if it has no value."""
    lookup = Lookup(_SAMPLE, predicates=(site.match.route(link)[0].role,), everywhere=False)
    facts = site.context.neighbourhood.look_up(lookup)
    return all(is_literal(value) for _, _, value in facts) if facts else None


def _share_scope(case: Case, links: Sequence[PatternEdge]) -> bool:
    """Whether no subquery has only some of the links. It would hide the individual's variable from the others."""
    return all(
        len({select.span.contains(link.triple.span) for link in links}) == 1 for select in selects_of(case.query)
    )


def _fix(case: Case, references: Sequence[PatternEdge], identifier: PatternEdge) -> QueryFix:
    owner, variable = identifier.start, identifier.end
    return QueryFix(
        of_links.joined_to_id(variable, case.quote(references[0].triple), case.quote(identifier.triple), owner),
        (GUESS.of(), CLASH_OF_SORTS.of()),
        (variable, *references),
        tuple(TextEdit(each.triple.object.span, owner) for each in references),
        relinked={each: each._replace(end=owner) for each in references},
    )
