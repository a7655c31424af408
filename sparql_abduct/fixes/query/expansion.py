"""One step of the repair search: the choice of the next goal, and its readings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum, auto

from sparql_abduct.evidence.names.wikibase import is_entity
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.case import FilterTest, Listing, PatternEdge
from sparql_abduct.fixes.query.anchoring import Anchoring
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.link_readings import as_written, readings_beside, readings_instead
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import FILTER_TEST
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import Term, is_constant, is_iri, is_literal, is_variable
from sparql_abduct.reasoner.reasoner import Reasoner

_STEPS_AHEAD = 3


class _Turn(IntEnum):
    """When a link is taken, by how it fares as it is written. A link is pinned if both its ends have values."""

    PINNED_MATCH = auto()
    OPEN_MATCH = auto()
    # A pinned typing that fails, with a known class.
    LACKING_CLASS = auto()
    SAMPLED_MATCH = auto()
    PINNED_FAILURE = auto()
    OPEN_FAILURE = auto()
    # A sample of the matches from a constant of the query, which are not joined to the rows so far.
    SAMPLED_APART = auto()


class Expansion:
    """An extender of partial matches. It matches all that is certain first, so that a doubtful link is pinned down."""

    def __init__(self, reasoner: Reasoner, context: SearchContext) -> None:
        self._context = context
        self.case = context.case
        self._neighbourhood = context.neighbourhood
        self._navigator = context.navigator
        self.known = context.known
        self._terms = context.terms
        self._anchoring = Anchoring(reasoner, context)

    def starts(self) -> Iterator[Reading]:
        """An empty match for each way through the query. It asks at once for all that the first steps will need."""
        case = self.case
        self.known.look_for_terms()
        self._look_ahead()
        graphs = [term for term in self.known.unknown if any(node.value == term for node in case.graph_names)]
        renamings = [fix for term in graphs for fix in self._terms.anywhere(term, (), by_words=False)[:1]]
        for goals in case.branches():
            start = PartialMatch(case, goals, branch=goals).fixing(*renamings)
            yield start
            # With its allowed terms put in first, a link is pinned down, and may be read as another route to them.
            for variable, terms in list(case.offered.items())[:1]:
                yield replace(start.binding(variable, terms[:MOST_DESCRIBED], is_sample=False), cost=start.cost + 0.1)

    def successors(self, match: PartialMatch) -> Iterator[Reading]:
        for goal in match.goals:
            if isinstance(goal, Listing) and (match.values(goal.variable) or not match.links):
                return self._anchoring.listed(match, goal)
        if match.links:
            return self._by_link(match)
        goal = match.goals[0]
        assert isinstance(goal, FilterTest)
        return FILTER_TEST.proposals(match, goal, self._context)

    def doubts(self, match: PartialMatch) -> int:
        """The number of links that are left with an unknown term. Each will take an edit."""
        terms = ((link.start, link.predicate.value, link.end) for link in match.links)
        return sum(any(term in self.known.unknown and term not in match.meant for term in some) for some in terms)

    def _by_link(self, match: PartialMatch) -> Iterator[Reading]:
        frontier = [(link, near) for link in match.links if (near := self._near_end(match, link))]
        if not frontier:
            yield from self._anchoring.readings(match)
            return
        whole = replace(match, is_sample=False)
        # All that lies below a constant takes a request for each level, and the rows so far may get there directly.
        direct = [(link, near) for link, near in frontier if not self._descends(match, link, near)]
        tried = [(link, near, as_written(LinkSite(whole, link, near, self._context))) for link, near in direct]
        if not any(joined and not joined.is_sample for _, _, joined in tried):
            rest = (pair for pair in frontier if pair not in direct)
            tried += ((link, near, as_written(LinkSite(whole, link, near, self._context))) for link, near in rest)
        link, near, joined = min(tried, key=lambda each: self._rank(match, *each))
        site = LinkSite(match, link, near, self._context)
        if joined is None:
            yield from readings_instead(site)
            if is_literal(near) and near not in match.meant:
                yield from self._other_forms(match, near)
            return
        if joined.is_sample:
            # A hub hides the row, and a value of the query in another form may lead straight to it.
            for end in {each.end for each in match.links if is_literal(each.end) and each.end not in match.meant}:
                if not self.known.occurs(end):
                    yield from self._other_forms(match, end)
        yield from readings_beside(site, replace(joined, is_sample=joined.is_sample or match.is_sample))

    def _near_end(self, match: PartialMatch, link: PatternEdge) -> str | None:
        """The end to follow the link from: a bound variable, or a term that the data has. Never a class."""
        ends = [end for end in (link.start, link.end) if match.values(end)]
        if link.is_typing and not self.known.is_individual(match.fixed(link.end)):
            ends = [end for end in ends if end == link.start]
        bound = [end for end in ends if not match.fixed(end) or self.known.occurs(match.values(end)[0])]
        return min(bound, key=lambda end: (is_literal(match.values(end)[0]), is_constant(end)), default=None)

    def _descends(self, match: PartialMatch, link: PatternEdge, near: str) -> bool:
        """Whether the link repeats, from a constant of the query to an open end."""
        repeats = link.may_repeat or (
            link.predicate.is_constant and self._navigator.is_transitive(link.predicate.value)
        )
        return repeats and is_iri(near) and not match.values(link.other(near))

    def _rank(
        self, match: PartialMatch, link: PatternEdge, near: str, joined: PartialMatch | None
    ) -> tuple[_Turn, int]:
        """The key by which the next link is chosen: its turn, and then the fewest rows."""
        is_pinned = bool(match.values(link.other(near)))
        if joined and not joined.is_sample:
            return _Turn.PINNED_MATCH if is_pinned else _Turn.OPEN_MATCH, len(joined.rows)
        if joined:
            is_apart = is_constant(near) and not is_pinned
            return _Turn.SAMPLED_APART if is_apart else _Turn.SAMPLED_MATCH, len(joined.rows)
        if is_pinned:
            lacks_class = link.is_typing and link.end not in self.known.unknown
            return _Turn.LACKING_CLASS if lacks_class else _Turn.PINNED_FAILURE, 0
        # A literal of the query comes first, since it may be stored in another form.
        return _Turn.OPEN_FAILURE, 0 if is_literal(near) else 1

    def _other_forms(self, match: PartialMatch, literal: Term) -> Iterator[PartialMatch]:
        fixes = self._terms.among(literal, self._terms.variants(literal), by_words=False)
        return (match.fixing(replace(fix, is_evident=False)) for fix in fixes)

    def _look_ahead(self) -> None:
        """Describes the terms that the facts at hand lead to, which spares a request for each step."""
        case, neighbourhood = self.case, self._neighbourhood
        ends = sorted({end for link in case.links for end in link.individuals})
        links = [link for link in case.links if link.predicate.is_constant and not link.is_typing]
        reached = {end: [term] for end in ends if (term := case.fixed(end))}
        for link in links * _STEPS_AHEAD:
            for here, role in (link.start, link.predicate.value), (link.end, inverse(link.predicate.value)):
                if found := self._seen_beyond(reached.get(here, ()), role):
                    reached.setdefault(link.other(here), found)
        for end, terms in reached.items():
            if case.fixed(end) or sum(end in link.individuals for link in case.links) > 1:
                neighbourhood.describe(terms)
        for link in links:
            self._read_of_items(link, reached)
        if not neighbourhood.fetches:
            self._guess_ahead(ends)

    def _read_of_items(self, link: PatternEdge, reached: Mapping[str, Sequence[Term]]) -> None:
        """Asks for what the description of a Wikibase item leaves open of a link: its direction, and statements."""
        name, case = link.predicate.value, self.case
        starts, ends = (list(filter(is_entity, reached.get(end, ()))) for end in (link.start, link.end))
        self._neighbourhood.follow(starts, name)
        for item in filter(is_entity, filter(None, map(case.fixed, (link.start, link.end)))):
            self._context.evidence.peers.class_groups(item)
        if case.fixed(link.start):
            for item in starts:
                self._context.evidence.ranked_values(item, name)
            if case.fixed(link.end):
                self._neighbourhood.follow(ends, name)
        else:
            self._neighbourhood.follow(ends, inverse(name))

    def _guess_ahead(self, ends: Sequence[str]) -> None:
        """Adds to the first request what the two commonest questions would need a second one for."""
        case, neighbourhood = self.case, self._neighbourhood
        links = [link for link in case.links if link.predicate.is_constant]
        # A link between given terms is missing: what the first has instead may lie below the second.
        for link in links:
            if (start := case.fixed(link.start)) and (wanted := case.fixed(link.end)):
                found = self._seen_beyond([start], link.predicate.value)
                is_declared = link.is_typing and wanted in self._navigator.descriptions.declared
                if found and wanted not in found and not is_declared:
                    neighbourhood.describe(list(filter(is_iri, [*found, wanted])))
        # An individual is new: a stored one may be spelt like it.
        for end in ends:
            term = case.fixed(end)
            if term and term in self.known.unknown and (is_variable(end) or term in neighbourhood.unseen):
                own = [link for link in links if end in link.individuals]
                self._terms.anywhere(term, own, by_words=False)

    def _seen_beyond(self, terms: Sequence[Term], role: Role) -> list[Term]:
        """A few of the terms that the role was seen to lead to. It asks for nothing."""
        roles, neighbours = self._navigator.roles.subs(role), self._neighbourhood.neighbours
        return [other for term in terms for each in roles for other in neighbours(term, each)][:MOST_DESCRIBED]
