"""The backward search from some classes to the restrictions that can help to derive them."""

from collections.abc import Callable, Sequence
from functools import cache

from sparql_abduct.logic.rules import (
    Concept,
    Inclusion,
    Restriction,
)


class HelpfulRestrictions:
    """The backward search for the rules `role(x, y) ∧ filler(y) → head(x)` that can help to derive some classes."""

    def __init__(self, concluding: Callable[[Concept], Sequence[Inclusion | Restriction]]) -> None:
        self._concluding = concluding
        self._steps_back = cache(self._parts_and_restrictions)

    def __call__(self, concepts: tuple[Concept, ...], known: frozenset[Concept] = frozenset()) -> list[Restriction]:
        goals = [concept for concept in dict.fromkeys(concepts) if concept not in known]
        seen, found = {*known, *goals}, []
        for goal in goals:
            parts, restrictions = self._steps_back(goal)
            found += restrictions
            if not seen.issuperset(parts):
                goals += [part for part in parts if part not in seen]
                seen.update(parts)
        return found

    def _parts_and_restrictions(self, concept: Concept) -> tuple[tuple[Concept, ...], list[Restriction]]:
        rules = self._concluding(concept)
        parts = dict.fromkeys(part for rule in rules if isinstance(rule, Inclusion) for part in rule.body)
        return tuple(parts), [rule for rule in rules if isinstance(rule, Restriction)]
