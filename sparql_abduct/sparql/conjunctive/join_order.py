"""The order in which to match patterns, so that each starts from what the earlier ones have bound."""

from collections.abc import Callable, Hashable, Iterable, Set
from typing import TypeVar

AnyPattern = TypeVar("AnyPattern")
AnyVariable = TypeVar("AnyVariable", bound=Hashable)


def in_join_order(
    patterns: Iterable[AnyPattern],
    variables_of: Callable[[AnyPattern], Iterable[AnyVariable]],
    bound: Iterable[AnyVariable] = (),
    cost: Callable[[AnyPattern, Set[AnyVariable]], int | tuple[int, ...]] | None = None,
) -> list[AnyPattern]:
    """The patterns, each the cheapest of the rest, given the variables that `bound` and those before it bind.

    Without a `cost`, a pattern is cheap if it has one of those variables. Equally cheap ones keep their order.
    """
    left, known = list(patterns), set(bound)
    ordered: list[AnyPattern] = []

    def cost_of(pattern: AnyPattern) -> int | tuple[int, ...]:
        return cost(pattern, known) if cost else known.isdisjoint(variables_of(pattern))

    while left:
        following = min(left, key=cost_of)
        left.remove(following)
        ordered.append(following)
        known.update(variables_of(following))
    return ordered
