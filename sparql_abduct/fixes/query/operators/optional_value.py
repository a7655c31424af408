"""An OPTIONAL around a pattern that only fetches a value, with the patterns and filters that say more about that.

data:       :a a :Book ; :sequel :b . :b a :Book . :c a :Book . :d a :Book .
query:      SELECT ?x ?next { ?x a :Book ; :sequel ?next }
expected:   x=:d
corrected:  SELECT ?x ?next { ?x a :Book OPTIONAL { ?x :sequel ?next } }
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparql_abduct.evidence.groups import Share
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import Case, FilterTest
from sparql_abduct.fixes.query.clause_measures import LIKELY_GUESS
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
    needs_values,
)
from sparql_abduct.fixes.query.occasions import WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GIVING_UP, LOOSENING, QueryFix
from sparql_abduct.fixes.query.rejections import (
    Rejection,
    picks_by_sort,
    widening,
)
from sparql_abduct.fixes.query.variable_uses import is_shown
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import XSD, is_iri
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.new_clauses import NewClause
from sparql_abduct.sparql.text.syntax import (
    Bind,
    Exists,
    Node,
    Operation,
    TriplePattern,
    variables_of,
    walk,
)

# 1 if the results show the value, so that the pattern is there to fetch it. A half if a filter tests it too.
VALUE_IS_SHOWN = Signal("optional-value-is-shown", 2)
# From 0, where all peers have such a value, to 1, where most of them lack one.
PEERS_LACK_VALUE = Signal("peers-lack-value", 4.5)
# 1 if the matches of the pattern are counted, so that to have none is a result. 2 if the tuple expects that count.
COUNTED = Signal("optional-value-is-counted", 2.5)
# 1 if nothing of the holder's kind was seen to have the link, so that the value would be missing in every row.
# A half if the query states no class, and so has rows of other kinds too.
NEVER_FILLED = Signal("optional-value-never-filled", -2.5)

_MOST = 0.6
_HOLDERS_SHOWN = 3
_ZERO = f'"0"^^<{XSD}integer>'


@WHOLE_MATCH.operator
def for_missing_value(match: PartialMatch, context: SearchContext) -> Iterator[QueryFix]:
    """The fixes for each pattern without a match, whatever else is wrong with the query."""
    case = match.case
    links = (link for link in match.unmatched_links if not (link.is_typing and case.fixed(link.end)))
    for triple in dict.fromkeys(link.triple for link in links):
        for near, far in (triple.subject, triple.object), (triple.object, triple.subject):
            if (holders := match.values(near.value)) and (moved := _dependents(case, triple, near, far)):
                told = of_clauses.empty_group if _counting(case, moved) == 2 else of_clauses.required_value
                finding = told(case.quote(triple), [*map(case.name, holders[:_HOLDERS_SHOWN])])
                yield _made_optional(
                    case, finding, triple, moved, tuple(_measures(match, triple, near, moved, context))
                )


@REJECTION.operator
def for_value_of_other_sort(rejection: Rejection) -> Iterator[Reading]:
    """The readings for a pattern with an open property, of whose values a filter picks a sort that the tuple lacks."""
    case, match, goal = rejection.case, rejection.match, rejection.goal
    for triple in case.triples if case.answer and picks_by_sort(goal.test) else ():
        is_open = isinstance(triple.predicate, Node) and not case.fixed(triple.predicate.value)
        if is_open and triple.object.value in rejection.test.variables:
            moved = _dependents(case, triple, triple.subject, triple.object)
            if moved and is_shown(case.query, _own_variables(case, moved)):
                fix = _made_optional(case, rejection.finding(rejection.failed), triple, moved, LIKELY_GUESS)
                yield match.meeting(goal).fixing(fix)


def _made_optional(
    case: Case, finding: Finding, triple: TriplePattern, moved: tuple[TriplePattern, ...], measures: tuple[Measure, ...]
) -> QueryFix:
    """The fix. A filter that picks the value's sort goes inside, and any other is passed where there is no value."""
    own = _own_variables(case, moved)
    inside = [test for _, test in _tests_of(case, own) if picks_by_sort(test) and own.issuperset(variables_of(test))]
    guards = (
        widening(
            goal, goal.test, before=f"!BOUND(?{next(name for name in variables_of(goal.test) if name in own)}) || "
        )
        for goal in _tests_of(case, own)
        if goal.test not in inside
    )
    clause = NewClause("OPTIONAL", moved, tuple(f"FILTER({case.query.source(test.span)})" for test in inside))
    advice = f"Put {case.quote(triple)} in OPTIONAL."
    return QueryFix(finding, measures, triple, tuple(guards), (clause,), tuple(inside), advice=advice)


