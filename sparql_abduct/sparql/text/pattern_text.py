"""The text of the clauses that requests to a store are put together from."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

# Virtuoso takes 4,094 VALUES rows at most.
MOST_VALUES = 2_000
# Servers and proxies cap a request, some at 64 kB, and the form encoding makes one of IRIs half as long again.
MOST_CHARACTERS = 38_000
_CHARACTERS_OF_VALUES = 35_000


def union(patterns: Iterable[str]) -> str:
    return "\nUNION ".join(f"{{ {pattern} }}" for pattern in patterns)


def values_clause(variables: str, rows: Iterable[str]) -> str:
    return f"VALUES {variables} {{ {' '.join(rows)} }}"


def values_clauses(variables: str, rows: Sequence[str]) -> Iterator[str]:
    """The rows in as many VALUES clauses as it takes for each to be short enough for any store."""
    for batch in in_batches(rows, MOST_VALUES, _CHARACTERS_OF_VALUES):
        yield values_clause(variables, batch)


def in_batches(texts: Sequence[str], most: int, characters: int) -> Iterator[Sequence[str]]:
    """The texts in order, in batches of at most so many, and so long together. One that is longer is alone."""
    ends, start = [0, *accumulate(len(text) + 1 for text in texts)], 0
    while start < len(texts):
        end = max(start + 1, min(start + most, bisect_right(ends, ends[start] + characters) - 1))
        yield texts[start:end]
        start = end
