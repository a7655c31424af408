"""Finds who fails just one part of a query, and how much that looks like a fault.

    members(part) = matches(rest of the query) - answers - members(inner parts)

The store works this out, under the ontology.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from sparql_abduct.evidence.groups import PeerGroup, Share
from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.audit.lookalikes import Lookalikes
from sparql_abduct.questions.audit.lookups import Lookups, Profile
from sparql_abduct.questions.audit.parts import QueryPart, classes_of, rest_without
from sparql_abduct.questions.audit.samples import Counted, counted_on_store
from sparql_abduct.sparql.text.pattern_text import union

_MEMBERS_A_PAGE = 5_000
# A class with fewer members shows no habit, and serves only where the individual is in no larger one.
_SMALLEST_CLASS = 4


@dataclass(eq=False)
class Shortfall:
    """The individuals that fail just one part, beside the answers."""

    part: QueryPart
    failing: Counted
    answers: Counted
    # The members that the options ask for.
    listed: list[Term] = field(default_factory=list)
    # By stored class, how many pass and how many fail, as far as the samples tell. None stands for no class.
    _passing: Mapping[Term | None, int] = field(default_factory=dict)
    _failing: Mapping[Term | None, int] = field(default_factory=dict)
    # The share of the members' peers that pass.
    suspicion: float = 0

    def compare(self, profiles: Mapping[Term, Profile]) -> None:
        """Sets the samples of the members and of the answers beside each other, class by class."""
        self._passing, self._failing = (_by_class(each, profiles) for each in (self.answers, self.failing))
        self.suspicion = fmean(self.peers_of(profiles.get(each)).rate for each in self.failing.sample)

    def peers_of(self, member: Profile | None) -> Share:
        """Of those in a member's narrowest class that match the rest of the query, the ones that pass."""
        is_whole = self.answers.is_whole and self.failing.is_whole
        shares = []
        for name in sorted(member.classes if member else ()):
            passing, failing = self._passing.get(name, 0), self._failing.get(name, 0) or 1
            shares.append(Share(passing, passing + failing, PeerGroup.of_class(name), is_whole))
        if shares:
            return min(shares, key=lambda share: (-min(share.counted, _SMALLEST_CLASS), share.counted))
        return Share(self.answers.size, self.answers.size + (self._failing.get(None) or 1), None, is_whole)


def _by_class(individuals: Counted, profiles: Mapping[Term, Profile]) -> dict[Term | None, int]:
    classes = (profiles[each].classes if each in profiles else () for each in individuals.sample)
    counts = Counter[Term | None](name for some in classes for name in some or [None])
    return {name: round(count * individuals.weight) for name, count in counts.items()}


class GapFinder:
    """The search for the members of each part's gap."""

    def __init__(self, answers: Counted, lookalikes: Lookalikes, lookups: Lookups) -> None:
        self._answers = answers
        self._lookalikes = lookalikes
        self._lookups = lookups
        self._query = lookups.query

    def shortfall(self, part: QueryPart, lost_with: Collection[QueryPart]) -> Shortfall | None:
        """Counts and samples those who fail just the part, or the part and those that are lost with it."""
        query = self._query
        if not (population := list(self._population(part, lost_with))):
            return None
        passing = [query.clauses, *(inner.rest for inner in part.inner if not inner.is_sole)]
        everyone = f"{{ SELECT DISTINCT {query.root} {{ {union(population)} }} }}" if population[1:] else population[0]
        pattern = " MINUS ".join([everyone, *(f"{{ {query.matching(clauses)} }}" for clauses in passing)])
        failing = counted_on_store(pattern, self._lookups)
        return Shortfall(part, failing, self._answers) if failing.size else None

    def _population(self, part: QueryPart, lost_with: Collection[QueryPart]) -> Iterator[str]:
        query = self._query
        if not part.is_sole:
            yield query.matching(part.rest)
        if (part.is_sole or lost_with) and (alike := self._lookalikes.pattern(part)):
            rest = rest_without(query.root, query.clauses, [each.head for each in (part, *lost_with)])
            yield query.matching(rest, among=f"{{ {alike} }}")

    def pages(self, shortfall: Shortfall, offset: int, limit: float) -> Iterator[list[Term]]:
        """The members from the offset on, those first that look most like faults."""
        failing, end = shortfall.failing, min(offset + limit, shortfall.failing.size)
        if failing.is_whole:
            profiles = self._lookups.profiles(failing.sample)
            ordered = sorted(failing.sample, key=lambda each: (-shortfall.peers_of(profiles.get(each)).rate, each))
            yield ordered[offset : int(end)]
            return
        root, (marks, keys) = self._query.root, self._marks(shortfall.part)
        for start in range(offset, int(end), _MEMBERS_A_PAGE):
            window = f"ORDER BY {keys} {root} OFFSET {start} LIMIT {math.floor(min(_MEMBERS_A_PAGE, end - start))}"
            yield [row[root[1:]] for row in self._lookups.now(root, f"{{ {failing.pattern} }} {marks}", window)]

    def _marks(self, part: QueryPart) -> tuple[str, str]:
        """Patterns and sort keys that put lookalikes first, where the rest of the query asks for no class."""
        root, lookalikes = self._query.root, self._lookalikes
        if classes_of(root, part.rest):
            return "", ""
        tiers: Sequence[str | None] = union(lookalikes.unclassified), None if part.is_sole else lookalikes.pattern(part)
        marked = {self._query.new_variable(): tier for tier in tiers if tier}
        marks = (f"OPTIONAL {{ SELECT DISTINCT {root} (1 AS {mark}) {{ {tier} }} }}" for mark, tier in marked.items())
        return " ".join(marks), " ".join(f"DESC({mark})" for mark in marked)
