"""The drawing of right queries from a graph, by walks from its individuals."""

import math
from collections.abc import Callable, Iterable
from random import Random
from typing import TypeVar

from benchmarks.faults.graph import Graph, Triple
from benchmarks.faults.queries import Query
from benchmarks.faults.slips import telling_words
from sparql_abduct.logic.terms import TYPE, is_iri, is_literal

T = TypeVar("T")
# A walk does not leave a node by more links of one kind than this, since nobody joins through such a hub.
_HUB = 300
_LONGEST_CONSTANT = 70


class Unsuitable(Exception):
    """What was drawn has no place for the fault. Another draw may."""


def require(condition: object) -> None:
    if not condition:
        raise Unsuitable


class Draw:
    """One right query in the making, with a match of it. It starts as an individual, mostly with its class."""

    def __init__(self, graph: Graph, random: Random) -> None:
        self.graph, self.random = graph, random
        self.match: dict[str, str] = {}
        self.patterns: list[Triple] = []
        # People tend to name variables after what they hold, but not always.
        self._has_telling_names = random.random() < 0.75
        classes = [name for name, members in graph.members.items() if len(members) > 2]
        require(classes)
        self.root_class = random.choices(classes, [math.log(len(graph.members[name])) ** 2 for name in classes])[0]
        self.individual = random.choice(graph.members[self.root_class])
        self.root = self.variable(self.individual, self.root_class)
        if self.root_class:
            self.patterns.append((self.root, TYPE, self.root_class))

    @property
    def query(self) -> Query:
        return Query((self.root,), tuple(self.patterns))

    @property
    def peers(self) -> list[str]:
        return self.graph.members[self.root_class]

    def one_of(self, choices: Iterable[T]) -> T:
        listed = list(choices)
        require(listed)
        return self.random.choice(listed)

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def variable(self, value: str, named_after: str | None) -> str:
        """A new variable that matches the value."""
        telling = telling_words(named_after) if named_after else []
        name = (
            f"?{'_'.join(telling[-2:])}" if telling and self._has_telling_names else f"?{'xyzuvw'[len(self.match) % 6]}"
        )
        name += str(len(self.match)) if name in (*self.match, "?count") else ""
        self.match[name] = value
        return name

    def fact(self, pattern: Triple) -> Triple:
        """The stored triple that the pattern matches."""
        subject, link, value = pattern
        return self.match.get(subject, subject), link, self.match.get(value, value)

    def step(self, start: str, *, typed: float = 0.5, forward: bool = False) -> str:
        """Adds a link from or to a variable, and with the chance `typed` the class of its other end, which it gives."""
        node, used = self.match[start], {link for _, link, _ in self.patterns}
        sides = [self.graph.outgoing] if forward else [self.graph.outgoing, self.graph.incoming]
        ways = [(side, link) for side in sides for link, ends in side[node].items() if is_iri(ends[0])]
        side, link = self.one_of(way for way in ways if way[1] not in used or self.chance(0.1))
        require(len(side[node][link]) <= _HUB)
        other = self.one_of(each for each in side[node][link] if is_iri(each) and each not in self.match.values())
        name = self.one_of(self.graph.classes.get(other) or [None])
        end = self.variable(other, name or link)
        self.patterns.append((start, link, end) if side is self.graph.outgoing else (end, link, start))
        require(name or typed < 1)
        if name and self.chance(typed):
            self.patterns.append((end, TYPE, name))
        return end

    def property_of(self, variable: str, accepts: Callable[[str], object] = bool) -> tuple[str, str]:
        """A property of the variable's match that the query does not ask of it yet, and an accepted value."""
        asked = {link for subject, link, _ in self.patterns if subject == variable}
        links = self.graph.outgoing[self.match[variable]]
        link = self.one_of(link for link, values in links.items() if link not in asked and any(map(accepts, values)))
        return link, self.one_of(filter(accepts, links[link]))

    def constant(self, variable: str, accepts: Callable[[str], object] = bool) -> Triple:
        """Adds a pattern that ties the variable to one of its values."""
        link, value = self.property_of(variable, lambda each: is_short(each) and accepts(each))
        self.patterns.append((variable, link, value))
        return self.patterns[-1]

    def value(self, variable: str, accepts: Callable[[str], object] = bool) -> Triple:
        """Adds a pattern that asks for one of the variable's values."""
        link, value = self.property_of(variable, accepts)
        self.patterns.append((variable, link, self.variable(value, link)))
        return self.patterns[-1]

    def near(self) -> str:
        """The root, or now and then a variable one link from it."""
        return self.step(self.root) if self.chance(0.3) else self.root

    def everyday(self) -> Query:
        """A query of one to three links, which may end in a constant or ask for a value."""
        end = self.root
        for _ in range(self.random.choice([0, 1, 1, 2])):
            end = self.step(end)
        if self.chance(0.5):
            self.constant(end)
        elif end == self.root or self.chance(0.5):
            end = self.value(end)[2]
        return self.query.selecting(end) if self.chance(0.6) else self.query


def is_short(value: str) -> bool:
    """Whether somebody might type the value into a query."""
    return not is_literal(value) or (2 < value.rindex('"') < _LONGEST_CONSTANT and "\\" not in value)


def is_text(value: str) -> bool:
    return is_literal(value) and not value.endswith(">") and is_short(value)
