"""The order of a query space, with equivalent queries merged."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Generic, TypeVar

from sparql_abduct.logic.digraphs import strong_components

Node = TypeVar("Node", bound=Hashable)


class Preorder(Generic[Node]):
    """A preorder, held as the partial order of its equivalence classes.

    Those are numbered from the top down, and a set of them is an integer with those bits set.
    """

    def __init__(self, below: Mapping[Node, Collection[Node]]) -> None:
        classes = strong_components(below, below.__getitem__)
        self.number = {node: number for number, members in enumerate(classes) for node in members}
        first = {self.number[node]: node for node in reversed(list(below))}
        # Of each class, the member that comes first in `below`.
        self.members = [first[number] for number in range(len(classes))]
        self.parents: list[set[int]] = [set() for _ in classes]
        for node, lower_ones in below.items():
            for lower in lower_ones:
                if self.number[lower] != self.number[node]:
                    self.parents[self.number[lower]].add(self.number[node])
        # Both include the class itself.
        self.up = [1 << number for number in range(len(classes))]
        self.down = [*self.up]
        for number, parents in enumerate(self.parents):
            for parent in parents:
                self.up[number] |= self.up[parent]
        for number in reversed(range(len(classes))):
            for parent in self.parents[number]:
                self.down[parent] |= self.down[number]

    def highest(self, classes: int) -> Iterator[int]:
        """Those of a set of classes that have no other of the set above them."""
        while classes:
            number = (classes & -classes).bit_length() - 1
            yield number
            classes &= ~self.down[number]

    def lowest(self, classes: int) -> Iterator[int]:
        """Those of a set of classes that have no other of the set below them."""
        while classes:
            number = classes.bit_length() - 1
            yield number
            classes &= ~self.up[number]
