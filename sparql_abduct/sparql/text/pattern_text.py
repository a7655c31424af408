"""The text of the clauses that requests to a store are put together from."""

from collections.abc import Iterable, Iterator, Sequence

# Virtuoso takes 4,094 VALUES rows at most.
MOST_VALUES = 2_000


def union(patterns: Iterable[str]) -> str:
    return "\nUNION ".join(f"{{ {pattern} }}" for pattern in patterns)


def values_clause(variables: str, rows: Iterable[str]) -> str:
    return f"VALUES {variables} {{ {' '.join(rows)} }}"


def values_clauses(variables: str, rows: Sequence[str]) -> Iterator[str]:
    """The rows in as many VALUES clauses as it takes for each to be short enough for any store."""
    for start in range(0, len(rows), MOST_VALUES):
        yield values_clause(variables, rows[start : start + MOST_VALUES])
