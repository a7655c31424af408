"""Rules as atoms over variables, for matching."""

from collections.abc import Iterable
from typing import NamedTuple

from sparql_abduct.logic.rules import (
    Chain,
    Concept,
    Inclusion,
    Origin,
    Reflexive,
    Restriction,
    ValueLink,
    edge,
    is_nominal,
)
from sparql_abduct.logic.terms import THING, Atom, is_test


class Clause(NamedTuple):
    """A Horn clause: the head holds wherever all atoms of the body do."""

    head: Atom
    body: tuple[Atom, ...]
    origin: Origin = ()


def is_plain(rule: Inclusion | Restriction) -> bool:
    """Whether the rule only makes one class a subclass of another."""
    if not isinstance(rule, Inclusion) or len(rule.body) > 1:
        return False
    return not (rule.body[0] == THING or is_nominal(rule.body[0]) or is_test(rule.body[0]))


def as_clause(rule: Inclusion | Restriction | Chain | ValueLink | Reflexive) -> Clause:
    def memberships(concepts: Iterable[Concept], variable: int) -> tuple[Atom, ...]:
        return tuple((concept, variable) for concept in concepts if concept != THING)

    match rule:
        case Inclusion(body, head, origin):
            return Clause((head, 0), memberships(body, 0), origin)
        case Restriction(role, filler, head, origin):
            return Clause((head, 0), (edge(role, 0, 1), *memberships([filler], 1)), origin)
        case Chain(steps, sup, origin):
            return Clause(edge(sup, 0, len(steps)), tuple(edge(step, i, i + 1) for i, step in enumerate(steps)), origin)
        case ValueLink(trigger, role, value, origin):
            return Clause(edge(role, 0, value), memberships([trigger], 0), origin)
        case Reflexive(role, origin):
            return Clause(edge(role, 0, 0), (), origin)
