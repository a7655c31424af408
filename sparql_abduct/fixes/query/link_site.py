"""The place where the repair search stands: a link with a bound end, in a partial match."""

from dataclasses import dataclass, replace
from typing import Self

from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED, fact_of
from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.fixes.query.routes import Reach, Route, Step, backward
from sparql_abduct.logic.rules import is_inverse
from sparql_abduct.logic.terms import Term


@dataclass(frozen=True)
class LinkSite:
    """A link that is to be matched next, and the end from which it is followed."""

    match: PartialMatch
    link: PatternEdge
    near: str
    context: SearchContext

    @property
    def far(self) -> str:
        return self.link.other(self.near)

    @property
    def step(self) -> Step:
        """The link as it is written. Its predicate must be a term."""
        return self.match.route(self.link)[0]

    @property
    def starts(self) -> list[Term]:
        """A few of the values at the link's start."""
        return self.match.values(self.link.start)[:MOST_DESCRIBED]

    @property
    def ends(self) -> list[Term]:
        """A few of the values at the link's end."""
        return self.match.values(self.link.end)[:MOST_DESCRIBED]

    def fixing(self, fix: QueryFix) -> Self:
        return replace(self, match=self.match.fixing(fix))

    def joined(self, route: Route) -> PartialMatch | None:
        """The match with the link met by the route, which runs from its start to its end. None if no row is left."""
        reach = self.reach(route)
        joined = self.match.joining(self.link, self.near, reach)
        if joined is None and not reach.is_whole and self.match.values(self.far):
            return self.match.joining(self.link, self.far, replace(self, near=self.far).reach(route))
        return joined

    def reach(self, route: Route) -> Reach:
        """Where the route leads from the near end. An empty route stands for one link by any property."""
        terms, is_forward = self.match.values(self.near), self.near == self.link.start
        if route:
            return self.context.navigator.reach(terms, route if is_forward else backward(route))
        neighbourhood = self.context.neighbourhood
        neighbourhood.describe(terms[:MOST_DESCRIBED])
        ends = {
            term: {
                end: fact_of(term, role, end)
                for role, some in neighbourhood.links(term).items()
                for end in some
                if is_inverse(role) != is_forward
            }
            for term in terms
        }
        return Reach(ends, is_whole=False)

    def is_needed(self, apart_from: str | None = None) -> bool:
        """Whether an expression or another link asks something of the far end. Links by `apart_from` do not count."""
        others = (each for each in self.match.links if each is not self.link and each.predicate.value != apart_from)
        return self.far in self.context.uses or any(self.far in (each.start, each.end) for each in others)
