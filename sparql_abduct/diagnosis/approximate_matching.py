"""Approximate matching: what each pattern of the query could have matched, if small mistakes are forgiven."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache, cached_property
from itertools import chain

from sparql_abduct.deadline import Deadline
from sparql_abduct.diagnosis.case import Case, PatternEdge
from sparql_abduct.diagnosis.neighbourhood import OUTGOING, Neighbourhood
from sparql_abduct.diagnosis.similarity import (
    Similarity,
    iri_similarity,
    iri_variants,
    literal_variants,
    split,
    value_difference,
)
from sparql_abduct.diagnosis.vocabulary import Vocabulary
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import STANDARD_PREFIXES, TYPE, Term, Triple, can_be_named, is_iri, is_literal
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.retrieval.samples import Lookup

_ROUNDS = 4
_INCOMING, _SAMPLE = 12, 24
_VALUES_FOLLOWED = 12
_NEAR_MISSES = 3


class ApproximateMatcher:
    """A matcher of the query's patterns against a sample of the store, outward from the question's individuals.

    It also accepts similar IRIs, and links that run the other way.
    """

    def __init__(self, reasoner: Reasoner, case: Case, deadline: Deadline) -> None:
        self.case = case
        self.neighbourhood = Neighbourhood(reasoner, deadline)
        self._vocabulary = Vocabulary(reasoner)
        self._roles = reasoner.tbox.roles
        self._deadline = deadline
        # For each end of a link, the terms that the patterns lead to.
        self._reached: dict[str, set[Term]] = defaultdict(set)
        self._described: set[str] = set()
        self._read: Collection[Term] = ()
        self._has_fetched = False
        self.near_misses = cache(self._near_misses)

    def run(self, known: Iterable[tuple[Triple, Term | None]], read: Collection[Term]) -> None:
        """`known` facts, each with its graph, let the first request look further than one step.

        They hold all that the default graph has for the query about the individuals that were `read`.
        """
        self._read = read
        for triple, graph in known:
            self.neighbourhood.add(triple, graph)
        for _ in range(_ROUNDS):
            self._spread()
            graphs = [node.value for node in self.case.graph_names if node.value not in self.neighbourhood.terms]
            variants = (variant for graph in graphs if self.is_unknown(graph) for variant in self._variants(graph))
            if not self.neighbourhood.fetch(
                [*self._probes(), *self._descriptions(), *self._samples()], [*graphs, *variants]
            ):
                return
            self._has_fetched = True
            self.near_misses.cache_clear()
        self._spread()

    def is_unknown(self, term: Term) -> bool:
        """Whether the IRI was looked for, and is in neither the data nor the ontology."""
        return not self._is_known(term) and all(map(self.neighbourhood.has_asked, _occurrences(term)))

    def _is_known(self, term: Term) -> bool:
        return term in self.neighbourhood.terms or term in self._vocabulary

    @cached_property
    def iris(self) -> list[Term]:
        """Those of the tuple and of the query. Of a long VALUES list, only the first few are."""
        case = self.case
        late = {node for nodes in case.listed.values() for node in nodes[_VALUES_FOLLOWED:]}
        written = (term for term, nodes in case.constants.items() if not late.issuperset(nodes))
        return list(dict.fromkeys(filter(can_be_named, chain(case.answer.values(), written))))

    def _near_misses(self, term: Term) -> list[tuple[Term, Similarity]]:
        """The nearest known IRIs, those around the question first. A known IRI has only its other addresses."""
        if not is_iri(term) or not self._has_fetched:
            return []
        seen, name = self.neighbourhood.terms, split(term)[1]
        if self.is_unknown(term):
            is_individual = any(term in map(self.case.fixed, link.individuals) for link in self.case.links)
            pool = {*seen, *self._vocabulary.like(term, is_individual)}
        else:
            pool = set() if term in seen else {each for each in seen if each.endswith(f"{name}>")}
        found = []
        for other in pool:
            self._deadline.check()
            if (similarity := iri_similarity(term, other)) and (similarity.is_same_address or self.is_unknown(term)):
                found.append((other, similarity))
        return sorted(found, key=lambda pair: (pair[0] not in seen, pair[1], pair[0]))[:_NEAR_MISSES]

    def values(self, end: str) -> list[Term]:
        """What the end of a link may be, or may have been meant to be."""
        if term := self.case.fixed(end):
            return self._with_near_misses([term])
        return sorted(self._reached[end])

    def _with_near_misses(self, terms: Iterable[Term]) -> list[Term]:
        return [each for term in terms for each in (term, *(other for other, _ in self.near_misses(term)))]

    def roles(self, link: PatternEdge) -> list[Role]:
        """The stored roles that would match the link's predicate."""
        predicate = link.predicate.value
        if self.case.fixed(predicate) is None:
            return [
                role for term in self.values(link.start) for role in self.neighbourhood.roles(term) if role[0] != "^"
            ]
        return [sub for name in self.values(predicate) for sub in (name, *self._roles.subs(name))]

    def is_chained(self, link: PatternEdge) -> bool:
        return link.predicate.is_constant and (link.may_repeat or bool(self._roles.chains(link.predicate.value)))

    def matches(self, link: PatternEdge, *, turned: bool = False) -> list[Triple]:
        """The facts seen, in any graph, that match the link or the link turned round."""
        start, end = (link.end, link.start) if turned else (link.start, link.end)
        sides = [(start, end, self.roles(link)), (end, start, list(map(inverse, self.roles(link))))]
        # From a fixed end if there is one, since a free one may have got its values from this very link.
        here, there, roles = min(
            sides, key=lambda side: (not self.case.fixed(side[0]), not self._is_held(side[0], link))
        )
        wanted = self.values(there) if self.case.fixed(there) else None
        return sorted(
            {
                (other, inverse(role), term) if role[0] == "^" else (term, role, other)
                for term in self.values(here)
                for role in roles
                for other in self.neighbourhood.neighbours(term, [role])
                if wanted is None or other in wanted
            }
        )

    def _is_held(self, end: str, without: PatternEdge) -> bool:
        """Whether other links tie the end to an individual of the question."""
        return end in self._connected([link for link in self.case.links if link != without])

    def _connected(self, links: list[PatternEdge]) -> set[str]:
        def joined(end: str) -> Iterator[str]:
            return (other for link in links if end in link.individuals for other in link.individuals)

        ends = {end for link in self.case.links for end in link.individuals}
        starts = [end for end in ends if is_iri(self.case.fixed(end) or "?") or end in self.case.listed]
        return set(reachable(starts, joined))

    def _spread(self) -> None:
        for variable, nodes in self.case.listed.items():
            iris = [node.value for node in nodes[:_VALUES_FOLLOWED] if is_iri(node.value)]
            self._reached[variable].update(self._with_near_misses(iris))
        for _ in range(_ROUNDS):
            before = sum(map(len, self._reached.values()))
            for link in self.case.links:
                self._deadline.check()
                self._follow(link.start, self.roles(link), link.end, link)
                if not link.is_typing or link.start not in self._anchored:
                    self._follow(link.end, list(map(inverse, self.roles(link))), link.start, link)
                if link.start not in self._anchored and not self._reached[link.start] and self._has_fetched:
                    subjects = (
                        s for s, name, _ in self.neighbourhood.graphs if name in self.roles(link) and s[0] == "<"
                    )
                    self._reach(link.start, () if link.is_typing else subjects)
            if before == sum(map(len, self._reached.values())):
                return

    def _follow(self, here: str, roles: list[Role], there: str, link: PatternEdge) -> None:
        if self.case.fixed(there):
            return
        terms = self.values(here)
        if (literal := self.case.fixed(here)) and is_literal(literal):
            terms += (term for term in self.neighbourhood.terms if is_literal(term) and value_difference(literal, term))
        found = {other for term in terms for other in self.neighbourhood.neighbours(term, roles)}
        if not found and not link.is_typing and self._has_fetched:
            found = {other for term in terms for other in self.neighbourhood.neighbours(term, map(inverse, roles))}
        self._reach(there, found.union(terms) if link.may_stay else found)

    def _reach(self, end: str, terms: Iterable[Term]) -> None:
        reached = self._reached[end]
        reached.update(sorted(set(terms) - reached)[: max(0, _VALUES_FOLLOWED - len(reached))])

    @cached_property
    def _anchored(self) -> set[str]:
        return self._connected(self.case.links)

    def _probes(self) -> Iterator[Lookup]:
        """Whether each IRI that is not known yet occurs at all, and whether one of its variants does."""
        names = {link.predicate.value for link in self.case.links}
        classes = {link.end for link in self.case.links if link.is_typing}
        for term in (term for term in self.iris if not self._is_known(term)):
            at_home = [lookup._replace(everywhere=False) for lookup in _occurrences(term)]
            # A class or property may have millions of triples, which a look into the named graphs would pass over.
            is_wide = (
                term in names | classes and not self.case.graph_names and not self.neighbourhood.has_asked(at_home[0])
            )
            yield from at_home if is_wide else _occurrences(term)
            # A new individual is a common question, so its variants do not wait for a second request.
            if not is_wide and (self._has_fetched or term in self.case.answer.values()):
                variants = tuple(self._variants(term))
                yield Lookup(_SAMPLE, predicates=variants) if term in names else Lookup(_SAMPLE, objects=variants)
                yield from [] if term in names else [Lookup(_SAMPLE, subjects=variants)]
                yield from (self._sample(link) for link in self.case.links if self._is_only_clue(term, link))

    def _is_only_clue(self, term: Term, link: PatternEdge) -> bool:
        """Whether the link's matches are the place to look for what an individual was meant to be."""
        return term in map(self.case.fixed, link.individuals) and link.predicate.is_constant

    def _variants(self, term: Term) -> list[Term]:
        spaces = dict.fromkeys([*self.case.query.prefixes.values(), *self.case.prefixes.values()])
        return iri_variants(term, [space for space in spaces if space not in STANDARD_PREFIXES.values()])

    def _descriptions(self) -> Iterator[Lookup]:
        links = self.case.links
        for end in dict.fromkeys(end for link in links for end in link.individuals):
            touching = [link for link in links if end in link.individuals]
            terms = tuple(filter(can_be_named, self.values(end)))
            is_fixed = self.case.fixed(end) is not None
            if not terms or not (is_fixed or len(touching) > 1 or end in self.case.listed):
                continue
            if is_fixed and self._is_read(end, touching):
                yield Lookup(OUTGOING, subjects=terms, in_default=False)
                yield Lookup(_INCOMING, objects=terms, in_default=False)
            elif is_fixed or end not in self._described or any(map(self.near_misses, self.iris)):
                self._described.add(end)
                yield from (Lookup(OUTGOING, subjects=terms), Lookup(_INCOMING, objects=terms))
                # A hub has too many incoming links for a sample to show the one that matters.
                names = (link.predicate.value for link in touching if link.predicate.is_constant and not link.is_typing)
                yield from (Lookup(_NEAR_MISSES, (), (name,), terms, everywhere=False) for name in names if is_fixed)

    def _is_read(self, end: str, touching: list[PatternEdge]) -> bool:
        """Whether the default graph has no more to show of the end: no term is in doubt, and no link leads away."""
        classes = {link.end for link in self.case.links if link.is_typing and link.end in self._vocabulary}
        ends = {end, *(other for link in touching for other in link.individuals)}
        return all(self.case.fixed(each) in self._read for each in ends) and all(
            term in self.neighbourhood.terms or term in classes for term in self.iris
        )

    def _samples(self) -> Iterator[Lookup]:
        """Matches of the links that no individual leads to, and of literals that may be written otherwise."""
        for link in (link for link in self.case.links if link.predicate.is_constant):
            value = self.case.fixed(link.end)
            if value and is_literal(value) and not self.case.fixed(link.start):
                yield Lookup(_SAMPLE, (), (link.predicate.value,), tuple(literal_variants(value)))
            if link.start not in self._anchored:
                yield self._sample(link)._replace(everywhere=self._has_fetched and not self._reached[link.start])

    def _sample(self, link: PatternEdge) -> Lookup:
        classes = (link.end,) if link.predicate.value == TYPE and is_iri(link.end) else ()
        return Lookup(_SAMPLE, (), (link.predicate.value,), classes, everywhere=False)


def _occurrences(term: Term) -> list[Lookup]:
    return [Lookup(1, subjects=(term,)), Lookup(1, predicates=(term,)), Lookup(1, objects=(term,))]
