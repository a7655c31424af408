"""What the facts that the search has read say of a suggestion. It takes no sample, and so serves for little data."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import islice

from sparql_abduct.evidence.counts import Counts, End
from sparql_abduct.evidence.peers import telling
from sparql_abduct.logic.atoms import predicate_of, terms_of
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.rules import Role, edge, inverse, property_of
from sparql_abduct.logic.terms import Atom, Term, is_iri
from sparql_abduct.reasoner.hierarchy import ToldHierarchy

_DEEPEST = 8
_MOST_REACHED = 64


class Surroundings:
    """The facts around a question's own individuals, as far as they are at hand."""

    def __init__(
        self, facts: Sequence[FactSet], own: Collection[Term], counts: Counts, hierarchy: ToldHierarchy
    ) -> None:
        self._counts = counts
        self._facts = facts
        self._own = own
        self._hierarchy = hierarchy
        self.classes = cache(self._classes)
        self._above = cache(self._levels_above)

    def _classes(self, individual: Term) -> frozenset[Term]:
        """The individual's classes: those that are stated, those that its links give it, and all above these."""
        stated = (name for facts in self._facts for name in telling(facts.types(individual)))
        sampled = (each for each in self._counts.features.get(individual, ()) if is_iri(property_of(each)))
        linked = map(self._hierarchy.domains, (*self._roles_of(individual), *sampled))
        return frozenset[Term]().union(*map(self._hierarchy.superclasses, stated), *linked)

    def closes_cycle(self, link: Atom, suggested: Sequence[Atom]) -> bool:
        """Whether the link, with the others that are suggested, would put an individual below itself."""
        if not (order := self._hierarchy.orders(predicate_of(link))):
            return False
        steps = [
            terms_of(edge(role, *terms_of(fact)))
            for fact in suggested
            for role in (predicate_of(fact), inverse(predicate_of(fact)))
            if role in order
        ]

        def above(term: Term) -> list[Term]:
            return [*self._above(term, order), *(upper for lower, upper in steps if lower == term)]

        subject, value = terms_of(link)
        return subject in reachable([value], above)

    def steps_away(self, individual: Term) -> int:
        """How far along a hierarchy the individual lies from the question's own, or 0 if no such way is known."""
        return self._distances.get(individual, 0)

    def has_one_parent(self, end: End) -> bool:
        """Whether just one link leads on from the individual, in the hierarchy and the direction of the end's role."""
        return len(set(self._neighbours([end.individual], self._hierarchy.orders(end.role)))) == 1

    @cached_property
    def _distances(self) -> dict[Term, int]:
        distances = dict.fromkeys(self._own, 0)
        for own in self._own:
            for order in dict.fromkeys(map(self._hierarchy.orders, self._roles_of(own))):
                for other, level in self._above(own, order).items():
                    distances[other] = min(level, distances.get(other, level))
        return distances

    def _levels_above(self, start: Term, roles: tuple[Role, ...]) -> dict[Term, int]:
        levels: dict[Term, int] = {}
        fringe = [start]
        for level in range(1, _DEEPEST + 1):
            reached = (other for other in self._neighbours(fringe, roles) if other not in levels)
            fringe = list(dict.fromkeys(islice(reached, _MOST_REACHED)))
            levels |= dict.fromkeys(fringe, level)
        return levels

    def _neighbours(self, terms: Iterable[Term], roles: Sequence[Role]) -> Iterator[Term]:
        return (other for term in terms for role in roles for facts in self._facts for other in facts.links(role, term))

    def _roles_of(self, individual: Term) -> Iterator[Role]:
        return (role for facts in self._facts for role in facts.roles_of(individual))