def _measures(
    match: PartialMatch, triple: TriplePattern, near: Node, moved: Sequence[TriplePattern], context: SearchContext
) -> Iterator[Measure]:
    case, own = match.case, _own_variables(match.case, moved)
    names = [match.fixed(link.predicate.value) for link in case.links if link.triple is triple]
    # A property that nothing has is a wrong one, and after a guess the lack may be that guess's fault.
    is_sound = all(name and context.known.is_used(name) for name in names) and not any(f.is_guess for f in match.fixes)
    counting = _counting(case, moved)
    if counting < 2 and not (case.answer and is_sound and (counting or is_shown(case.query, own))):
        yield GIVING_UP.of(1 + len(moved) / 20)
        return
    weight = 1 if all(picks_by_sort(test) for _, test in _tests_of(case, own)) else 0.5
    yield from (LOOSENING.of(), VALUE_IS_SHOWN.of(weight), COUNTED.of(counting))
    if len(names) == 1 and isinstance(triple.predicate, Node) and (name := names[0]):
        role = name if near is triple.subject else inverse(name)
        of_kind = context.evidence.peers.compare(match.values(near.value)[0], role).with_any()
        share = _by_way_of_tuple(match, near.value, role, context) or of_kind
        if of_kind.counted and not (share.have or of_kind.have):
            yield NEVER_FILLED.of(1 if any(link.is_typing for link in case.links) else 0.5)
        if share.counted:
            lack = min((1 - share.have / share.counted) / _MOST, 1) * share.counted / (share.counted + 0.5)
            yield PEERS_LACK_VALUE.of(weight * lack, share.in_words("has such a value", "have such a value"))


def _by_way_of_tuple(match: PartialMatch, end: str, role: Role, context: SearchContext) -> Share | None:
    """Where the end hangs on the expected individual, that one's peers at whose own ends the role is found."""
    peers, neighbourhood = context.evidence.peers, context.neighbourhood
    for link in match.facts if not match.fixed(end) else ():
        owner, name = link.other(end), match.fixed(link.predicate.value)
        if end in link.individuals and owner[1:] in match.case.answer and name and not link.is_typing:
            owners = peers.compare(match.values(owner)[0], name if end == link.end else inverse(name))
            if owners.values and all(map(is_iri, owners.values)):
                neighbourhood.follow(owners.values, role)
                holders = replace(owners, of_peers={peer: some for peer, some in owners.of_peers.items() if some})
                share = holders.share(lambda values: any(neighbourhood.neighbours(each, role) for each in values))
                return share._replace(is_whole=share.is_whole and share.counted == len(owners.of_peers))
    return None


def _own_variables(case: Case, moved: Sequence[TriplePattern]) -> set[str]:
    others = (variables_of(triple) for triple in case.triples if triple not in moved)
    return {name for triple in moved for name in variables_of(triple)}.difference(*others)


def _tests_of(case: Case, names: set[str]) -> list[FilterTest]:
    """The tests that fail where these variables have no value."""
    tests = (goal for goal in case.tests if not names.isdisjoint(variables_of(goal.test)))
    return [goal for goal in tests if needs_values(goal.test)]


def _counting(case: Case, moved: Sequence[TriplePattern]) -> int:
    """1 if a COUNT reads what these patterns bind, 2 if the tuple also expects 0 for it, and else 0."""
    own = _own_variables(case, moved)

    def counts(bind: Bind) -> bool:
        calls = (part for part in walk(bind) if isinstance(part, Operation) and part.operator == "COUNT")
        return any(not own.isdisjoint(variables_of(call)) for call in calls)

    expected = [case.fixed(part.variable.value) for part in case.parts if isinstance(part, Bind) and counts(part)]
    return 2 if _ZERO in expected else int(None in expected)


def _dependents(case: Case, triple: TriplePattern, near: Node, far: Node) -> tuple[TriplePattern, ...]:
    """The pattern and those that say more about its far end, if the rest of the query stands without them."""
    is_listed = any(far.value == each.variable for each in case.listings)
    # An OPTIONAL inside EXISTS always holds.
    if case.fixed(far.value) or is_listed or case.is_inside(triple, Exists):
        return ()

    def joined(end: str) -> Iterator[str]:
        links = (link for link in case.links if link.triple != triple and end in link.individuals)
        return (other for link in links for other in link.individuals)

    ends = set(reachable([far.value], joined))
    if near.value in ends or any(map(case.fixed, ends)):
        return ()
    moved = tuple(t for t in case.triples if t == triple or not ends.isdisjoint((t.subject.value, t.object.value)))
    kept = [each for each in case.triples if each not in moved]
    is_held = any(near.value in (each.subject.value, each.object.value) for each in kept)
    is_fetching = len(moved) == 1 or is_shown(case.query, _own_variables(case, moved))
    leaves_a_column = not case.query.variables or is_shown(case.query, [n for t in kept for n in variables_of(t)])
    return moved if is_held and is_fetching and leaves_a_column else ()
