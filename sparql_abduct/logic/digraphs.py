"""Walks over directed graphs that are given by a successor function."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and all that they lead to, nearest first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def strong_components(nodes: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[list[Node]]:
    """The strongly connected components, each before all those that it leads to. By Kosaraju's two passes."""
    predecessors: dict[Node, list[Node]] = {}
    finished: list[Node] = []
    seen: set[Node] = set()
    for root in nodes:
        stack = [] if root in seen else [(root, iter(successors(root)))]
        seen.add(root)
        while stack:
            node, rest = stack[-1]
            for successor in rest:
                predecessors.setdefault(successor, []).append(node)
                if successor not in seen:
                    seen.add(successor)
                    stack.append((successor, iter(successors(successor))))
                    break
            else:
                finished.append(stack.pop()[0])

    components = []
    for root in reversed(finished):
        if root in seen:
            components.append(reachable([root], lambda node: seen.intersection(predecessors.get(node, ()))))
            seen.difference_update(components[-1])
    return components


def on_cycles(nodes: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> set[Node]:
    """The nodes that lead back to themselves."""
    edges: dict[Node, list[Node]] = {}
    components = strong_components(nodes, lambda node: edges.setdefault(node, list(successors(node))))
    return {node for members in components for node in members if len(members) > 1 or node in edges[node]}
