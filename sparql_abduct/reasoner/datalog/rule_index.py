"""Rules in normal form, indexed for walks in both directions."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from sparql_abduct.logic.clauses import is_plain
from sparql_abduct.logic.rules import (
    Concept,
    Existential,
    Folding,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    Rule,
    ValueLink,
    nominal,
    property_of,
)
from sparql_abduct.logic.terms import THING

ClassRule: TypeAlias = Inclusion | Restriction | Folding
# The role and the filler of an existential or a hasValue. All that have the same imply the same kind of neighbour.
Successor: TypeAlias = tuple[Role, Concept]


def successor_of(rule: Existential | ValueLink) -> Successor:
    return rule.role, rule.filler if isinstance(rule, Existential) else nominal(rule.value)


class RuleIndex:
    """Rules by what they conclude, and by what they read. Saturated ones need no existentials, though others may."""

    def __init__(self, rules: Iterable[Rule], *, is_saturated: bool = False) -> None:
        self.is_saturated = is_saturated
        self.by_head: dict[Concept, list[ClassRule]] = defaultdict(list)
        self.by_property: dict[str, list[ValueLink | Reflexive]] = defaultdict(list)
        self.existentials_by_role: dict[Role, list[Existential]] = defaultdict(list)
        self.existentials_by_filler: dict[Concept, list[Existential]] = defaultdict(list)
        # What a class gives by one rule and no other condition: superclasses and successors.
        self.told: dict[Concept, list[Concept | Successor]] = defaultdict(list)
        self.domains: dict[Role, list[Concept]] = defaultdict(list)
        # The classes that a rule reads together with something else.
        self.conditions: set[Concept] = set()
        for rule in rules:
            self.add(rule)

    def add(self, rule: Rule) -> None:
        match rule:
            case Inclusion(body, head):
                self.by_head[head].append(rule)
                if is_plain(rule):
                    self.told[body[0]].append(head)
                else:
                    self.conditions.update(body)
            case Restriction(role, filler, head):
                self.by_head[head].append(rule)
                self.conditions.add(filler)
                if filler == THING:
                    self.domains[role].append(head)
            case Folding(_, filler, head):
                self.by_head[head].append(rule)
                self.conditions.add(filler)
            case Existential(trigger, role, filler):
                self.existentials_by_role[role].append(rule)
                self.existentials_by_filler[filler].append(rule)
                self.told[trigger].append(successor_of(rule))
            case ValueLink(trigger, role):
                self.by_property[property_of(role)].append(rule)
                self.told[trigger].append(successor_of(rule))
            case Reflexive(role):
                self.by_property[property_of(role)].append(rule)
