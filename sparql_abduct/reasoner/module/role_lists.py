"""The roles that individuals have, read from their own triples where a program has too many to ask for by name."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import ABD, Term
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.sparql.text.pattern_text import in_batches

# The triples that are passed over for a block of terms, at the first try and at the second.
_TRIPLES_A_BLOCK = (10_000, 250_000)
# A hub crowds out the other terms of its block, so a few terms have one each.
_BLOCKS = 8


class RoleLists:
    """The requests for all roles of some terms, and the record of the terms whose roles have all come.

    A hub with too many triples for the last try is left to questions by name, each of which one witness settles.
    """

    def __init__(self) -> None:
        # Each key is a direction, as a marker, and a term.
        self._whole: set[tuple[Term, Term]] = set()
        self._tries: Counter[tuple[Term, Term]] = Counter()
        self._wanted: dict[tuple[Term, Term], None] = {}
        self._sent: list[tuple[Term, Sequence[Term]]] = []

    @property
    def are_wanted(self) -> bool:
        return bool(self._wanted)

    def has_all(self, role: Role, term: Term) -> bool:
        """Whether all the term's roles in the direction of this one were read."""
        return (patterns.marker_of(role), term) in self._whole

    def want(self, role: Role, term: Term) -> bool:
        """Asks for the term's roles in the direction of this one. False if they cannot be listed."""
        key = patterns.marker_of(role), term
        if is_listable := self._tries[key] < len(_TRIPLES_A_BLOCK):
            self._wanted[key] = None
        return is_listable

    def request(self, newcomers: Iterable[Term]) -> Iterator[str]:
        """The patterns for the lists that are wanted, and for those of the newcomers."""
        directions = patterns.SUBJECT_OF, patterns.OBJECT_OF
        unasked = ((marker, term) for term in newcomers for marker in directions if not self._tries[marker, term])
        wanted, self._sent = sorted({*self._wanted, *unasked}), []
        for marker in directions:
            terms = [term for direction, term in wanted if direction == marker]
            for block in in_batches(terms, math.ceil(len(terms) / _BLOCKS), patterns.CHARACTERS_OF_NAMES):
                tries = max(self._tries[marker, term] for term in block)
                yield from patterns.roles_of(block, marker, _TRIPLES_A_BLOCK[tries], _tag(len(self._sent)))
                self._sent.append((marker, block))

    def record(self, stopped: Collection[Term]) -> None:
        """Notes the outcome of the last request, given the tags of the patterns that stopped at their bound."""
        for number, (marker, block) in enumerate(self._sent):
            keys = [(marker, term) for term in block]
            self._tries.update(keys)
            if _tag(number) not in stopped:
                self._whole.update(keys)
        self._wanted = {}


def _tag(number: int) -> Term:
    return f"<{ABD}block:{number}>"
