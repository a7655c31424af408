"""Premises: the classes that a parent must have for something to hold of its implied successor."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import TypeAlias

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Concept
from sparql_abduct.logic.terms import THING

# A set of classes as the bits of an integer. It holds their superclasses too, so that a subset is a weaker premise.
Premise: TypeAlias = int
NO_PREMISE: Premise = 0


class Premises:
    """Bit sets for the classes that a parent must have for something to hold of its implied successor."""

    def __init__(self, concepts: Iterable[Concept], parents: Callable[[Concept], Iterable[Concept]]) -> None:
        """Gives each class its bit.

        `concepts` are all that a premise can hold, and `parents` gives the direct superclasses of any class.
        """
        self._concepts = [concept for concept in dict.fromkeys(concepts) if concept != THING]
        self._bits = {concept: 1 << position for position, concept in enumerate(self._concepts)}
        self._parents = parents
        self.of = cache(self._premise_of)
        self.classes = cache(self._classes_in)
        self.implied = cache(self._implied_by)

    def _premise_of(self, concept: Concept) -> Premise:
        return sum(self._bits.get(sup, 0) for sup in reachable([concept], self._parents)) if concept != THING else 0

    def _classes_in(self, premise: Premise) -> tuple[Concept, ...]:
        """The most specific classes, which imply the others."""
        members = []
        while premise:
            members.append(self._concepts[premise.bit_length() - 1])
            premise ^= self._bits[members[-1]]
        specific, covered = [], NO_PREMISE
        for concept in sorted(members, key=lambda concept: -self.of(concept).bit_count()):
            if not covered & self._bits[concept]:
                specific.append(concept)
                covered |= self.of(concept)
        return tuple(specific)

    def _implied_by(self, premise: Premise) -> frozenset[Concept]:
        return frozenset(reachable(self.classes(premise), self._parents))
