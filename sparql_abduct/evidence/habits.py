"""The values that like individuals have: those of the same class, and those that share a link with this one.

Most people who speak Polish are citizens of Poland, so that is a likely citizenship for one more who speaks it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.surveys import SurveyRows
from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import Term, can_be_named, is_literal
from sparql_abduct.runtime.caches import kept_by_owner

_SHARED_LINKS = 16
_FAVOURITES = 6
# As if so many more links led elsewhere. The best of many small groups would otherwise look surer than it is.
_DOUBT = 2


class Habit(NamedTuple):
    """The values that occur most often in a sample of a group's links by one role."""

    group: PeerGroup
    favourites: Mapping[Term, int]
    links: int

    @classmethod
    def of(cls, group: PeerGroup, values: Counter[Term], own: Iterable[Term]) -> "Habit":
        """Finds the favourites among the values, other than an individual's own. One that occurs once is none."""
        taken = set(own)
        repeated = sorted([(-times, each) for each, times in values.items() if times > 1 and each not in taken])
        best = islice((each for _, each in repeated if can_be_named(each) or is_literal(each)), _FAVOURITES)
        return cls(group, {each: values[each] for each in best}, values.total() - sum(values[each] for each in taken))

    def chance(self, value: Term) -> float:
        return self.favourites.get(value, 0) / (self.links + _DOUBT)


@kept_by_owner
def values_counted(rows: SurveyRows) -> Counter[Term]:
    """The reply to `surveys.value_counts`."""
    values = Counter[Term]()
    for row in rows:
        if "y" in row:
            values[row["y"]] += surveys.number_in(row["z"])
    return values


def sharing_a_link(links: Iterable[tuple[Role, Term]]) -> list[PeerGroup]:
    """The groups that share one of an individual's links, by as many different roles as there is room for."""
    by_role = defaultdict(list)
    for role, value in sorted(links):
        if can_be_named(value) or (is_literal(value) and not is_naming(role)):
            by_role[role].append(PeerGroup(role, value))
    return list(islice(filter(None, chain.from_iterable(zip_longest(*by_role.values()))), _SHARED_LINKS))
