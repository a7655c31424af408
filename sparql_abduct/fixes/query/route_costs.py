"""What it costs to read a link as another route: the less, the more alike their names are."""

import math
from collections.abc import Sequence

from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.word_overlap import likeness, overlap
from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.known_terms import KnownTerms
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.peers import Fit
from sparql_abduct.fixes.query.routes import Route
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, is_variable

HOP, OTHER_PROPERTY, OTHER_ROUTE = 3 + 0.8, 3 + 3, 3 + 5

# What names can take off: the property's own, and that of the variable which it leads to.
_FOR_NAME, _FOR_VARIABLE = 3.0, 1.2
_ALIKE, _BOTH_NAMING = 0.45, 0.6
_WELL_USED = 20


class RouteCosts:
    """The costs of the routes for one link. A route has none if nothing speaks for it."""

    def __init__(self, known: KnownTerms, match: PartialMatch, link: PatternEdge, fit: Fit) -> None:
        self._known = known
        self._match = match
        self._link = link
        self._fit = fit
        self._name = match.route(link)[0].role

    def cost(self, route: Route, *, is_pinned: bool, is_needed: bool) -> float | None:
        """What it costs to read the link as the route, or None if nothing speaks for it.

        `is_pinned`: both ends are given. `is_needed`: the rest of the query asks something of the open one.
        """
        fit, roles = self._fit, [step.role for step in route]
        names = [property_of(role) for role in roles]
        if roles == [inverse(self._name)] and not (self._link.is_typing and fit is Fit.UNKNOWN):
            return 3 if is_pinned or fit not in (Fit.FITS, Fit.IMPLIED) else None
        if not fit.is_doubtful or self._says_nothing_new(roles):
            return None
        cost = self._hop(roles, is_pinned) if self._name in names else self._other(roles, is_pinned, is_needed)
        turns = 0.2 * sum(is_inverse(role) for role in roles)
        return None if cost is None else cost + turns + self._precedent(route)

    def _hop(self, roles: Sequence[Role], is_pinned: bool) -> float | None:
        """The cost of the written property with a step before or after it."""
        is_turned = self._name not in roles
        if not is_pinned and (is_turned or self._fit is Fit.UNTRIED):
            return None
        return HOP + is_turned - self._hint(roles) / 2

    def _other(self, roles: Sequence[Role], is_pinned: bool, is_needed: bool) -> float | None:
        """The cost of a route without the written property. Names must speak for it, or the rest of the query."""
        fit, is_link = self._fit, len(roles) == 1
        alike, hinted = self._likeness([property_of(role) for role in roles]), self._hint(roles)
        # In a little data, a declared property is unused because its facts are missing.
        is_borne_out = is_pinned and is_link and self._known.uses(property_of(roles[0])) >= _WELL_USED
        if fit is Fit.UNTRIED or (fit is Fit.UNUSED and alike < _ALIKE and not is_borne_out):
            return None
        if fit is Fit.UNKNOWN:
            is_named = max(alike, hinted) >= _ALIKE if is_link else hinted == 1
            is_supported = is_pinned or is_needed or is_named
        else:
            is_supported = is_pinned or (is_link and (is_needed or alike >= _ALIKE))
        if not is_supported or (not is_pinned and property_of(roles[0]) == TYPE and max(alike, hinted) < _ALIKE):
            return self._blind(roles)
        # For a class, the name of the term that the route leads to bears most of the weight.
        base: float = (OTHER_PROPERTY if is_link else OTHER_ROUTE) - 3 * self._link.is_typing
        # Where names decide nothing, the property that the data uses more is the likelier.
        base -= math.log10(1 + min(self._known.uses(property_of(role)) for role in roles)) / 20
        return base + 0.5 * (fit is Fit.MISFIT) - _FOR_NAME * alike - _FOR_VARIABLE * hinted

    def _says_nothing_new(self, roles: Sequence[Role]) -> bool:
        """Whether the route is the link itself, goes there and back, passes a class, or repeats another link."""
        passes_class = any(property_of(role) == TYPE for role in roles) and (len(roles) > 1 or self._link.is_typing)
        goes_back = len(roles) > 1 and roles[0] == inverse(roles[1])
        return list(roles) == [self._name] or passes_class or goes_back or self._repeats_link(roles)

    def _precedent(self, route: Route) -> float:
        """What is added or taken off because a property that the query has twice likely means the same both times."""
        routes = {fix.subject: fix.route for fix in self._match.fixes if fix.route}
        same = (link for link in self._match.case.links if link.predicate.value == self._link.predicate.value)
        earlier = [routes[link] for link in same if link in routes and not link.is_typing]
        return 0 if not earlier else -1.5 if route in earlier else 1.5

    def _blind(self, roles: Sequence[Role]) -> float | None:
        """The cost of a route that no name speaks for.

        With no tuple, any link that runs the same way is a reading of the one that the query selects by.
        """
        case, link = self._match.case, self._link
        selected = [end[1:] for end in (link.start, link.end) if not self._match.values(end)]
        is_open = self._fit is not Fit.UNUSED and not case.answer and selected == [*case.query.variables[:1]]
        is_forward_link = len(roles) == 1 and not is_inverse(roles[0]) and roles[0] != TYPE
        return OTHER_PROPERTY + 1 if is_open and is_forward_link else None

    def _likeness(self, names: Sequence[Term]) -> float:
        # A class such as :WeldingExpert may tell of the link as well as of its end.
        written = self._link.end if self._link.is_typing else self._name
        owns = [*self._known.names(written)]
        # A name that exists was chosen against its siblings: :deathDate is no slip for :birthDate.
        compare = overlap if self._fit is Fit.UNKNOWN else likeness
        score = max(compare(own, other) for name in names for other in self._known.names(name) for own in owns)
        return max(score, _BOTH_NAMING * (is_naming(self._name) and is_naming(names[-1])))

    def _repeats_link(self, roles: Sequence[Role]) -> bool:
        """Whether the route starts along a link that the query has at the same end, and so says nothing new."""
        match, link = self._match, self._link
        for other in (other for other in match.case.links if other.triple is not link.triple and not other.is_typing):
            name = match.fixed(other.predicate.value)
            if name and other.predicate.value != link.predicate.value and name != self._name:
                ways = [(other.start, name), (other.end, inverse(name))]
                if (link.start, roles[0]) in ways and (len(roles) == 1 or link.start == other.end):
                    return True
        return False

    def _hint(self, roles: Sequence[Role]) -> float:
        """How far a variable is named after the property whose value it gets."""
        arrivals = [(self._link.end, roles[-1]), (self._link.start, inverse(roles[0]))]
        pairs = ((end, role) for end, role in arrivals if is_variable(end) and not is_inverse(role))
        return max((overlap(end, name) for end, role in pairs for name in self._known.names(role)), default=0)


def for_classes(end: str, classes: Sequence[Term]) -> float:
    """What is taken off where a variable is named after a class of the individuals that it gets."""
    return _FOR_VARIABLE / 2 * max((overlap(end, name) for name in classes), default=0)
