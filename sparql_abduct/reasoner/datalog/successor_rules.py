"""The rules as an implied individual meets them: within it, down from its parent, and up to its parent."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.rules import (
    Concept,
    Existential,
    Folding,
    Inclusion,
    Origin,
    Reflexive,
    Restriction,
    Role,
    Rule,
    ValueLink,
    inverse,
    is_nominal,
    member_of,
    risen,
    rises,
)
from sparql_abduct.logic.terms import is_literal, is_test
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.rule_index import Successor, successor_of
from sparql_abduct.reasoner.values.equality import denotation
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.values.witness import implies


class Transfer(NamedTuple):
    """A class at one end of a link, and the class that it gives the other end."""

    source: Concept
    head: Concept
    origin: Origin


# The transfers along one role, by their source.
Transfers: TypeAlias = dict[Concept, list[Transfer]]


def implying(successor: Successor) -> Concept:
    """The class of the individuals that imply this successor."""
    return "#implies({} {})".format(*successor)


class SuccessorRules:
    """The indexed rules of one saturation. A hasValue counts as an existential with a stand-in for its value."""

    def __init__(self, rules: Sequence[Rule], roles: RoleHierarchy) -> None:
        self._roles = roles
        # By each class of the body.
        self.inclusions: dict[Concept, list[Inclusion]] = defaultdict(list)
        # The inclusions that were added here, and belong to the saturated rules.
        self.added: list[Inclusion] = []
        # By the class of those that imply it.
        self.successors: dict[Concept, Successor] = {}
        self._restrictions: dict[Role, list[Restriction]] = defaultdict(list)
        self._foldings: dict[Role, list[Folding]] = defaultdict(list)
        self.upward = cache(self._upward)
        self.downward = cache(self._downward)
        heads: dict[Concept, None] = {}
        for rule in rules:
            if isinstance(rule, Inclusion):
                self._index(rule)
            elif isinstance(rule, Restriction):
                self._restrictions[rule.role].append(rule)
            elif isinstance(rule, Folding):
                self._foldings[rule.roles[0]].append(rule)
            heads[getattr(rule, "head", None) or getattr(rule, "filler", "")] = None
        # The classes that a rule reads at the far end of a link.
        self.fillers = dict.fromkeys(rule.filler for rule in rules if isinstance(rule, Restriction | Folding))
        self._rising = dict.fromkeys(each for head in filter(rises, heads) for each in (head, risen(head)))
        for rule in rules:
            if isinstance(rule, Reflexive):
                self._close_loops(rule)
        self._value_classes = sorted(filter(_is_of_values, {*self.inclusions, *self.fillers}))
        for rule in rules:
            if isinstance(rule, Existential | ValueLink):
                parent = implying(successor := successor_of(rule))
                self.successors[parent] = successor
                self.add(rule.trigger, parent, rule.origin)

    @property
    def roles(self) -> list[Role]:
        """The roles that lead to successors."""
        return list(dict.fromkeys(role for role, _ in self.successors.values()))

    @property
    def reads_values(self) -> bool:
        return bool(self._value_classes)

    def add(self, sub: Concept, sup: Concept, origin: Origin) -> None:
        if sub != sup:
            self.added.append(Inclusion((sub,), sup, origin))
            self._index(self.added[-1])

    def parents(self, concept: Concept) -> list[Concept]:
        """The direct superclasses."""
        return [rule.head for rule in self.inclusions.get(concept, ()) if len(rule.body) == 1]

    def classes_of(self, filler: Concept) -> Iterator[Concept]:
        """The filler, and for a range of values each that it lies in."""
        yield filler
        if _is_of_values(filler):
            yield from (each for each in self._value_classes if _lies_in(filler, each))

    def _index(self, rule: Inclusion) -> None:
        for concept in rule.body:
            self.inclusions[concept].append(rule)

    def _close_loops(self, rule: Reflexive) -> None:
        for loop in rule.role, inverse(rule.role):
            for transfer in self._along(loop):
                self.add(transfer.source, transfer.head, (*rule.origin, *transfer.origin))

    def _along(self, role: Role) -> Iterator[Transfer]:
        """What the restrictions give an individual for the classes of its neighbour by the role."""
        for sup in self._roles.supers(role):
            for rule in self._restrictions.get(sup, ()):
                yield Transfer(rule.filler, rule.head, (*rule.origin, *self._roles.justify(role, sup)))

    def _downward(self, role: Role) -> Transfers:
        """What a successor by the role gets for the classes of its parent."""
        transfers: Transfers = {}
        for transfer in self._along(inverse(role)):
            transfers.setdefault(transfer.source, []).append(transfer)
        return transfers

    def _upward(self, role: Role) -> Transfers:
        """What a parent gets for the classes of its successor by the role."""
        supers = self._roles.supers(role)
        transfers: Transfers = {concept: [Transfer(concept, risen(concept), ())] for concept in self._rising}
        for transfer in self._along(role):
            transfers.setdefault(transfer.source, []).append(transfer)
        for rule in (rule for sup in supers for rule in self._foldings.get(sup, ())):
            if all(wanted in supers for wanted in rule.roles):
                steps = (axiom for wanted in rule.roles for axiom in self._roles.justify(role, wanted))
                transfers.setdefault(rule.filler, []).append(Transfer(rule.filler, rule.head, (*rule.origin, *steps)))
        return transfers


def _is_of_values(concept: Concept) -> bool:
    return is_test(concept) or (is_nominal(concept) and is_literal(member_of(concept)))


def _lies_in(values: Concept, others: Concept) -> bool:
    """Whether all of the values are among the others.

    Each is a value test, or the nominal of a literal. Two literals may spell one value.
    """
    if is_test(values):
        return is_test(others) and implies([(values, "_:value")], (others, "_:value"))
    if is_test(others):
        return passes(others, (member_of(values),))
    return denotation(member_of(values)) == denotation(member_of(others))
