"""Gives the blank nodes of the data names that hold across requests.

A store's labels mean something only within one reply. So each connected group of blank nodes is
fetched whole, in the request that meets it, and named after its content.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence

from sparql_abduct.graphs import reachable
from sparql_abduct.store.fetch_patterns import INDIVIDUAL, OBJECT_OF, SUBJECT_OF
from sparql_abduct.terms import STORED_BLANK, Term, Triple, is_blank


def has_blank(triple: Triple) -> bool:
    return triple[0][0] == "_" or triple[2][0] == "_"


class BlankGroups:
    """The blank nodes of one reply, grouped where the followed properties link them."""

    def __init__(self, triples: Iterable[Triple], followed: Container[Term]) -> None:
        self._triples: dict[Term, list[Triple]] = defaultdict(list)
        for triple in filter(has_blank, triples):
            subject, name, value = triple
            is_between_blanks = is_blank(subject) and is_blank(value)
            if name not in (SUBJECT_OF, OBJECT_OF, INDIVIDUAL) and (name in followed or not is_between_blanks):
                for end in filter(is_blank, {subject, value}):
                    self._triples[end].append(triple)
        self.groups: list[list[Term]] = []
        seen: set[Term] = set()
        for blank in list(self._triples):
            if blank not in seen:
                self.groups.append(reachable([blank], self._neighbours))
                seen.update(self.groups[-1])

    def _neighbours(self, blank: Term) -> list[Term]:
        return [end for subject, _, value in self._triples[blank] for end in (subject, value) if is_blank(end)]

    def are_within(self, depth: int) -> bool:
        """Whether no two nodes of a group are more than `depth` steps apart, so that every group came whole."""
        return all(len(group) <= depth + 1 or self._diameter(group) <= depth for group in self.groups)

    def _diameter(self, group: list[Term]) -> int:
        def farthest(start: Term) -> int:
            distance = {start: 0}
            for blank in reachable([start], self._neighbours):
                for neighbour in self._neighbours(blank):
                    distance.setdefault(neighbour, distance[blank] + 1)
            return max(distance.values())

        return max(map(farthest, group))

    def named(self) -> tuple[dict[Term, Term], dict[Term, tuple[Triple, ...]]]:
        """The name of each blank node, and for each name the triples of its group."""
        names: dict[Term, Term] = {}
        described: dict[Term, tuple[Triple, ...]] = {}
        copies: Counter[str] = Counter()
        for group in self.groups:
            triples = {triple for blank in group for triple in self._triples[blank]}
            labels = _canonical_labels(group, sorted(triples))
            content = sorted(" ".join(labels.get(term, term) for term in triple) for triple in triples)
            digest = hashlib.sha256("\n".join(content).encode()).hexdigest()[:16]
            copies[digest] += 1
            names.update({blank: f"{STORED_BLANK}{digest}-{copies[digest]}-{labels[blank][2:]}>" for blank in group})
            renamed = tuple(sorted((names.get(s, s), p, names.get(o, o)) for s, p, o in triples))
            described.update({names[blank]: renamed for blank in group})
        return names, described


def _canonical_labels(group: Sequence[Term], triples: Sequence[Triple]) -> dict[Term, Term]:
    """Numbers the nodes by their surroundings. Where those are alike, one is singled out and the rest follow."""
    colours = dict.fromkeys(group, 0)
    while (count := len(set(colours.values()))) < len(group):
        around: dict[Term, list[str]] = {blank: [] for blank in group}
        for triple in triples:
            for blank in around.keys() & triple:
                around[blank].append(
                    " ".join("*" if term == blank else str(colours.get(term, term)) for term in triple)
                )
        looks = {blank: (colours[blank], *sorted(around[blank])) for blank in group}
        numbers = {look: number for number, look in enumerate(sorted(set(looks.values())))}
        colours = {blank: numbers[look] for blank, look in looks.items()}
        if len(numbers) == count:
            sizes = Counter(colours.values())
            colours[min((blank for blank in group if sizes[colours[blank]] > 1), key=colours.__getitem__)] = count
    return {blank: f"_:{colour}" for blank, colour in colours.items()}
