"""What speaks for reading a link as another route: above all, how alike their names are."""

from collections.abc import Sequence

from sparql_abduct.evidence.names.labels import is_naming, is_vague
from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.evidence.names.word_overlap import are_opposites, has_words_of, likeness, overlap
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.query.class_graph import class_graph
from sparql_abduct.fixes.query.fit import Fit
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.routes import Route
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, is_variable

# The route has none of the written property, and then whether it also has several steps.
OTHER_PROPERTY = Signal("route-other-property", -3)
OTHER_PATH = Signal("route-other-path", -1.2)
# The number of steps after the first, and of those that run against their property.
DETOUR = Signal("route-further-steps", -0.8)
TURNS = Signal("route-turns", -0.2)
# The route has the written property only the other way round, or is a mere guess at the selected value.
UNSUPPORTED = Signal("route-unsupported", -1)
# The share of words that the written name has in common with one on the route, and a variable with what it gets.
NAME_ALIKE = Signal("route-name-alike", 3)
VARIABLE_HINT = Signal("route-variable-hint", 1.2)
# The same property was read elsewhere in the query as this route (1), or as another (-1).
PRECEDENT = Signal("route-precedent", 1.5)

_ALIKE, _BOTH_NAMING = 0.45, 0.6
_WELL_USED = 20


