"""Twins are explanations that say the same with an inverse, an equivalent name or the two ends of a symmetric link."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from sparql_abduct.abduction.canonical_forms import is_column
from sparql_abduct.abduction.families import Family
from sparql_abduct.evidence.counts import Counts
from sparql_abduct.logic.rules import inverse, property_of
from sparql_abduct.logic.terms import Term, is_blank
from sparql_abduct.reasoner.hierarchy import ToldHierarchy


@dataclass(frozen=True)
class Spelling:
    """The choice of one of each set of twins: in the name that peers or the data use most, or else in the query's."""

    hierarchy: ToldHierarchy
    # Whether a twin with this class, or this property, is sure to be among the explanations.
    may_use_class: Callable[[Term], bool]
    may_use_property: Callable[[Term], bool]
    asked: Collection[Term]
    counts: Counts = field(default_factory=Counts)

    def kept(self, family: Family) -> Family | None:
        """The family less the members whose twin is shown in their place."""
        slots = zip(family.predicate_choices, family.ends, strict=True)
        choices = tuple(tuple(name for name in names if self._is_kept(name, ends)) for names, ends in slots)
        return family._replace(predicate_choices=choices) if all(choices) else None

    def _is_kept(self, name: Term, ends: tuple[Term, ...]) -> bool:
        if len(ends) == 1:
            twins = list(filter(self.may_use_class, self.hierarchy.equivalent_classes(name)))
        else:
            roles = self.hierarchy.equivalent_roles(name)
            if inverse(name) in roles and self.may_use_property(name) and _place(ends[1]) < _place(ends[0]):
                return False
            twins = list(filter(self.may_use_property, map(property_of, roles)))
        return all(twin == name or self._preference(name) < self._preference(twin) for twin in twins)

    def _preference(self, name: Term) -> tuple[int, int, bool, Term]:
        return -self.counts.spelt[name], -self.counts.uses.get(name, 0), name not in self.asked, name


def _place(end: Term) -> tuple[bool, bool, Term]:
    """The key that orders the ends of a symmetric link.

    Such a link starts at the question's own individual, and ends at a new one.
    """
    is_open = is_column(end) or is_blank(end)
    return is_open, is_blank(end), "" if is_open else end
