"""The order of a query space, with equivalent queries merged."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Generic, TypeVar

from sparql_abduct.graphs import reachable

Node = TypeVar("Node", bound=Hashable)


def equivalence_classes(below: Mapping[Node, Collection[Node]]) -> list[list[Node]]:
    """The strongly connected components, each before all those below it, by Kosaraju's two passes."""
    above: dict[Node, list[Node]] = defaultdict(list)
    finished: list[Node] = []
    seen: set[Node] = set()
    for root in below:
        stack = [] if root in seen else [(root, iter(below[root]))]
        seen.add(root)
        while stack:
            node, rest = stack[-1]
            for lower in rest:
                above[lower].append(node)
                if lower not in seen:
                    seen.add(lower)
                    stack.append((lower, iter(below[lower])))
                    break
            else:
                finished.append(stack.pop()[0])

    classes = []
    for root in reversed(finished):
        if root in seen:
            classes.append(reachable([root], lambda node: seen.intersection(above[node])))
            seen.difference_update(classes[-1])
    return classes


class Preorder(Generic[Node]):
    """Classes are numbered from the top down, and a set of them is an integer with those bits set."""

    def __init__(self, below: Mapping[Node, Collection[Node]]) -> None:
        classes = equivalence_classes(below)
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
        while classes:
            number = (classes & -classes).bit_length() - 1
            yield number
            classes &= ~self.down[number]

    def lowest(self, classes: int) -> Iterator[int]:
        while classes:
            number = classes.bit_length() - 1
            yield number
            classes &= ~self.up[number]
