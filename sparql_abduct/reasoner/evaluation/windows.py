"""How much of the data an open scan reads at a time."""

from collections.abc import Iterator

FIRST_WINDOW = 128


def windows(first: float = FIRST_WINDOW) -> Iterator[float]:
    """How many rows an open scan reads, each time that fewer were not enough."""
    while True:
        yield first
        first *= 8
