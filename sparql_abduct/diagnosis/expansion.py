"""One step of the repair search: the choice of the next goal, and its readings."""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.diagnosis.anchoring import Anchoring
from sparql_abduct.diagnosis.case import Case, FilterTest, Listing, PatternEdge, steps
from sparql_abduct.diagnosis.filter_faults import filter_readings
from sparql_abduct.diagnosis.known_terms import KnownTerms
from sparql_abduct.diagnosis.link_readings import LinkReadings, Option
from sparql_abduct.diagnosis.neighbourhood import MOST_DESCRIBED, Neighbourhood
from sparql_abduct.diagnosis.partial_match import PartialMatch
from sparql_abduct.diagnosis.peers import Peers
from sparql_abduct.diagnosis.query_fixes import GUESS
from sparql_abduct.diagnosis.route_fixes import whole_path_turned
from sparql_abduct.diagnosis.routes import Navigator
from sparql_abduct.diagnosis.term_readings import TermReadings
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Term, is_iri, is_literal
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.sparql.syntax import Path

_MOST_TERMS = 40
_STEPS_AHEAD = 3


class Expansion:
    """An extender of partial matches. It matches all that is certain first, so that a doubtful link is pinned down."""

    def __init__(self, reasoner: Reasoner, case: Case, neighbourhood: Neighbourhood) -> None:
        self._case = case
        self._neighbourhood = neighbourhood
        self._navigator = navigator = Navigator(reasoner, neighbourhood)
        self.known = KnownTerms(reasoner, case, navigator)
        self._terms = TermReadings(case, neighbourhood, self.known)
        peers = Peers(reasoner, navigator, self.known)
        self._links = LinkReadings(case, navigator, self.known, peers, self._terms)
        self._anchoring = Anchoring(reasoner, navigator, self.known, self._terms, self._links)
        self.unknown: list[Term] = []

    def starts(self) -> Iterator[PartialMatch | Option]:
        """An empty match for each way through the query. It asks at once for all that the first steps will need."""
        case = self._case
        iris = [term for term in dict.fromkeys([*case.answer.values(), *case.constants]) if is_iri(term)]
        self.unknown = [term for term in iris[:_MOST_TERMS] if self.known.is_unknown(term)]
        self._look_ahead()
        graphs = [term for term in self.unknown if any(node.value == term for node in case.graph_names)]
        renamings = [fix for term in graphs for fix in self._terms.anywhere(term, (), by_words=False)[:1]]
        for goals in case.branches():
            start = PartialMatch(case, goals).fixing(*renamings)
            yield start
            # With its allowed terms put in first, a link is pinned down, and may be read as another route to them.
            for variable, terms in list(case.offered.items())[:1]:
                yield replace(start.binding(variable, terms[:MOST_DESCRIBED], is_sample=False), cost=start.cost + 0.1)

    def successors(self, match: PartialMatch) -> Iterator[PartialMatch | Option]:
        for goal in match.goals:
            if isinstance(goal, Listing) and (match.values(goal.variable) or not match.links):
                return self._anchoring.listed(match, goal)
        if match.links:
            return self._by_link(match)
        goal = match.goals[0]
        assert isinstance(goal, FilterTest)
        return iter(filter_readings(match, goal, self._terms))

    def doubts(self, match: PartialMatch) -> int:
        """The links that are left with an unknown term. Each will take an edit."""
        terms = ((link.start, link.predicate.value, link.end) for link in match.links)
        return sum(any(term in self.unknown and term not in match.meant for term in some) for some in terms)

    def _by_link(self, match: PartialMatch) -> Iterator[PartialMatch | Option]:
        frontier = [(link, near) for link in match.links if (near := self._links.near_end(match, link))]
        if not frontier:
            yield from self._anchoring.readings(match)
            return
        whole = replace(match, is_sample=False)
        tried = [(link, near, self._links.as_written(whole, link, near)) for link, near in frontier]
        link, near, joined = min(tried, key=lambda each: self._rank(match, *each))
        if joined is None:
            yield from self._links.instead(match, link, near)
            yield from self._turned_path(match, link)
            if is_literal(near) and near not in match.meant:
                yield from self._other_forms(match, near)
            return
        if joined.is_sample:
            # A hub hides the row, and a value of the query in another form may lead straight to it.
            for end in {each.end for each in match.links if is_literal(each.end) and each.end not in match.meant}:
                yield from () if self.known.occurs(end) else self._other_forms(match, end)
        yield from self._links.beside(match, link, near, replace(joined, is_sample=joined.is_sample or match.is_sample))

    def _rank(self, match: PartialMatch, link: PatternEdge, near: str, joined: PartialMatch | None) -> tuple[int, int]:
        is_pinned = bool(match.values(link.other(near)))
        # From a constant of the query, and so not joined to the rows so far.
        is_apart = near[0] in '<"' and not is_pinned
        if joined and not joined.is_sample:
            return not is_pinned, len(joined.rows)
        if joined:
            return 6 if is_apart else 3, len(joined.rows)
        if is_pinned:
            return 2 if link.is_typing and link.end not in self.unknown else 4, 0
        return 5, not (is_apart and is_literal(near))

    def _other_forms(self, match: PartialMatch, literal: Term) -> Iterator[PartialMatch]:
        fixes = self._terms.among(literal, self._terms.variants(literal), by_words=False)
        return (match.fixing(replace(fix, is_evident=False)) for fix in fixes)

    def _turned_path(self, match: PartialMatch, link: PatternEdge) -> Iterator[PartialMatch]:
        """A sequence of steps, none of which has been matched, from the object to the subject."""
        triple, path = link.triple, link.triple.predicate
        own = [each for each in self._case.links if each.triple is triple]
        is_turned = any(fix.subject is triple for fix in match.fixes)
        if isinstance(path, Path) and path.operator == "/" and not is_turned and all(e in match.links for e in own):
            turned = steps(triple.object.value, path, triple.subject.value, triple)
            goals = (*turned, *(goal for goal in match.goals if goal not in own))
            yield replace(match, goals=goals).fixing(whole_path_turned(self._case, triple, GUESS))

    def _look_ahead(self) -> None:
        """Describes the terms that the facts at hand lead to, which spares a request for each step."""
        case, neighbourhood = self._case, self._neighbourhood
        ends = {end for link in case.links for end in link.individuals}
        reached = {end: [term] for end in sorted(ends) if (term := case.fixed(end))}
        for _ in range(_STEPS_AHEAD):
            for link in (link for link in case.links if link.predicate.is_constant and not link.is_typing):
                for here, role in (link.start, link.predicate.value), (link.end, inverse(link.predicate.value)):
                    roles = self._navigator.roles.subs(role)
                    found = [
                        n for t in reached.get(here, ()) for each in roles for n in neighbourhood.neighbours(t, each)
                    ]
                    if found:
                        reached.setdefault(link.other(here), found[:MOST_DESCRIBED])
        for end, terms in reached.items():
            if case.fixed(end) or sum(end in link.individuals for link in case.links) > 1:
                neighbourhood.describe(terms)
        for name, term in case.answer.items():
            if term in self.unknown:
                # A new individual is a common question, so the search for like ones does not wait for a second request.
                list(self._links.elsewhere(PartialMatch(case, tuple(case.links)), f"?{name}"))
