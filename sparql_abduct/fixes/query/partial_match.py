"""A state of the repair search: the part of the query that has been matched, and the edits that this took."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import NamedTuple, Self, TypeAlias

from sparql_abduct.fixes.case import Case, Goal, PatternEdge
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.fixes.query.routes import Reach, Route, Step
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.reasoner.values.equality import stored_form

MOST_ROWS = 400
# By whether a link may stay, and whether it may repeat.
_MODIFIERS = {(False, False): "", (True, False): "?", (False, True): "+", (True, True): "*"}

MatchedRow: TypeAlias = Mapping[str, Term]


@dataclass(frozen=True, eq=False)
class PartialMatch:
    """The rows that match some of a query's links, filters and listings under some fixes, and what is left."""

    case: Case
    goals: tuple[Goal, ...]
    # All rows bind the same variables.
    rows: Sequence[MatchedRow] = ({},)
    fixes: tuple[QueryFix, ...] = ()
    cost: float = 0
    # The terms that the fixes put in the place of written ones.
    meant: Mapping[Term, Term] = field(default_factory=dict)
    # The goals that were passed over: their facts are missing, follow from the ontology, or lie outside the sample.
    unmatched: tuple[Goal, ...] = ()
    # The stored fact by which a link joins each pair of terms.
    facts: Mapping[PatternEdge, Mapping[tuple[Term, Term], Triple | None]] = field(default_factory=dict)
    # There may be more rows than these.
    is_sample: bool = False
    # All goals of its way through the query, met or not.
    branch: tuple[Goal, ...] = ()

    def fixed(self, end: str) -> Term | None:
        """The term that the query or the tuple, as corrected, puts at an end of a link."""
        term = self.case.fixed(end)
        return term and stored_form(self.meant.get(term, term))

    def value(self, row: MatchedRow, end: str) -> Term | None:
        return row.get(end) or self.fixed(end)

    def values(self, end: str) -> list[Term]:
        if term := self.fixed(end):
            return [term]
        return list(dict.fromkeys(map(itemgetter(end), self.rows))) if end in self.rows[0] else []

    def matches(self, link: PatternEdge) -> list[Triple]:
        """The stored facts behind the link in these rows."""
        facts = self.facts.get(link, {})
        start, end = self.fixed(link.start) or "", self.fixed(link.end) or ""
        pairs = [(row.get(link.start, start), row.get(link.end, end)) for row in self.rows]
        return list(dict.fromkeys(filter(None, map(facts.get, pairs))))

    def route(self, link: PatternEdge) -> Route:
        """The link as it is written, from its start to its end. Its predicate must be a term."""
        modifier = _MODIFIERS[link.may_stay, link.may_repeat]
        return (Step(self.fixed(link.predicate.value) or "", modifier),)

    @property
    def links(self) -> list[PatternEdge]:
        """The links that are left to match."""
        return [goal for goal in self.goals if isinstance(goal, PatternEdge)]

    @property
    def all_links(self) -> list[PatternEdge]:
        return [goal for goal in self.branch if isinstance(goal, PatternEdge)]

    @property
    def unmatched_links(self) -> list[PatternEdge]:
        return [goal for goal in self.unmatched if isinstance(goal, PatternEdge)]

    def is_stranded(self, unknown: Collection[Term]) -> bool:
        """Whether it passed over a link to an individual that occurs nowhere, so that no corrected query has a row."""
        listed = {listing.variable for listing in self.case.listings}
        return any(
            self.fixed(end) in unknown and end not in listed and self.case.is_required(link.predicate)
            for link in self.unmatched_links
            if not link.may_stay
            for end in link.individuals
        )

    def fixing(self, *fixes: QueryFix) -> Self:
        meant = {**self.meant, **{written: term for fix in fixes for written, term in fix.meant.items()}}
        return replace(self, fixes=self.fixes + fixes, meant=meant, cost=self.cost + sum(fix.cost for fix in fixes))

    def restarted(self, fix: QueryFix) -> "PartialMatch":
        """An empty match under a fix that changes what the variables stand for. The respellings so far are kept."""
        goals = tuple(fix.relinked.get(goal, goal) if isinstance(goal, PatternEdge) else goal for goal in self.branch)
        kept = (each for each in self.fixes if each.meant or each.relinked)
        return PartialMatch(self.case, goals, branch=goals).fixing(*kept, fix)

    def meeting(self, goal: Goal, rows: Iterable[MatchedRow] | None = None) -> Self:
        kept = self.rows if rows is None else list(rows)
        goals = tuple(each for each in self.goals if each is not goal)
        return replace(self, goals=goals, rows=kept[:MOST_ROWS], is_sample=self.is_sample or len(kept) > MOST_ROWS)

    def passing(self, goal: Goal, cost: float) -> Self:
        return replace(self.meeting(goal), unmatched=(*self.unmatched, goal), cost=self.cost + cost)

    def joining(self, link: PatternEdge, near: str, reach: Reach) -> Self | None:
        """The match with the link met by a route from its `near` end. None if no row is left."""
        far = link.other(near)
        rows: list[MatchedRow] = []
        facts: dict[tuple[Term, Term], Triple | None] = {}
        is_open = not self.values(far)
        # A hub in the first row must not crowd out the others.
        share = max(MOST_ROWS // len(self.rows), 8)
        is_whole = reach.is_whole
        fixed_near, fixed_far = self.fixed(near), self.fixed(far)
        for row in self.rows:
            here, wanted = row.get(near) or fixed_near or "", row.get(far) or fixed_far
            ends = reach.ends.get(here, {})
            found = list(ends) if is_open else [wanted] if wanted in ends else []
            is_whole &= len(found) <= share
            for there in filter(None, found[:share]):
                rows.append({**row, far: there} if is_open else row)
                facts[(here, there) if near == link.start else (there, here)] = ends[there]
        if not rows:
            return None
        met = self.meeting(link, rows)
        return replace(met, facts={**self.facts, link: facts}, is_sample=met.is_sample or (is_open and not is_whole))

    def binding(self, end: str, terms: Sequence[Term], *, is_sample: bool) -> Self:
        """The match with each of the terms for a variable that has none yet."""
        rows = [{**row, end: term} for term in terms for row in self.rows]
        return replace(self, rows=rows[:MOST_ROWS], is_sample=self.is_sample or is_sample or len(rows) > MOST_ROWS)


class Deferred(NamedTuple):
    """Readings that are not worked out yet, and the least that they add to the cost of a match."""

    cost: float
    readings: Callable[[], "Iterable[Reading]"]


# A way to go on from a match.
Reading: TypeAlias = PartialMatch | Deferred
