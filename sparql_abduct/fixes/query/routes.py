"""Routes, which are the property paths that a pattern may have meant, and their matches in the sample."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED, Neighbourhood, fact_of
from sparql_abduct.fixes.query.schema import class_descriptions, unchained_properties
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import THING, TYPE, Term, Triple, is_literal
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.reasoner import Reasoner

_MOST_ROLES = 8
MOST_REPEATS = 6
_MOST_REACHED = 400


class Step(NamedTuple):
    """A role, with the modifier of a property path: none, `?`, `*` or `+`."""

    role: Role
    modifier: str = ""


Route: TypeAlias = tuple[Step, ...]


def backward(route: Route) -> Route:
    return tuple(Step(inverse(role), modifier) for role, modifier in reversed(route))


class Reach(NamedTuple):
    """Where a route leads from each of some terms, with the last stored fact on the way."""

    ends: Mapping[Term, Mapping[Term, Triple | None]]
    # False if some of the links on the way were not read.
    is_whole: bool
    # A repeated link led on beyond the steps that were followed.
    is_too_long: bool = False

    @property
    def terms(self) -> list[Term]:
        return list(dict.fromkeys(end for ends in self.ends.values() for end in ends))


class Navigator:
    """A follower of routes through the sample. It knows subclasses, subproperties, inverses and chains."""

    def __init__(self, reasoner: Reasoner, neighbourhood: Neighbourhood) -> None:
        self.neighbourhood = neighbourhood
        self.classes = told_hierarchy(reasoner.tbox)
        self.descriptions = class_descriptions(reasoner.ontology)
        self.roles = reasoner.tbox.roles
        self._reasoner = reasoner
        self.has_cut_path = False
        self._known: dict[object, Reach] = {}

    def reach(self, terms: Collection[Term], route: Route) -> Reach:
        key, misses = (route, *terms), self.neighbourhood.misses
        reach = self._known.get(key) or self._reach(terms, route)
        if misses == self.neighbourhood.misses:
            self._known[key] = reach
        return reach

    def leads_on(self, terms: Collection[Term], route: Route) -> bool:
        """Whether the route has any end. One link that was seen already spares reading all those of a hub."""
        roles = self.roles.subs(route[0].role) if len(route) == 1 else ()
        is_seen = any(self.neighbourhood.neighbours(term, role) for term in terms for role in roles)
        return is_seen or bool(self.reach(terms, route).terms)

    def roles_seen(self, terms: Sequence[Term]) -> list[Role]:
        """The roles that the first few of the terms have."""
        self.neighbourhood.describe(described := terms[:MOST_DESCRIBED])
        return sorted({role for term in described for role in self.neighbourhood.roles(term)})

    def may_chain(self, name: Term) -> bool:
        """Whether one link by the property may follow another, as far as the summary shows."""
        summary = self._reasoner.summary()
        return len(self.roles.subs(name)) > 1 or summary is None or name not in unchained_properties(summary)

    def is_transitive(self, role: Role) -> bool:
        return any(chain.steps == (chain.sup, chain.sup) for chain in self.roles.chains(role))

    def _reach(self, terms: Collection[Term], route: Route) -> Reach:
        ends: dict[Term, dict[Term, Triple | None]] = {term: {term: None} for term in terms}
        is_whole, is_too_long = True, False
        for step in route:
            here = list(dict.fromkeys(end for reached in ends.values() for end in reached))
            onward = self._repeated(here[:_MOST_REACHED], step)
            is_whole &= onward.is_whole and len(here) <= _MOST_REACHED
            is_too_long |= onward.is_too_long
            ends = {term: _onward(reached, onward) for term, reached in ends.items()}
        self.has_cut_path |= is_too_long
        return Reach(ends, is_whole and not is_too_long, is_too_long)

    def _repeated(self, terms: Sequence[Term], step: Step) -> Reach:
        first = self._once(terms, step.role)
        ends, is_whole = {term: dict(first.ends[term]) for term in terms}, first.is_whole
        fringe = first.ends
        for _ in range(MOST_REPEATS if step.modifier in ("*", "+") else 0):
            onward = self._once(Reach(fringe, True).terms[:_MOST_REACHED], step.role)
            fringe = {
                term: {end: fact for end, fact in _onward(reached, onward).items() if end not in ends[term]}
                for term, reached in fringe.items()
            }
            for term, reached in fringe.items():
                ends[term] |= reached
            is_whole &= onward.is_whole
        if step.modifier in ("*", "?"):
            for term in terms:
                ends[term].setdefault(term, None)
        return Reach(ends, is_whole, first.is_too_long or (step.modifier in ("*", "+") and any(fringe.values())))

    def _once(self, terms: Sequence[Term], role: Role) -> Reach:
        return self._closure(terms, role) if self.is_transitive(role) else self._stored(terms, role)

    def _closure(self, terms: Sequence[Term], role: Role) -> Reach:
        """Where a transitive role leads. Other chains are left to the reasoner, which checks the corrected query."""
        reach = self._stored(terms, role)
        for _ in range(MOST_REPEATS):
            onward = self._stored(reach.terms[:_MOST_REACHED], role)
            ends = {term: {**_onward(reached, onward), **reached} for term, reached in reach.ends.items()}
            if ends == reach.ends:
                return reach
            reach = Reach(ends, reach.is_whole and onward.is_whole)
        return reach._replace(is_too_long=True)

    def _stored(self, terms: Sequence[Term], role: Role) -> Reach:
        neighbourhood, roles = self.neighbourhood, self.roles.subs(role)
        if len(roles) > _MOST_ROLES:
            neighbourhood.describe(terms)
        # A list, so that every role is asked for.
        are_whole = [neighbourhood.follow(terms, each) for each in roles[:_MOST_ROLES]]
        ends: dict[Term, dict[Term, Triple | None]] = {term: {} for term in terms}
        for term, each in ((term, each) for term in terms for each in roles):
            for other in neighbourhood.neighbours(term, each):
                fact = fact_of(term, each, other)
                is_class = role == TYPE and not is_literal(other)
                for end in (*self.classes.superclasses(other), THING) if is_class else (other,):
                    if end == other or end not in ends[term]:
                        ends[term][end] = fact
        return Reach(ends, all(are_whole))


def _onward(terms: Iterable[Term], reach: Reach) -> dict[Term, Triple | None]:
    return {end: fact for term in terms for end, fact in reach.ends.get(term, {}).items()}