class RouteMeasures:
    """The measures of the routes for one link. A route has none if nothing speaks for it."""

    def __init__(self, site: LinkSite, fit: Fit) -> None:
        self._known = site.context.known
        self._summary = site.context.summary
        self._match = site.match
        self._link = link = site.link
        self._fit = fit
        self._name = site.step.role
        self._is_pinned = bool(site.match.values(site.far))
        neighbours = site.context.neighbourhood.neighbours
        self._is_stored_turned = any(start in neighbours(end, self._name) for start in site.starts for end in site.ends)
        self._is_typed = bool(site.context.fit.stated_classes(site.match, site.far))
        # Another use of a property that does not fit would be read anew too, and so bears out no reading of this one.
        self._is_needed = site.is_needed(apart_from=link.predicate.value if fit is Fit.MISFIT else None)

    def of(self, route: Route) -> tuple[Measure, ...] | None:
        roles = [step.role for step in route]
        if self._says_nothing_new(roles):
            return None
        own = self._with_written(roles) if self._name in map(property_of, roles) else self._without_written(roles)
        if own is None:
            return None
        shape = DETOUR.of(len(roles) - 1), TURNS.of(sum(map(is_inverse, roles)))
        return GUESS.of(), *shape, *own, PRECEDENT.of(self._precedent(route))

    def _with_written(self, roles: Sequence[Role]) -> list[Measure] | None:
        """The measures of the written property with steps before or after it."""
        is_turned = self._name not in roles
        if not self._is_pinned and ((is_turned and not self._is_typed) or self._fit is Fit.UNTRIED):
            return None
        return [UNSUPPORTED.of(is_turned), VARIABLE_HINT.of(self._hint(roles) / 2)]

    def _without_written(self, roles: Sequence[Role]) -> list[Measure] | None:
        """The measures of a route of other properties. Names must speak for it, or the rest of the query."""
        fit, is_link, is_pinned = self._fit, len(roles) == 1, self._is_pinned
        alike, hinted = self._likeness(roles), self._hint(roles)
        # In a little data, a declared property is unused because its facts are missing.
        is_borne_out = is_pinned and is_link and self._known.uses(property_of(roles[0])) >= _WELL_USED
        if fit is Fit.UNTRIED or (fit is Fit.UNUSED and alike < _ALIKE and not is_borne_out):
            return None
        if fit is Fit.UNKNOWN:
            is_named = max(alike, hinted) >= _ALIKE if is_link else hinted == 1
            is_supported = is_pinned or self._is_needed or is_named
        else:
            is_borne = is_link or alike == 1 or self._is_typed
            is_supported = is_pinned or (is_borne and (self._is_needed or alike >= _ALIKE or hinted == 1))
        if not is_supported or (not is_pinned and property_of(roles[0]) == TYPE and max(alike, hinted) < _ALIKE):
            return [OTHER_PROPERTY.of(), UNSUPPORTED.of()] if self._is_blind_guess(roles) else None
        if not (is_pinned or self._is_needed or self._has_all_words(roles)):
            # Only names speak for it, and a variable that is named after the written property adds nothing to that.
            if property_of(roles[0]) == TYPE:
                return None
            is_echo = overlap(self._link.end, self._name) == 1
            return [
                OTHER_PROPERTY.of(),
                OTHER_PATH.of(not is_link),
                NAME_ALIKE.of(alike / 2),
                VARIABLE_HINT.of(0 if is_echo else 2 if hinted == 1 else hinted),
            ]
        # For a class, the name of the term that the route leads to bears most of the weight.
        other = OTHER_PROPERTY.of(not self._link.is_typing), OTHER_PATH.of(not is_link)
        return [*other, NAME_ALIKE.of(alike), VARIABLE_HINT.of(hinted)]

    def _says_nothing_new(self, roles: Sequence[Role]) -> bool:
        """Whether the route is vague, is the link either way round, goes back, passes a class, or repeats a link."""
        if any(map(is_vague, roles)) and not is_vague(self._name):
            return True
        passes_class = any(property_of(role) == TYPE for role in roles) and (len(roles) > 1 or self._link.is_typing)
        goes_back = len(roles) > 1 and roles[0] == inverse(roles[1])
        is_own = len(roles) == 1 and property_of(roles[0]) == self._name
        # A namesake of a property in use is taken in beside it, and not in its place.
        is_in_use = self._fit is Fit.MISFIT and self._link.predicate.value not in self._match.meant
        is_namesake = (
            is_in_use
            and len(roles) == 1
            and (not is_inverse(roles[0]) or self._is_stored_turned)
            and plain_name(roles[0]) == plain_name(self._name)
        )
        return is_own or is_namesake or passes_class or goes_back or self._repeats_link(roles)

    def _precedent(self, route: Route) -> int:
        routes = {fix.subject: fix.route for fix in self._match.fixes if fix.route and not fix.is_slip}
        same = (link for link in self._match.case.links if link.predicate.value == self._link.predicate.value)
        earlier = [routes[link] for link in same if link in routes and not link.is_typing]
        return 0 if not earlier else 1 if route in earlier else -1

    def _is_blind_guess(self, roles: Sequence[Role]) -> bool:
        """With no tuple, any link that runs the same way is a reading of the one that the query selects by."""
        case, link = self._match.case, self._link
        selected = [end[1:] for end in (link.start, link.end) if not self._match.values(end)]
        is_open = self._fit is not Fit.UNUSED and not case.answer and selected == [*case.query.variables[:1]]
        return is_open and len(roles) == 1 and not is_inverse(roles[0]) and roles[0] != TYPE

    def _likeness(self, roles: Sequence[Role]) -> float:
        if self._passes_namesake_class(roles):
            return 1
        # A class such as :WeldingExpert may tell of the link as well as of its end.
        owns = [*self._known.names(self._link.end if self._link.is_typing else self._name)]
        others = [other for role in roles for other in self._known.names(property_of(role))]
        # A name that exists was chosen against its siblings: :deathDate is no slip for :birthDate.
        compare = overlap if self._fit is Fit.UNKNOWN else likeness
        best = max(
            (compare(own, other) for other in others for own in owns if not are_opposites(own, other)), default=0
        )
        return max(best, _BOTH_NAMING * (is_naming(self._name) and is_naming(property_of(roles[-1]))))

    def _has_all_words(self, roles: Sequence[Role]) -> bool:
        """Whether the route has every word of the written name, as `type` has not of `bloodType`."""
        names = [name for role in roles for name in self._known.names(property_of(role))]
        is_name = is_naming(self._name) and is_naming(property_of(roles[-1]))
        return is_name or self._passes_namesake_class(roles) or any(has_words_of(name, self._name) for name in names)

    def _passes_namesake_class(self, roles: Sequence[Role]) -> bool:
        """Whether the written property is a class that reifies the link, and the first step leads to its members."""
        if self._summary is None or self._name not in self._summary.classes:
            return False
        graph = class_graph(self._summary)
        return bool(graph.onward(graph.nodes_with([self._name]), inverse(roles[0])))

    def _repeats_link(self, roles: Sequence[Role]) -> bool:
        """Whether the route starts along a link that the query has at the same end, and so says nothing new.

        A long route may go back along one, since the far end may hang on another individual of the query.
        """
        match, link = self._match, self._link
        for other in (other for other in match.case.links if other.triple is not link.triple and not other.is_typing):
            name = match.fixed(other.predicate.value)
            if name and other.predicate.value != link.predicate.value and name != self._name:
                ways = [(other.start, name), (other.end, inverse(name))]
                if (link.start, roles[0]) in ways and (
                    len(roles) == 1 or (len(roles) == 2 and link.start == other.end)
                ):
                    return True
        return False

    def _hint(self, roles: Sequence[Role]) -> float:
        """How far a variable is named after the property whose value it gets."""
        arrivals = [(self._link.end, roles[-1]), (self._link.start, inverse(roles[0]))]
        pairs = ((end, role) for end, role in arrivals if is_variable(end) and not is_inverse(role))
        return max((overlap(end, name) for end, role in pairs for name in self._known.names(role)), default=0)
