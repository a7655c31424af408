"""The findings `reversed` and `required-pattern`: a pattern asks for a link that the data does not have that way."""

from collections.abc import Iterator

from sparql_abduct.diagnosis.approximate_matching import ApproximateMatcher
from sparql_abduct.diagnosis.case import Case, PatternEdge
from sparql_abduct.diagnosis.query_fixes import GUESS, LOOSENING, Change, QueryFix, Wrapping, insertion
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.syntax import (
    Exists,
    Filter,
    Node,
    Operation,
    Path,
    Span,
    SparqlExpression,
    Statement,
    TriplePattern,
    conjuncts,
    variables_of,
    walk,
)

_CONDITIONS_TRIED = 3
_HOLDERS_SHOWN = 3


def turned_round(matcher: ApproximateMatcher) -> Iterator[QueryFix]:
    case = matcher.case
    for link in case.links:
        if not link.predicate.is_constant:
            continue
        if facts := _only_turned(matcher, link):
            told = _told(matcher, facts[0], link)
            message = f"The data has the link of {case.quote(link.triple)} the other way round: {told}."
            is_ground = bool(case.fixed(link.start) and case.fixed(link.end))
            finding = Finding("reversed", message, stored=(facts[0],))
            yield QueryFix(
                finding, GUESS, link, _turn(case, link), is_evident=is_ground and case.is_required(link.predicate)
            )
        elif _may_follow_turned(matcher, link):
            message = f"The link of {case.quote(link.triple)} follows the other way round, over several stored links."
            yield QueryFix(Finding("reversed", message), GUESS, link, _turn(case, link))
    for triple in case.triples:
        yield from _whole_path_turned(matcher, triple)


def _whole_path_turned(matcher: ApproximateMatcher, triple: TriplePattern) -> Iterator[QueryFix]:
    """A sequence of steps, the last of which arrives at the subject."""
    case, path = matcher.case, triple.predicate
    if not (isinstance(path, Path) and path.operator == "/"):
        return
    steps = [link for link in case.links if link.triple == triple]
    back = [inverse(role) if steps[-1].end == triple.object.value else role for role in matcher.roles(steps[-1])]
    arrives = any(matcher.neighbourhood.neighbours(term, back) for term in matcher.values(triple.subject.value))
    if arrives and not all(map(matcher.matches, steps)):
        finding = Finding("reversed", f"The data has the whole path of {case.quote(triple)} the other way round.")
        if _is_alone(case, triple):
            yield QueryFix(finding, GUESS, triple, (_swap(triple),))
        elif sum(other.predicate is path for other in case.triples) == 1:
            yield QueryFix(finding, GUESS, triple, (Change(path.span, ("^(", path.span, ")")),))


def _told(matcher: ApproximateMatcher, fact: Triple, link: PatternEdge) -> str:
    """A fact with another property, such as the inverse, would not look like the link without a word on it."""
    case = matcher.case
    text, names = " ".join(map(case.name, fact)), matcher.values(link.predicate.value)
    meant = next((name for name in names if not matcher.is_unknown(name)), names[0])
    return text if fact[1] in names else f"{text}, which counts as a link by {case.name(meant)}"


def _may_follow_turned(matcher: ApproximateMatcher, link: PatternEdge) -> bool:
    """Whether a chain could lead from the link's end to its start, one of which has a step of it."""
    if not matcher.is_chained(link) or matcher.matches(link):
        return False
    roles = matcher.roles(link)
    steps = (link.end, roles), (link.start, list(map(inverse, roles)))
    return any(matcher.neighbourhood.neighbours(term, some) for end, some in steps for term in matcher.values(end))


def _only_turned(matcher: ApproximateMatcher, link: PatternEdge) -> list[Triple]:
    """The turned matches of a link that has none as it stands, or has only some that lead nowhere."""
    turned, straight = matcher.matches(link, turned=True), matcher.matches(link)
    if not straight or not turned:
        return turned
    free = [end for end in link.individuals if not matcher.case.fixed(end)]
    leads_on = any(end in other.individuals for other in matcher.case.links if other != link for end in free)
    return [fact for fact in turned if fact not in straight] if leads_on else []


def _turn(case: Case, link: PatternEdge) -> tuple[Change, ...]:
    triple, predicate = link.triple, link.predicate
    for path in walk(triple.predicate):
        if isinstance(path, Path) and path.operator == "^" and predicate in walk(path.parts[0]):
            return (Change(path.span, (Span(path.span.start + 1, path.span.end),)),)
    if _is_alone(case, triple) and triple.predicate == predicate:
        return (_swap(triple),)
    sharing = [other for other in case.triples if other.predicate is triple.predicate]
    if len(sharing) == 1:
        return (insertion(predicate.span.start, "^"),)
    # In a list such as `:p :a, :b`, the predicate is written again for each object that it turns for.
    place, changes = sharing.index(triple), [] if triple != sharing[0] else [insertion(predicate.span.start, "^")]
    for index in {place, place + 1} & set(range(1, len(sharing))):
        comma = Span(sharing[index - 1].object.span.end, sharing[index].object.span.start)
        changes.append(Change(comma, (" ; " + "^" * (index == place), case.query.source(triple.predicate.span), " ")))
    return tuple(changes)


