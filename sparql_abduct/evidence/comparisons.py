"""An individual's values for one role, beside those of its peers."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from sparql_abduct.evidence.groups import PeerGroup, Share
from sparql_abduct.evidence.odds import Gap
from sparql_abduct.logic.terms import Term, is_literal
from sparql_abduct.reasoner.values.equality import stored_form

# An individual's values for one role, each with its stated classes.
TypedValues: TypeAlias = Mapping[Term, Collection[Term]]


@dataclass(frozen=True)
class Comparison:
    """An individual's values for a role, and those of some other members of its group."""

    own: TypedValues
    group: PeerGroup | None
    # A peer without a value is here too.
    of_peers: Mapping[Term, TypedValues]
    # Whether these are all the other members.
    is_whole: bool = False
    is_of_others: bool = True

    @property
    def peer_class(self) -> Term | None:
        return self.group.class_name if self.group else None

    @property
    def values(self) -> list[Term]:
        """The peers' values, each as often as it occurs."""
        return [value for some in self.of_peers.values() for value in some]

    @cached_property
    def has_typed_values(self) -> bool:
        """Whether the data states a class of any of the peers' values."""
        return any(classes for values in self.of_peers.values() for classes in values.values())

    def share(self, test: Callable[[TypedValues], object]) -> Share:
        """The peers whose values pass the test."""
        have = sum(bool(test(values)) for values in self.of_peers.values())
        return Share(have, len(self.of_peers), self.group, self.is_whole, self.is_of_others)

    def with_any(self) -> Share:
        have = len(self.of_peers) - self._gap.of_peers.count(0)
        return Share(have, len(self.of_peers), self.group, self.is_whole, self.is_of_others)

    def with_more_than(self, number: int) -> Share:
        return self.share(lambda values: len(values) > number)

    def with_value(self, value: Term) -> Share:
        wanted = stored_form(value)
        return self.share(lambda values: wanted in map(stored_form, values))

    def with_class(self, classes: Collection[Term]) -> Share:
        """The peers with a value that has one of the classes."""
        return self.share(lambda values: any(name in classes for found in values.values() for name in found))

    def with_form_of(self, example: Term) -> Share:
        """The peers with a value of the example's datatype or tag. If that is no literal, with one that is none."""
        return self.share(lambda values: form_of(example) in map(form_of, values))

    def gap(self, classes: Collection[Term] = ()) -> Gap:
        """The individual's number of values beside its peers'. With classes, only values that have one count."""
        if not classes:
            return self._gap
        wanted = frozenset(classes)

        def number(values: TypedValues) -> int:
            return len(values) - sum(map(wanted.isdisjoint, values.values()))

        return Gap(number(self.own), tuple(map(number, self.of_peers.values())))

    @cached_property
    def _gap(self) -> Gap:
        return Gap(len(self.own), tuple(map(len, self.of_peers.values())))


def form_of(value: Term) -> str | None:
    """What follows a literal's text: its tag or its datatype. None for an individual."""
    return value.rpartition('"')[2] if is_literal(value) else None
