"""The readings of one link of the query: as it is written, with another term at its end, or as another route."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED, fact_of
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.query.idioms import Idioms
from sparql_abduct.fixes.query.known_terms import KnownTerms
from sparql_abduct.fixes.query.partial_match import Deferred, PartialMatch, Reading
from sparql_abduct.fixes.query.peers import Assessment, Fit, Peers
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.fixes.query.route_costs import HOP, OTHER_PROPERTY, RouteCosts, for_classes
from sparql_abduct.fixes.query.route_fixes import contraction, route_fix, value_list
from sparql_abduct.fixes.query.routes import Navigator, Reach, Route, Step, backward
from sparql_abduct.fixes.query.term_readings import TermReadings
from sparql_abduct.fixes.query.variable_uses import ValueUse, uses_of
from sparql_abduct.logic.rules import inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, has_datatype, is_blank, is_constant, is_iri, is_literal, is_variable
from sparql_abduct.results.findings import of_links, of_terms
from sparql_abduct.sparql.text.syntax import Node

# What it costs to leave a link unmatched that fits the data. No dearer reading of it is worth having.
_MISSING = 3 + 2
_MOST_ROLES = 60
_MIDDLES_SEEN = 3


class LinkReadings:
    """A matcher of links that have a bound end, which also finds what else they may have meant."""

    def __init__(self, case: Case, navigator: Navigator, known: KnownTerms, peers: Peers, terms: TermReadings) -> None:
        self._case = case
        self._navigator = navigator
        self._neighbourhood = navigator.neighbourhood
        self._known = known
        self._peers = peers
        self._terms = terms
        self._uses = uses_of(case.query)

    def near_end(self, match: PartialMatch, link: PatternEdge) -> str | None:
        """The end to follow the link from: a bound variable, or a term that the data has. Never a class."""
        ends = [end for end in (link.start, link.end) if match.values(end)]
        if link.is_typing and not self._known.is_individual(match.fixed(link.end)):
            ends = [end for end in ends if end == link.start]
        bound = [end for end in ends if not match.fixed(end) or self._known.occurs(match.values(end)[0])]
        return min(bound, key=lambda end: (is_literal(match.values(end)[0]), is_constant(end)), default=None)

    def as_written(self, match: PartialMatch, link: PatternEdge, near: str) -> PartialMatch | None:
        if match.fixed(link.predicate.value):
            return self._joined(match, link, near, match.route(link))
        return self._by_any_property(match, link, near)

    def beside(self, match: PartialMatch, link: PatternEdge, near: str, joined: PartialMatch) -> Iterator[Reading]:
        """The readings of a link that matches: as it is, and others only if it leads to the wrong sort of thing."""
        far, name = link.other(near), match.fixed(link.predicate.value)
        yield self._priced(joined, link, far, is_edited=bool(match.fixes))
        if name is None or link.is_typing:
            return
        values = joined.values(link.end)
        if link.end in self._uses and not any(map(is_literal, values)) and not match.fixed(link.end):
            yield Deferred(HOP, partial(self._value_hops, match, link, joined))
        if match.values(far):
            return
        if near == link.start and any(map(is_blank, values)):
            yield from Idioms(self._navigator, match, link).list_members()
        if self._peers.is_astray(joined, far, role := inverse(name) if far == link.end else name):
            assessment = Assessment(Fit.MISFIT, self._peers.lack(match, far, role))
            yield Deferred(3, partial(self._rerouted, match, link, near, assessment))
        elif match.fixes and self._is_needed(match, link, far):
            yield Deferred(3, partial(self._rerouted, match, link, near, Assessment(Fit.UNTRIED, "")))

    def instead(self, match: PartialMatch, link: PatternEdge, near: str) -> Iterator[Reading]:
        """The readings of a link that does not match, of which the last is to pass over it."""
        name = match.fixed(link.predicate.value)
        if respelt := self._respellings(match, link):
            yield from (match.fixing(fix) for fix in respelt)
            if respelt[0].cost < 1 + 1:
                return
        if name is None:
            yield from self._other_ends(match, link, near, ())
            yield match.passing(link, _MISSING)
            return
        assessment = self._peers.assess(match, link)
        fit = assessment.fit
        yield from self._other_ends(match, link, near, match.route(link))
        if fit is not Fit.UNKNOWN or not link.is_typing:
            yield from Idioms(self._navigator, match, link).readings()
        elif link.end not in match.meant and len(self._case.triples) > 1 and near == link.start:
            yield from self._own_classes(match, link)
        yield Deferred(3, partial(self._rerouted, match, link, near, assessment))
        if self._case.is_optional(link.predicate) and fit is not Fit.UNKNOWN:
            yield match.passing(link, 0)
        elif fit in (Fit.IMPLIED, Fit.UNSTORED):
            yield match.passing(link, 1 + 1)
        elif fit in (Fit.FITS, Fit.UNTRIED):
            yield match.passing(link, 1 + 1 if match.is_sample else _MISSING)
        else:
            yield match.passing(link, 9)

    def _respellings(self, match: PartialMatch, link: PatternEdge) -> list[QueryFix]:
        """The slips that the link's class or property may be, if it is unknown."""
        written = link.end if link.is_typing else link.predicate.value
        if not is_iri(written) or written in match.meant or not self._known.is_unknown(written):
            return []
        terms = [term for end in link.individuals for term in match.values(end)[:MOST_DESCRIBED]]
        roles = self._peers.roles_of(terms)
        seen = self._peers.classes_of(terms) if link.is_typing else set(map(property_of, roles))
        return self._terms.of_name(written, seen)

    def _own_classes(self, match: PartialMatch, link: PatternEdge) -> Iterator[PartialMatch]:
        """The matches that read an unknown class as one that the individuals in its place have."""
        classes = sorted(self._peers.classes_of(match.values(link.start)))
        for fix in self._terms.in_place_of(link.end, classes, link.start):
            yield from filter(None, [self._joined(match.fixing(fix), link, link.start, match.route(link))])

    def _joined(self, match: PartialMatch, link: PatternEdge, near: str, route: Route) -> PartialMatch | None:
        reach = self._reach(match, link, near, route)
        joined, far = match.joining(link, near, reach), link.other(near)
        if joined is None and not reach.is_whole and match.values(far):
            return match.joining(link, far, self._reach(match, link, far, route))
        return joined

    def _reach(self, match: PartialMatch, link: PatternEdge, near: str, route: Route) -> Reach:
        terms = match.values(near)
        if route:
            return self._navigator.reach(terms, route if near == link.start else backward(route))
        self._neighbourhood.describe(terms[:MOST_DESCRIBED])
        links = {term: self._neighbourhood.links(term).items() for term in terms}
        ends = {
            term: {
                end: fact_of(term, role, end)
                for role, some in roles
                for end in some
                if (is_inverse(role)) != (near == link.start)
            }
            for term, roles in links.items()
        }
        return Reach(ends, is_whole=False)

    def _by_any_property(self, match: PartialMatch, link: PatternEdge, near: str) -> PartialMatch | None:
        """The match of a link that has a variable in the place of its property. That variable is left unbound."""
        return match.joining(link, near, self._reach(match, link, near, ()))

    def _other_ends(self, match: PartialMatch, link: PatternEdge, near: str, route: Route) -> Iterator[PartialMatch]:
        """The matches by the route as it is, with a stored term that the one at the far end may have meant."""
        written = self._case.fixed(link.other(near))
        if written is None or written in match.meant:
            return
        reach = self._reach(match, link, near, route)
        if reach.is_whole and not reach.terms:
            return
        is_known = is_iri(written) and not self._known.is_unknown(written)

        def has_holders() -> bool:
            """Whether the route leads from anything to the written term."""
            back = backward(route) if near == link.start else route
            return bool(route) and not link.is_typing and self._navigator.leads_on(match.values(link.other(near)), back)

        by_words = len(route) < 2 and not ((is_known and not self._is_name_of_literal(link, reach)) or has_holders())
        found = [*reach.terms, *([] if reach.is_whole else self._terms.variants(written))]
        for fix in self._terms.among(written, list(dict.fromkeys(found)), by_words=by_words):
            if joined := self._joined(match.fixing(fix), link, near, route):
                is_namesake = is_known and is_iri(fix.meant[written]) and written == link.other(near)
                if is_namesake and (has_holders() or (link.is_typing and self._known.has_members(written))):
                    fix = self._widened(link, fix, written)
                is_evident = fix.is_evident and self._case.is_required(link.predicate) and not is_namesake
                yield replace(joined, fixes=(*match.fixes, replace(fix, is_evident=is_evident)))

    @staticmethod
    def _is_name_of_literal(link: PatternEdge, reach: Reach) -> bool:
        """Whether the query has an individual where the data has text."""
        return not link.is_typing and all(map(is_literal, reach.terms))

    def _widened(self, link: PatternEdge, fix: QueryFix, written: Term) -> QueryFix:
        finding = of_terms.two_namesakes(self._case.name(written), self._case.name(fix.meant[written]))
        edits = value_list(self._case, link, [written, fix.meant[written]])
        return replace(fix, finding=finding, edits=edits)

    def _rerouted(self, match: PartialMatch, link: PatternEdge, near: str, assessment: Assessment) -> Iterator[Reading]:
        far, fit = link.other(near), assessment.fit
        costs = RouteCosts(self._known, match, link, fit)
        is_pinned = bool(match.values(far))
        # Another use of a property that does not fit would be read anew too, and so bears out no reading of this one.
        is_needed = self._is_needed(match, link, far, apart_from=link.predicate.value if fit is Fit.MISFIT else None)
        (step,) = match.route(link)
        routes: list[Route] = [(step._replace(role=inverse(step.role)),)] if self._may_turn(match, link) else []
        if fit.is_doubtful and not match.is_stranded(self._known.unknown):
            # After one bold guess, a property in use that does not fit speaks against that guess, and not for another.
            if fit is Fit.MISFIT and any(map(_is_bold, match.fixes)):
                routes += (route for route in self._routes(match, link, near) if Step(step.role) in route)
            else:
                routes += self._routes(match, link, near)
                yield from self._contractions(match, link, near, assessment)
        for route in dict.fromkeys(routes):
            if (cost := costs.cost(route, is_pinned=is_pinned, is_needed=is_needed)) is not None:
                yield Deferred(cost - 1, partial(self._by_route, match, link, near, route, assessment, cost))
        written = self._case.fixed(far)
        if written == far and written not in match.meant:
            # A value that nothing has may be the very fact that is missing.
            is_doubtful = fit in (Fit.MISFIT, Fit.UNUSED, Fit.UNKNOWN) or self._known.is_unknown(far)
            if is_doubtful and not self._known.occurs(far):
                yield Deferred(3 + 1, partial(self.elsewhere, match, far))

    def _may_turn(self, match: PartialMatch, link: PatternEdge) -> bool:
        """Whether the link may have been meant the other way round. `:ada a :Person` is no slip for the reverse."""
        starts, ends = match.values(link.start), match.values(link.end)
        is_class = self._known.is_class
        return not (link.is_typing and starts and any(map(is_class, ends)) and not any(map(is_class, starts)))

    def elsewhere(self, match: PartialMatch, end: str) -> Iterator[PartialMatch]:
        """The matches that read the term at this end as one from anywhere in the data."""
        links = [link for link in match.links if end in link.individuals and link.predicate.is_constant]
        written = self._case.fixed(end) or ""
        return map(match.fixing, self._terms.anywhere(written, links, by_words=end == written))

    def _routes(self, match: PartialMatch, link: PatternEdge, near: str) -> Iterator[Route]:
        """The routes of one or two steps that the data has from the near end, each from the link's start to its end."""
        here, there = (match.values(end)[:MOST_DESCRIBED] for end in (near, link.other(near)))
        firsts = self._peers.roles_of(here)[:_MOST_ROLES]
        is_pinned = bool(there) and any(map(self._known.occurs, there))
        lasts = self._peers.roles_of(there)[:_MOST_ROLES] if is_pinned else []
        arriving = {inverse(role): set(self._navigator.reach(there, (Step(role),)).terms) for role in lasts}
        for first in firsts:
            middles = [term for term in self._navigator.reach(here, (Step(first),)).terms if not is_literal(term)]
            if there:
                seconds = [role for role, terms in arriving.items() if not terms.isdisjoint(middles)]
            else:
                seconds = self._peers.roles_of(middles[:_MIDDLES_SEEN]) if first != TYPE else []
            for route in (Step(first),), *((Step(first), Step(second)) for second in seconds):
                yield route if near == link.start else backward(route)

    def _by_route(
        self, match: PartialMatch, link: PatternEdge, near: str, route: Route, assessment: Assessment, cost: float
    ) -> Iterator[PartialMatch]:
        far, joined = link.other(near), self._joined(match, link, near, route)
        for each in [joined] if joined else self._other_ends(match, link, near, route):
            if any(map(is_literal, each.values(link.start))):
                continue
            discount = 0.0
            if not match.values(far):
                self._neighbourhood.follow(terms := each.values(far)[:_MIDDLES_SEEN], TYPE)
                discount = for_classes(far, [*self._peers.classes_of(terms)])
            # A route that all the individuals have is likelier than one that few do.
            discount += 0.3 * len(each.values(near)) / len(match.values(near))
            yield self._priced(
                each.fixing(route_fix(each, link, route, assessment, cost - discount)), link, far, is_edited=True
            )

    def _value_hops(self, match: PartialMatch, link: PatternEdge, joined: PartialMatch) -> Iterator[PartialMatch]:
        """The matches that go on to a property's value, where the link leads to a node and the query reads a value."""
        if sum(link.end in (other.start, other.end) for other in self._case.links) > 1:
            return
        nodes, rest = joined.values(link.end), [{k: v for k, v in row.items() if k != link.end} for row in joined.rows]
        start = replace(joined, goals=match.goals, rows=list({tuple(row.values()): row for row in rest}.values()))
        reason = of_links.node_for_value(link.end, self._case.quote(link.triple))
        for role in self._peers.roles_of(nodes[:MOST_DESCRIBED])[:_MOST_ROLES]:
            route = (*match.route(link), Step(role))
            hopped = self._joined(start, link, link.start, route) if not is_inverse(role) else None
            if hopped and all(map(is_literal, hopped.values(link.end))):
                fix = route_fix(hopped, link, route, Assessment(Fit.FITS, reason), HOP + 0.2 * is_naming(role))
                yield self._priced(hopped.fixing(fix), link, link.end, is_edited=True)

    def _contractions(
        self, match: PartialMatch, link: PatternEdge, near: str, assessment: Assessment
    ) -> Iterator[PartialMatch]:
        """The matches that take the link's two ends for one. A name that nothing has gives way to the IRI."""
        far, case = link.other(near), self._case
        if link.is_typing or not isinstance(link.triple.predicate, Node) or assessment.fit is Fit.UNTRIED:
            return
        is_name = is_naming(match.route(link)[0].role) and far == link.end and assessment.fit is not Fit.UNKNOWN
        linked = {end for other in case.links if other != link for end in (other.start, other.end)}

        def can_go(end: str) -> bool:
            """Whether the end is a variable that is not selected, and that only leads on to something else."""
            is_spare = is_variable(end) and end[1:] not in (*case.query.variables, *case.answer)
            leads_on = end in linked or (is_name and end in self._uses)
            return is_spare and leads_on and not is_blank(link.other(end))

        gone = next(filter(can_go, (link.end, link.start)), None)
        if gone and (match.values(far) or far in linked or is_name):
            staying = Reach({term: {term: None} for term in match.values(near)}, is_whole=True)
            if joined := match.joining(link, near, staying):
                yield joined.fixing(
                    contraction(joined, link, gone, assessment, HOP + (0.8 if match.values(far) else 3))
                )

    def _is_needed(self, match: PartialMatch, link: PatternEdge, end: str, apart_from: str | None = None) -> bool:
        """Whether an expression or another link asks something of the end, links by the property `apart_from` aside."""
        others = (other for other in match.links if other is not link and other.predicate.value != apart_from)
        return end in self._uses or any(end in (other.start, other.end) for other in others)

    def _priced(self, match: PartialMatch, link: PatternEdge, end: str, *, is_edited: bool) -> PartialMatch:
        """The match, made dearer if an expression could not use the values that the end got."""
        use, values = self._uses.get(end), match.values(end)
        if use is None or (use is ValueUse.SORT_KEY and not is_edited):
            return match
        return replace(match, cost=match.cost + _unfitness(use, values))


def _is_bold(fix: QueryFix) -> bool:
    """Whether it reads a known property as another route that no name speaks for."""
    return fix.route is not None and fix.finding.kind != "unknown-term" and fix.cost > OTHER_PROPERTY - 1


def _unfitness(use: ValueUse, values: Sequence[Term]) -> float:
    if not any(map(is_literal, values)):
        return HOP + 1 if use is not ValueUse.LITERAL else 0
    has_number = any(value[1].isdigit() or value[1] == "-" for value in values if is_literal(value))
    is_typed = any(is_iri(value) or has_datatype(value) for value in values)
    return 0 if use is ValueUse.LITERAL or is_typed else 1 if has_number else 2