def _is_alone(case: Case, triple: TriplePattern) -> bool:
    return any(isinstance(part, Statement) and part.triples == (triple,) for part in case.parts)


def _swap(triple: TriplePattern) -> Change:
    subject, value = triple.subject.span, triple.object.span
    return Change(Span(subject.start, value.end), (value, Span(subject.end, value.start), subject))


def too_strict(matcher: ApproximateMatcher) -> Iterator[QueryFix]:
    """A pattern that only fetches a value may be meant as optional, whatever else is wrong with the query."""
    case = matcher.case
    for triple in case.triples:
        unmatched = [link for link in case.links if link.triple == triple and not matcher.matches(link)]
        if not unmatched or any(link.is_typing and case.fixed(link.end) for link in unmatched):
            continue
        # An OPTIONAL inside EXISTS always holds.
        if case.is_inside(triple, Exists):
            continue
        for near, far in (triple.subject, triple.object), (triple.object, triple.subject):
            if (holders := matcher.values(near.value)) and (moved := _dependents(case, triple, near, far)):
                holder = " or ".join(map(case.name, holders[: 1 if case.fixed(near.value) else _HOLDERS_SHOWN]))
                message = (
                    f"The rest of the query matches, but {case.quote(triple)} has no match for {holder}. "
                    "If it need not have one, put it in OPTIONAL."
                )
                filters = _language_filters(case, moved)
                yield QueryFix(
                    Finding("required-pattern", message),
                    LOOSENING + len(moved),
                    triple,
                    wrappings=(Wrapping("OPTIONAL", moved, tuple(case.query.source(each.span) for each in filters)),),
                    dropped=tuple(test for each in filters for test in conjuncts(each.expression)),
                )


def _language_filters(case: Case, moved: tuple[TriplePattern, ...]) -> list[Filter]:
    """Those that only choose the language of a value that these patterns fetch, and so belong with them."""
    others = (variables_of(triple) for triple in case.triples if triple not in moved)
    own = {name for triple in moved for name in variables_of(triple)}.difference(*others)

    def is_of_language(test: SparqlExpression) -> bool:
        return any(isinstance(part, Operation) and part.operator == "LANG" for part in walk(test))

    filters = (part for part in case.parts if isinstance(part, Filter) and own.issuperset(variables_of(part)))
    return [each for each in filters if all(map(is_of_language, conjuncts(each.expression)))]


def unmet_conditions(matcher: ApproximateMatcher) -> Iterator[QueryFix]:
    """The patterns, of a class or a link, that might each be the only one to fail."""
    case = matcher.case
    individuals = [term for link in case.links for end in link.individuals if (term := case.fixed(end))]
    if individuals and all(map(matcher.is_unknown, individuals)):
        # Of individuals that the data has never heard of, it is no news that a pattern fails.
        return
    unmatched = [link for link in case.links if not matcher.matches(link)]
    # A class or a chain may be implied where the matcher sees no match. Any other link is surely at fault.
    failing = {link.triple for link in unmatched if not link.is_typing and not matcher.is_chained(link)}
    if len(case.triples) < 2 or len(failing) > 1:
        return
    for triple in [*(failing or dict.fromkeys(link.triple for link in unmatched))][:_CONDITIONS_TRIED]:
        if case.is_inside(triple, Exists):
            continue
        message = (
            f"The rest of the query matches, but {case.quote(triple)} does not. "
            "If it need not hold, drop it or put it in OPTIONAL."
        )
        yield QueryFix(
            Finding("required-pattern", message), LOOSENING, triple, wrappings=(Wrapping("OPTIONAL", (triple,)),)
        )


def _dependents(case: Case, triple: TriplePattern, near: Node, far: Node) -> tuple[TriplePattern, ...]:
    """The pattern and those that say more about its far end, if the rest of the query stands without them."""
    if case.fixed(far.value) or far.value in case.listed or near.implicit:
        return ()

    def joined(end: str) -> Iterator[str]:
        links = (link for link in case.links if link.triple != triple and end in link.individuals)
        return (other for link in links for other in link.individuals)

    ends = set(reachable([far.value], joined))
    if near.value in ends or any(map(case.fixed, ends)):
        return ()
    moved = tuple(t for t in case.triples if t == triple or not ends.isdisjoint((t.subject.value, t.object.value)))
    is_held = any(near.value in (t.subject.value, t.object.value) for t in case.triples if t not in moved)
    is_shown = len(moved) == 1 or any(end[1:] in case.query.variables for end in ends)
    return moved if is_held and is_shown else ()
