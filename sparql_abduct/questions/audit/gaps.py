"""Finds who fails just one part of a query, and how much that looks like a fault.

    members(part) = matches(rest of the query) - answers - members(inner parts)

The store works this out, under the ontology.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from statistics import fmean

from sparql_abduct.evidence.groups import PeerGroup, Share
from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.audit.lookalikes import Lookalikes
from sparql_abduct.questions.audit.lookups import Lookups
from sparql_abduct.questions.audit.parts import QueryPart, rest_without
from sparql_abduct.questions.audit.samples import Counted, counted_on_store
from sparql_abduct.sparql.text.pattern_text import union

_MEMBERS_A_PAGE = 5_000
_MOST_CLASSES = 16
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
    # For each member in the sample, the share of its peers that pass.
    rates: Mapping[Term, float] = field(default_factory=dict)

    def compare(self, classes: Mapping[Term, Collection[Term]]) -> None:
        """Sets the samples of the members and of the answers beside each other, class by class."""
        self._passing, self._failing = (_by_class(each, classes) for each in (self.answers, self.failing))
        self.rates = {each: self.peers_in(classes[each]).rate for each in self.failing.sample}

    @property
    def suspicion(self) -> float:
        """How much it looks like a fault: the share of the members' peers that pass."""
        return fmean(self.rates.values() or [0])

    @property
    def passing_classes(self) -> list[Term]:
        """The stored classes of which most pass, the largest first."""
        ordered = sorted((-count, name) for name, count in self._passing.items() if name)
        return [name for _, name in ordered if self._passing[name] > self._failing.get(name, 0)]

    def peers_in(self, classes: Collection[Term]) -> Share:
        """Of those in the narrowest of a member's classes that match the rest of the query, the ones that pass."""
        is_whole = self.answers.is_whole and self.failing.is_whole
        shares = []
        for name in sorted(classes):
            passing, failing = self._passing.get(name, 0), self._failing.get(name, 0) or 1
            shares.append(Share(passing, passing + failing, PeerGroup.of_class(name), is_whole))
        if shares:
            return min(shares, key=lambda share: (-min(share.counted, _SMALLEST_CLASS), share.counted))
        return Share(self.answers.size, self.answers.size + (self._failing.get(None) or 1), None, is_whole)


def _by_class(individuals: Counted, classes: Mapping[Term, Collection[Term]]) -> dict[Term | None, int]:
    counts = Counter[Term | None](name for each in individuals.sample for name in classes[each])
    counts[None] = sum(not classes[each] for each in individuals.sample)
    return {name: round(count * individuals.weight) for name, count in counts.items()}


class GapFinder:
    """The search for the members of each part's gap."""

    def __init__(self, answers: Counted, lookalikes: Lookalikes, lookups: Lookups, *, other_classes: bool) -> None:
        """Without `other_classes`, only a lookalike can lack a class that the query asks of the root."""
        self._other_classes = other_classes
        self._answers = answers
        self._lookalikes = lookalikes
        self._lookups = lookups
        self._query = lookups.query

    def shortfall(self, part: QueryPart, lost_with: Collection[QueryPart]) -> Shortfall | None:
        """Counts and samples those who fail just the part, or the part and those that are lost with it."""
        query = self._query
        if not (population := list(self._population(part, lost_with))):
            return None
        inner = [each for each in part.inner if not each.is_sole]
        passing = [each.rest for each in inner if not any(each in other.inner for other in inner)]
        # Answers match the rest of an inner part anyway, unless they do so by an axiom or by a count.
        if not inner or inner[0].is_of_definition or query.clauses[-1].kind == "having":
            passing.append(query.clauses)
        everyone = f"{{ SELECT DISTINCT {query.root} {{ {union(population)} }} }}" if population[1:] else population[0]
        pattern = " MINUS ".join([everyone, *(f"{{ {query.matching(clauses)} }}" for clauses in passing)])
        failing = counted_on_store(pattern, self._lookups)
        return Shortfall(part, failing, self._answers) if failing.size else None

    def _population(self, part: QueryPart, lost_with: Collection[QueryPart]) -> Iterator[str]:
        query = self._query
        only_lookalikes = part.is_sole or (not self._other_classes and part.head.class_of(query.root))
        if not only_lookalikes:
            yield query.matching(part.rest)
        if (only_lookalikes or lost_with) and (alike := self._lookalikes.pattern(part)):
            rest = rest_without(query.root, part.rest, [each.head for each in lost_with])
            yield query.matching(rest, among=f"{{ {alike} }}")

    def pages(self, shortfall: Shortfall, offset: int, limit: float) -> Iterator[list[Term]]:
        """The members from the offset on, those first that look most like faults."""
        failing, end = shortfall.failing, min(offset + limit, shortfall.failing.size)
        if failing.is_whole:
            yield sorted(failing.sample, key=lambda each: (-shortfall.rates[each], each))[offset : int(end)]
            return
        root, (marks, keys) = self._query.root, self._marks(shortfall)
        for start in range(offset, int(end), _MEMBERS_A_PAGE):
            window = f"ORDER BY {keys} {root} OFFSET {start} LIMIT {math.floor(min(_MEMBERS_A_PAGE, end - start))}"
            yield [row[root[1:]] for row in self._lookups.now(root, f"{{ {failing.pattern} }} {marks}", window)]

    def _marks(self, shortfall: Shortfall) -> tuple[str, str]:
        """Patterns and sort keys that put first those who may have lost the class, and then those whose peers pass."""
        root, asked = self._query.root, shortfall.part.head.class_of(self._query.root)
        above = self._lookups.hierarchy.superclasses
        classes = [name for name in shortfall.passing_classes if asked not in above(name)][:_MOST_CLASSES]
        tiers = union(self._lookalikes.unclassified if asked else ()), union(f"{root} a {name}" for name in classes)
        marked = {self._query.new_variable(): tier for tier in tiers if tier}
        marks = (f"OPTIONAL {{ SELECT DISTINCT {root} (1 AS {mark}) {{ {tier} }} }}" for mark, tier in marked.items())
        return " ".join(marks), " ".join(f"DESC({mark})" for mark in marked)
