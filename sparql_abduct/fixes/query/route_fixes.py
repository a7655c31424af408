"""The edits that write another route in the place of a link, and the findings that tell of them."""

from sparql_abduct.fixes.candidates import Measure
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.routes import Route, Step
from sparql_abduct.logic.rules import inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_blank
from sparql_abduct.results.findings import of_links
from sparql_abduct.results.findings.kinds import FindingKind
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.edits import TextEdit, spell
from sparql_abduct.sparql.text.syntax import Node, Path, Span, Statement, TriplePattern, walk


def route_fix(
    match: PartialMatch, link: PatternEdge, route: Route, assessment: Assessment, measures: tuple[Measure, ...]
) -> QueryFix:
    """The fix that writes the route for a link that does not fit the data. `match` has the link matched by it."""
    case, (written,) = match.case, match.route(link)
    if route == (written._replace(role=inverse(written.role)),):
        is_evident = bool(case.fixed(link.start) and case.fixed(link.end)) and case.is_required(link.predicate)
        edits = _turn(match, link, written.role)
        finding, advice = _reversal(match, link, written.role), of_links.turn_round(case.quote(link.triple))
        return QueryFix(finding, measures, link, edits, advice=advice, is_evident=is_evident)
    if len(route) == 1 and is_inverse(route[0].role):
        edits = _turn(match, link, property_of(route[0].role))
    else:
        edits = predicate_edits(match, link, path_text(match, link, route))
    replaced_name = link.end if link.is_typing else written.role
    finding = _rerouting(match, link, route, assessment)
    advice = of_links.write_for(path_text(match, link, route), spell(case.query, link.predicate))
    return QueryFix(finding, measures, link, edits, advice=advice, route=route, substitution=(replaced_name, route))


def _reversal(match: PartialMatch, link: PatternEdge, name: Term) -> Finding:
    case, stored = match.case, evidence(match, link)
    example = [case.name(term) for fact in stored for term in fact]
    counts_as = case.name(name) if any(stored_name != name for _, stored_name, _ in stored) else None
    return of_links.reversed_link(case.quote(link.triple), example, counts_as, stored)


def _rerouting(match: PartialMatch, link: PatternEdge, route: Route, assessment: Assessment) -> Finding:
    (written,), stored = match.route(link), evidence(match, link)
    names, is_unknown = [property_of(step.role) for step in route], assessment.fit is Fit.UNKNOWN
    kind: FindingKind
    if len(route) > 1:
        kind = "unknown-term" if is_unknown and written.role not in names else "missing-hop"
        path = path_text(match, link, route, for_message=True)
        return of_links.longer_path(kind, assessment.reason, len(route), path, stored)
    kind = "class-for-link" if link.is_typing else "unknown-term" if is_unknown else "other-property"
    name, is_turned = match.case.name(names[0]), is_inverse(route[0].role)
    return of_links.other_link(kind, assessment.reason, name, stored, is_turned=is_turned)


def contraction(
    match: PartialMatch, link: PatternEdge, gone: str, assessment: Assessment, measures: tuple[Measure, ...]
) -> QueryFix:
    """The removal of a link whose two ends are one individual in the data. The end that is `gone` becomes the other."""
    case, triple = match.case, link.triple
    kept = case.query.source((triple.object if gone == triple.subject.value else triple.subject).span)
    finding = of_links.needless_hop(assessment.reason, gone, kept)
    places = (
        node for node in case.nodes[gone] if node not in (triple.subject, triple.object) or _is_shared(case, node)
    )
    edits = tuple(TextEdit(node.span, kept) for node in places)
    advice = of_links.take_out(case.quote(triple), gone, kept)
    return QueryFix(finding, measures, link, edits, advice=advice, removed=(triple,), route=())


def whole_path_turned(case: Case, triple: TriplePattern) -> QueryFix:
    path = triple.predicate.span
    edit = _swap(triple) if _is_alone(case, triple) else TextEdit(path, ("^(", path, ")"))
    finding = of_links.reversed_path(case.quote(triple))
    return QueryFix(finding, (GUESS.of(),), triple, (edit,), advice=of_links.turn_round(case.quote(triple)))


def path_text(match: PartialMatch, link: PatternEdge, route: Route, *, for_message: bool = False) -> str:
    def step_text(step: Step) -> str:
        name = property_of(step.role)
        spelt = match.case.name(name) if for_message else _spelling(match.case, link, name)
        return f"{'^' if is_inverse(step.role) else ''}{spelt}{step.modifier}"

    # The text around the link's own property has its modifier.
    return "/".join(step_text(step._replace(modifier="") if step in match.route(link) else step) for step in route)


def predicate_edits(match: PartialMatch, link: PatternEdge, text: str) -> tuple[TextEdit, ...]:
    """The edits that write the text for the link's property, and for no other object that shares it through `,`."""
    case, triple, predicate = match.case, link.triple, link.predicate
    around = [part for part in walk(triple.predicate) if isinstance(part, Path) and predicate in part.parts]
    is_name = not any(mark in _outside_iris(text) for mark in "/|^*+?")
    if around and not is_name and (around[0].operator in "^?*+" or "|" in _outside_iris(text)):
        text = f"({text})"
    sharing = [other for other in case.triples if other.predicate is triple.predicate]
    if len(sharing) == 1 or around:
        return (TextEdit(predicate.span, text),)
    place, old = sharing.index(triple), _spelling(case, link, match.route(link)[0].role)
    edits = [] if place else [TextEdit(predicate.span, text)]
    for index in sorted({place, place + 1} & set(range(1, len(sharing)))):
        comma = Span(sharing[index - 1].object.span.end, sharing[index].object.span.start)
        edits.append(TextEdit(comma, f" ; {text if index == place else old} "))
    return tuple(edits)


def evidence(match: PartialMatch, link: PatternEdge) -> tuple[Triple, ...]:
    return tuple(fact for fact in match.matches(link) if not any(map(is_blank, fact)))[:1]


def _turn(match: PartialMatch, link: PatternEdge, name: Term) -> tuple[TextEdit, ...]:
    """The edits that turn the link round, with this property."""
    case, triple, predicate = match.case, link.triple, link.predicate
    text = _spelling(case, link, name)
    renaming = TextEdit(predicate.span, text)
    for path in walk(triple.predicate):
        if isinstance(path, Path) and path.operator == "^" and predicate in walk(path.parts[0]):
            return TextEdit(path.span, (Span(path.span.start + 1, path.span.end),)), renaming
    if _is_alone(case, triple) and triple.predicate == predicate:
        return _swap(triple), renaming
    if link.may_repeat or link.may_stay:
        return (TextEdit(predicate.span, f"^{text}"),)
    return predicate_edits(match, link, f"^{text}")


def _spelling(case: Case, link: PatternEdge, name: Term) -> str:
    if name == link.predicate.value:
        return case.query.source(link.predicate.span)
    return "a" if name == TYPE else case.spelling(name)


def _outside_iris(text: str) -> str:
    return "".join(piece.rpartition(">")[2] for piece in text.split("<"))


def _is_alone(case: Case, triple: TriplePattern) -> bool:
    return any(isinstance(part, Statement) and part.triples == (triple,) for part in case.parts)


def _is_shared(case: Case, node: Node) -> bool:
    """Whether `;` or `,` makes the node the subject of several patterns."""
    return sum(triple.subject is node for triple in case.triples) > 1


def _swap(triple: TriplePattern) -> TextEdit:
    subject, value = triple.subject.span, triple.object.span
    return TextEdit(Span(subject.start, value.end), (value, Span(subject.end, value.start), subject))
