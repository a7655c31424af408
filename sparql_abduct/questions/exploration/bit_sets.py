"""Sets of positions in a list, as the bits of an integer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress, count
from typing import TypeVar

Key = TypeVar("Key")
_DIGITS_TO_FLAGS, _FLAGS_TO_DIGITS = bytes.maketrans(b"01", b"\0\1"), bytes.maketrans(b"\0\1", b"01")


def positions(bits: int) -> Iterator[int]:
    """The members of a bit set, in ascending order."""
    digits = f"{bits:b}"
    end = len(digits)
    while (end := digits.rfind("1", 0, end)) >= 0:
        yield len(digits) - 1 - end


def bit_set(flags: Iterable[int]) -> int:
    """The set of the positions at which the flag is true."""
    return int(bytes(flags)[::-1].translate(_FLAGS_TO_DIGITS) or b"0", 2)


def flags_of(bits: int) -> bytes:
    """The bit set as one byte for each position, which is 1 for a member."""
    return f"{bits:b}".encode()[::-1].translate(_DIGITS_TO_FLAGS)


def split(bits: int, keys: Iterable[Key]) -> Iterator[tuple[Key, int]]:
    """The subsets of a bit set whose positions have the same key."""
    alike: dict[Key, list[int]] = defaultdict(list)
    for position, key in zip(compress(count(), flags_of(bits)), keys, strict=True):
        alike[key].append(position)
    for key, members in alike.items():
        flags = bytearray(members[-1] + 1)
        for position in members:
            flags[position] = True
        yield key, bit_set(flags)
