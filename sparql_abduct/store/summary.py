"""The data in small: individuals merged by their set of classes.

Whatever pattern matches the data matches the summary too, and no count is too low. The reverse does not hold.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from sparql_abduct.logic.terms import RDFS, Term
from sparql_abduct.runtime.caches import CacheOwner

SummaryNode: TypeAlias = frozenset[Term]
Edge: TypeAlias = tuple[SummaryNode, Term, SummaryNode]

UNTYPED: SummaryNode = frozenset()
# No IRI is spelt like this, so it stands apart even where rdfs:Literal is used as a class.
LITERAL: SummaryNode = frozenset({f'"{RDFS}Literal"'})


@dataclass(frozen=True)
class Census:
    """What is quick to learn of the data, and tells other data from it."""

    classes: dict[Term, int]
    properties: dict[Term, int]
    sample: str


@dataclass(frozen=True)
class Summary(CacheOwner):
    """A graph with one node for each set of classes that some individual has.

    `nodes` counts individuals, and `edges` triples. rdf:type is an edge only where its object is no IRI.

    Edges are worked out from counts by (class, property, class). So between individuals of several classes
    there may be an edge that no triple has, and counts are upper bounds, as are those of UNTYPED and LITERAL.
    Where class sets are too many, `merged` is true: sets that overlap are then one node, their union.
    """

    nodes: dict[SummaryNode, int]
    edges: dict[Edge, int]
    census: Census
    built_at: float
    merged: bool = False

    @property
    def classes(self) -> Mapping[Term, int]:
        return self.census.classes

    @property
    def properties(self) -> Mapping[Term, int]:
        return self.census.properties

    @property
    def triples(self) -> int:
        return sum(self.properties.values())

    @property
    def age(self) -> float:
        """Seconds since the build began."""
        return time.time() - self.built_at

    def to_json(self) -> dict[str, Any]:
        numbers = {node: number for number, node in enumerate(self.nodes)}
        return {
            "nodes": [[sorted(node), count] for node, count in self.nodes.items()],
            "edges": [[numbers[start], link, numbers[end], count] for (start, link, end), count in self.edges.items()],
            "census": vars(self.census),
            "built_at": self.built_at,
            "merged": self.merged,
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Summary":
        nodes = {frozenset(classes): count for classes, count in saved["nodes"]}
        node = list(nodes)
        edges = {(node[start], link, node[end]): count for start, link, end, count in saved["edges"]}
        return cls(nodes, edges, Census(**saved["census"]), saved["built_at"], saved["merged"])
