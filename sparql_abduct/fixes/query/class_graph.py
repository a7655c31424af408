"""The summary as a graph to walk: from the individuals of some classes, by a role, to those of others."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import Term
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.store.summary import LITERAL, Summary, SummaryNode

Nodes: TypeAlias = frozenset[SummaryNode]

_KEPT = 64
_MOST_ROUTES = 2000


class ClassGraph:
    """The summary's edges, in both directions. It has every route that the data has, and may have more."""

    def __init__(self, summary: Summary) -> None:
        self._edges = defaultdict[SummaryNode, dict[Role, set[SummaryNode]]](lambda: defaultdict(set))
        self._by_class = defaultdict[Term, set[SummaryNode]](set)
        self._counts = Counter[tuple[SummaryNode, Role]]()
        for (start, name, end), count in summary.edges.items():
            self._counts[start, name] += count
            self._counts[end, inverse(name)] += count
            self._edges[start][name].add(end)
            self._edges[end][inverse(name)].add(start)
        for node in summary.nodes:
            for name in node:
                self._by_class[name].add(node)
        self.distances = lru_cache(maxsize=_KEPT)(self._distances)
        self.routes = lru_cache(maxsize=_KEPT)(self._routes)

    def nodes_with(self, classes: Iterable[Term]) -> Nodes:
        return frozenset(node for name in classes for node in self._by_class.get(name, ()))

    def holders(self, role: Role) -> Nodes:
        return frozenset(node for node, edges in self._edges.items() if role in edges)

    def roles(self, nodes: Iterable[SummaryNode]) -> set[Role]:
        return {role for node in nodes for role in self._edges.get(node, ())}

    def links(self, nodes: Iterable[SummaryNode], roles: Collection[Role]) -> int:
        """The most links by these roles that the individuals of the nodes may have in all."""
        return sum(self._counts[node, role] for node in nodes for role in roles)

    def onward(self, nodes: Iterable[SummaryNode], role: Role) -> Nodes:
        return frozenset(end for node in nodes for end in self._edges.get(node, {}).get(role, ()))

    def _distances(self, targets: Nodes) -> dict[SummaryNode, int]:
        """The fewest steps from each node to a target. No way leads through a literal."""
        found, fringe, distance = dict.fromkeys(targets, 0), set(targets), 0
        while fringe:
            distance += 1
            around = (ends for node in fringe for ends in self._edges.get(node, {}).values())
            fringe = set[SummaryNode]().union(*around) - found.keys() - {LITERAL}
            found |= dict.fromkeys(fringe, distance)
        return found

    def _routes(self, starts: Nodes, targets: Nodes, length: int) -> list[tuple[tuple[Role, ...], Nodes]]:
        """The routes of so many steps that never turn straight back, each with the nodes before its last step."""
        distances = self.distances(targets)

        def extended(roles: tuple[Role, ...], nodes: Nodes) -> Iterator[tuple[tuple[Role, ...], Nodes]]:
            left = length - len(roles) - 1
            for role in sorted(self.roles(nodes).difference(map(inverse, roles[-1:]))):
                near = frozenset(end for end in self.onward(nodes, role) if distances.get(end, length) <= left)
                if near and not left:
                    yield (*roles, role), nodes
                elif onward := near - {LITERAL}:
                    yield from extended((*roles, role), onward)

        return list(islice(extended((), starts), _MOST_ROUTES))


@kept_by_owner
def class_graph(summary: Summary) -> ClassGraph:
    return ClassGraph(summary)
