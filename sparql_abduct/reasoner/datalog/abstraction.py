"""A program's propositional abstraction: its rules over names alone, as if all individuals were one.

Whatever follows from some facts has a name that follows from their names here. So a name that does not follow has
no member, and that is found out without a look at any individual.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from sparql_abduct.logic.rules import (
    Chain,
    Existential,
    Folding,
    Inclusion,
    Reflexive,
    Restriction,
    Rule,
    ValueLink,
    is_nominal,
    property_of,
)
from sparql_abduct.logic.terms import THING, is_test
from sparql_abduct.reasoner.datalog.closure import InclusionClosure
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy


class Abstraction:
    """The classes and properties that facts with given names can lead to."""

    def __init__(self, rules: Iterable[Rule], properties: Collection[str], roles: RoleHierarchy) -> None:
        implications = [Inclusion(names_in_body(rule), head) for rule in rules for head in _names_in_head(rule)]
        for name in properties:
            supers = map(property_of, roles.supers(name))
            implications += (Inclusion((name,), sup) for sup in supers if sup in properties and sup != name)
        self._closure = InclusionClosure(implications)
        # For each name, those that a rule for it reads.
        self.reads: dict[str, list[str]] = defaultdict(list)
        for implication in implications:
            self.reads[implication.head] += implication.body
        read = {name for names in self.reads.values() for name in names}.union(self.reads)
        self._evident = self._closure.close(frozenset(), [THING, *(n for n in read if is_nominal(n) or is_test(n))])

    def consequences(self, names: Iterable[str], known: frozenset[str] = frozenset()) -> frozenset[str]:
        """What the names lead to, together with earlier consequences."""
        return self._closure.close(known or self._evident, names)


def names_in_body(rule: Rule) -> tuple[str, ...]:
    match rule:
        case Inclusion(body):
            return body
        case Restriction(role, filler):
            return (property_of(role),) if filler == THING else (property_of(role), filler)
        case Chain(steps):
            return tuple(dict.fromkeys(map(property_of, steps)))
        case ValueLink(trigger=trigger) | Existential(trigger=trigger):
            return (trigger,)
    return (THING,)


def _names_in_head(rule: Rule) -> tuple[str, ...]:
    match rule:
        case Inclusion(head=head) | Restriction(head=head) | Folding(head=head):
            return (head,)
        case Existential(role=role, filler=filler):
            return property_of(role), filler
        case Chain(sup=role) | ValueLink(role=role) | Reflexive(role=role):
            return (property_of(role),)
    return ()
