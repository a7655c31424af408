"""Reads a link between typed ends as a path of three or four steps, which the summary's graph of classes shows.

data:       :w1 a :Wing ; :hasRoom :r1 . :r1 a :Room . :c1 a :Cabinet ; :standsIn :r1 ; :holds :m1 . :m1 a :Meter .
query:      SELECT ?w ?m { ?w a :Wing ; :hasMeter ?m . ?m a :Meter }
expected:   w=:w1
corrected:  SELECT ?w ?m { ?w a :Wing ; :hasRoom/^:standsIn/:holds ?m . ?m a :Meter }
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice

from sparql_abduct.evidence.names.word_overlap import overlap
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.fixes.candidates import Measure
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.query.class_graph import ClassGraph, class_graph
from sparql_abduct.fixes.query.fit import Assessment, Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.occasions import DOUBTFUL_LINK
from sparql_abduct.fixes.query.partial_match import Deferred, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix, cost_of
from sparql_abduct.fixes.query.rerouting import UNUSUAL_ROUTE, by_route
from sparql_abduct.fixes.query.route_measures import DETOUR, NAME_ALIKE, OTHER_PROPERTY, VARIABLE_HINT, RouteMeasures
from sparql_abduct.fixes.query.routes import Route, Step, backward
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import TYPE, is_literal
from sparql_abduct.results.findings import of_links
from sparql_abduct.store.summary import LITERAL, SummaryNode

_LENGTHS = (3, 4)
_WELL_USED, _STRAY = 10, 3
_VERY_ALIKE = 0.7
_ROUTES_WEIGHED, _ROUTES_TRIED = 100, 8


@DOUBTFUL_LINK.operator
def long_paths(site: LinkSite, assessment: Assessment) -> Iterator[Reading]:
    summary, is_misfit = site.context.summary, assessment.fit in (Fit.MISFIT, Fit.UNUSED, Fit.UNKNOWN)
    # A long path on top of a guess at another property would fit any query to the data.
    has_guessed = any(map(_is_guess_at_property, site.match.fixes))
    if summary and is_misfit and not (site.link.is_typing or has_guessed):
        yield Deferred(cost_of(GUESS.of(), DETOUR.of()), partial(_best_paths, site, assessment, class_graph(summary)))


def _is_guess_at_property(fix: QueryFix) -> bool:
    """Whether the fix takes another property, and not just one with the same words, as `hasPoint` for `isPointOf`."""
    return any(each.signal == OTHER_PROPERTY for each in fix.measures) and NAME_ALIKE.of() not in fix.measures


def _best_paths(site: LinkSite, assessment: Assessment, graph: ClassGraph) -> Iterator[Reading]:
    misses = site.context.neighbourhood.misses
    starts, targets = _nodes(site, site.near, graph), _nodes(site, site.far, graph)
    if site.context.neighbourhood.misses > misses or site.match.is_stranded(site.context.known.unknown):
        return
    is_forward, measures = site.near == site.link.start, RouteMeasures(site, assessment.fit)
    last = site.step.role if is_forward else inverse(site.step.role)
    # With no sort of thing to arrive at, the written property must be the last step.
    ends_as_written = not targets or (targets == {LITERAL} and assessment.fit is Fit.MISFIT)
    targets = targets or graph.holders(inverse(last))
    found: list[tuple[Route, tuple[Measure, ...]]] = []
    for length in _LENGTHS:
        routes = (each for each in graph.routes(starts, targets, length) if not ends_as_written or each[0][-1] == last)
        for roles, before_last in islice(routes, _ROUTES_WEIGHED):
            route = tuple(map(Step, roles)) if is_forward else backward(tuple(map(Step, roles)))
            # Some path leads to nearly anything, so a property in use gives way only for the stated class.
            is_meant = (
                last in roles or assessment.fit is Fit.UNKNOWN or site.context.fit.stated_classes(site.match, site.far)
            )
            if is_meant and (own := measures.of(route)):
                stray = UNUSUAL_ROUTE.of(_STRAY * _has_stray_step(site, graph, starts, roles))
                found.append((route, (*own, stray, *_hints(site, before_last if ends_as_written else (), own))))
    distances = graph.distances(targets)
    if (nearest := min((distances[node] for node in starts if node in distances), default=0)) > max(_LENGTHS):
        site.context.remarks[of_links.too_far(site.match.case.quote(site.link.triple), nearest, max(_LENGTHS))] = None
    for route, own in sorted(found, key=lambda each: -score(each[1]))[:_ROUTES_TRIED]:
        yield by_route(site, route, assessment, own)


def _has_stray_step(site: LinkSite, graph: ClassGraph, nodes: frozenset[SummaryNode], roles: Sequence[Role]) -> bool:
    """Whether a step rests on one triple of a well-used property, which is then likely a mistake in the data."""
    for role in roles:
        if graph.links(nodes, [role]) == 1 and site.context.known.uses(property_of(role)) >= _WELL_USED:
            return True
        nodes = graph.onward(nodes, role)
    return False


def _nodes(site: LinkSite, end: str, graph: ClassGraph) -> frozenset[SummaryNode]:
    """Where the end lies in the graph: by its values, by its stated class, or by its other links."""
    match, fit = site.match, site.context.fit
    if values := match.values(end)[:MOST_DESCRIBED]:
        site.context.neighbourhood.follow(values, TYPE)
        return graph.nodes_with(fit.classes_of(values)) or frozenset(
            [LITERAL if is_literal(values[0]) else frozenset()]
        )
    if stated := fit.stated_classes(match, end):
        # A class without members may be meant as a like one.
        classes = site.context.summary.classes if site.context.summary else ()
        written = [each.end for each in match.case.links if each.is_typing and each.start == end]
        alike = (name for name in classes if any(overlap(each, name) >= _VERY_ALIKE for each in written))
        return graph.nodes_with(stated) or graph.nodes_with(alike)
    others = (each for each in match.links if each is not site.link and end in (each.start, each.end))
    names = ((match.fixed(each.predicate.value) or "", each.start == end) for each in others)
    holders = [
        some for name, is_start in names if name and (some := graph.holders(name if is_start else inverse(name)))
    ]
    return frozenset.intersection(*holders) if holders else frozenset()


def _hints(site: LinkSite, holders: Iterable[SummaryNode], own: Sequence[Measure]) -> Iterator[Measure]:
    """How far the variable is named after what holds its value, and the property after the class that it leads to."""
    yield VARIABLE_HINT.of(max((overlap(site.far, name) for node in holders for name in node), default=0))
    stated = (each.end for each in site.match.case.links if each.is_typing and each.start == site.link.end)
    named = max((overlap(site.link.predicate.value, name) for name in stated), default=0)
    for measure in own:
        if measure.signal == NAME_ALIKE and named > measure.value:
            yield NAME_ALIKE.of(named - measure.value)
