"""The justifications in a proof graph: the minimal sets of stored facts from which the answer follows.

Each claim collects its own minimal supports, and an inference hands on the union of one for each premise. They are
taken smallest first, so one that has no earlier one as a subset is minimal for good, and a cycle adds nothing.
"""

import heapq
import math
from collections import Counter, defaultdict
from itertools import count, product

from sparql_abduct.logic.terms import Triple
from sparql_abduct.questions.why.proof_graph import ANSWER, Claim, ProofGraph, Support

# Paths through a graph can be exponentially many. After this many supports, and a few more for each inference, a
# claim gets only a few more, in proportion to the limit.
_FREE_SUPPORTS = 5_000
_FREE_FOR_EACH_INFERENCE = 2


class MinimalSets:
    """Sets of facts, with a quick test of whether one of them lies within a given set."""

    def __init__(self) -> None:
        self.members: list[Support] = []
        # Each set is filed under just one of its facts, and the empty set under None.
        self._filed: dict[Triple | None, list[Support]] = defaultdict(list)

    def add(self, facts: Support) -> None:
        self.members.append(facts)
        self._filed[min(facts, key=lambda fact: len(self._filed.get(fact, ())), default=None)].append(facts)

    def has_subset_of(self, facts: Support) -> bool:
        return any(member <= facts for key in (None, *facts) for member in self._filed.get(key, ()))


class JustificationSearch:
    """The search for the justifications of one answer. It keeps what it has found when the time runs out."""

    def __init__(self, graph: ProofGraph, limit: float = math.inf) -> None:
        self.found: list[Support] = []
        # Whether the search has ended, and passed over nothing.
        self.is_whole = False
        # A match that a negation rules out justifies nothing.
        self.matched = graph.matched_negations()
        self._graph = graph
        self._most_offered = 2 + limit / 10
        self._free = _FREE_SUPPORTS + _FREE_FOR_EACH_INFERENCE * len(graph.inferences)
        self._is_cut = False
        self._supports: dict[Claim, MinimalSets] = defaultdict(MinimalSets)
        self._offered = Counter[Claim]()
        self._queue: list[tuple[int, int, Claim, Support]] = []
        self._order = count()

    def run(self) -> None:
        graph = self._graph
        # One justification is quickly found, and stands in case the time runs out before the search reaches the answer.
        if (first := graph.minimal_part(graph.facts, self.matched)) is not None:
            self.found.append(first)
            self._supports[ANSWER].add(first)
        for fact in graph.facts:
            self._offer(fact, frozenset([fact]))
        self._hand_on(None, frozenset())
        while self._queue:
            graph.deadline.check()
            _, _, claim, support = heapq.heappop(self._queue)
            if claim == ANSWER and self._is_cut:
                # A smaller support may have been passed over.
                support = graph.minimal_part(sorted(support), self.matched) or support
            if not self._supports[claim].has_subset_of(support):
                self._supports[claim].add(support)
                self.found += [support] * (claim == ANSWER)
                self._hand_on(claim, support)
        self.is_whole = not self._is_cut

    def _hand_on(self, claim: Claim, support: Support) -> None:
        for number in self._graph.uses.get(claim, ()):
            step = self._graph.inferences[number]
            others = [self._supports[premise].members for premise in step.premises if premise != claim]
            for choice in product(*others) if self.matched.isdisjoint(step.unless) else ():
                self._graph.deadline.check()
                if self._free < 0 and self._offered[step.conclusion] > self._most_offered:
                    self._is_cut = True
                    break
                if not self._supports[step.conclusion].has_subset_of(union := support.union(*choice)):
                    self._offer(step.conclusion, union)

    def _offer(self, claim: Claim, support: Support) -> None:
        self._free -= 1
        self._offered[claim] += 1
        heapq.heappush(self._queue, (len(support), next(self._order), claim, support))
