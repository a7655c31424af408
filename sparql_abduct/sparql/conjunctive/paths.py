"""Property paths as alternatives of plain steps, with a helper role for each `+` and `*`."""

from itertools import product
from typing import NamedTuple, TypeAlias

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.rules import Chain, Role, Rule, SubRole, inverse, property_of
from sparql_abduct.logic.terms import RDFS, TYPE, Term
from sparql_abduct.sparql.conjunctive.model import check_size
from sparql_abduct.sparql.text.syntax import Node, Path
from sparql_abduct.sparql.text.tokens import error_at

SUBCLASS = f"<{RDFS}subClassOf>"


class AnyProperty(NamedTuple):
    """One step of a negated property set."""

    excluded: tuple[Term, ...]
    inverted: bool


StepSequence: TypeAlias = tuple[Role | AnyProperty, ...]


def climbs_classes(path: Node | Path) -> bool:
    """Whether the path is `rdfs:subClassOf*`, which after `a` says no more than reasoning does."""
    return isinstance(path, Path) and path.operator == "*" and _is(path.parts[0], SUBCLASS)


def _is(path: Node | Path, term: Term) -> bool:
    return isinstance(path, Node) and path.value == term


class PathExpander:
    """A translator of one query's property paths into sequences of steps. `rules` define its helper roles."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._helpers: dict[tuple[StepSequence, ...], Role] = {}
        self.rules: list[Rule] = []

    def routes(self, path: Node | Path) -> list[StepSequence]:
        """The sequences of steps that the path allows. The empty one makes its two ends the same."""
        if isinstance(path, Node):
            return [(path.value,)]
        if path.operator == "!":
            return _negated(path)
        if path.operator == "/":
            return self._sequence(path.parts)
        routes = list(dict.fromkeys(route for part in path.parts for route in self.routes(part)))
        check_size(len(routes))
        if path.operator == "^":
            return [tuple(_inverse(step) for step in reversed(route)) for route in routes]
        if path.operator == "|":
            return routes
        steps = [route for route in routes if route]
        stays: list[StepSequence] = [()] if path.operator != "+" or () in routes else []
        return [*stays, *steps] if path.operator == "?" else [*stays, (self._closure(steps, path),)]

    def _sequence(self, parts: tuple[Node | Path, ...]) -> list[StepSequence]:
        routes: list[StepSequence] = [()]
        for index, part in enumerate(parts):
            if not (index and _is(parts[index - 1], TYPE) and climbs_classes(part)):
                routes = list(dict.fromkeys(head + tail for head, tail in product(routes, self.routes(part))))
                check_size(max(len(routes), index))
        return routes

    def _closure(self, routes: list[StepSequence], path: Path) -> Role:
        key = tuple(routes)
        if key not in self._helpers:
            helper = self._helpers[key] = f"#path{len(self._helpers) + 1}"
            for route in routes:
                roles = tuple(step for step in route if isinstance(step, str) and property_of(step) != TYPE)
                if len(roles) < len(route):
                    message = (
                        f"`{path.operator}` over rdf:type or `!` cannot be explained. Name the properties to follow."
                    )
                    raise error_at(self._text, path.span.start, message, UnsupportedQueryError)
                self.rules.append(SubRole(roles[0], helper) if len(roles) == 1 else Chain(roles, helper))
            self.rules.append(Chain((helper, helper), helper))
        return self._helpers[key]


def _inverse(step: Role | AnyProperty) -> Role | AnyProperty:
    return inverse(step) if isinstance(step, str) else AnyProperty(step.excluded, not step.inverted)


def _negated(path: Path) -> list[StepSequence]:
    forward = tuple(part.value for part in path.parts if isinstance(part, Node))
    backward = tuple(
        node.value for part in path.parts if isinstance(part, Path) for node in part.parts if isinstance(node, Node)
    )
    routes: list[StepSequence] = [(AnyProperty(forward, inverted=False),)] if forward or not backward else []
    return [*routes, (AnyProperty(backward, inverted=True),)] if backward else routes
