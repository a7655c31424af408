"""Sets of individuals that the store counts, and of which the audit holds a sample."""

from typing import NamedTuple

from sparql_abduct.evidence.surveys import number_in
from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.audit.lookups import Lookups

_SAMPLED = 1_000


class Counted(NamedTuple):
    """The values that a pattern gives the root: their number, and all of them or a well-mixed sample."""

    pattern: str
    size: int
    sample: list[Term]

    @property
    def is_whole(self) -> bool:
        return len(self.sample) == self.size

    @property
    def weight(self) -> float:
        """How many each one in the sample stands for."""
        return self.size / (len(self.sample) or 1)


def counted_on_store(pattern: str, lookups: Lookups) -> Counted:
    """Samples the root's values, which the pattern gives once each. They are counted if there are more."""
    root = lookups.query.root
    pattern = f"{pattern} FILTER(BOUND({root}))"
    rows = lookups.now(root, pattern, f"ORDER BY MD5(STR({root})) {root} LIMIT {_SAMPLED + 1}")
    size = len(rows)
    if size > _SAMPLED:
        number = lookups.query.new_variable()
        size = number_in(lookups.now(f"(COUNT(*) AS {number})", pattern)[0][number[1:]])
    return Counted(pattern, size, [row[root[1:]] for row in rows[:_SAMPLED]])
