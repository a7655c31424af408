"""All the ways in which a tuple follows, as one graph of inferences that ends in stored facts.

    answer ◄─ Book(ann) ◄─┬─ wrote(ann, dune) ◄── stored: ann wrote dune
                          └─ wrote(ann, emma) ◄── stored: ann wrote emma

It decides in memory whether the tuple follows from any part of those facts.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Container, Hashable, Iterable, Set
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Origin, SourceAxiom
from sparql_abduct.logic.terms import Triple
from sparql_abduct.runtime.deadline import Deadline

# A node of the graph: a stored triple, or something that follows.
Claim: TypeAlias = Hashable
Support: TypeAlias = frozenset[Triple]

ANSWER: Claim = "answer"


class Inference(NamedTuple):
    """One way to a conclusion, with the axioms behind it."""

    conclusion: Claim
    premises: tuple[Claim, ...]
    origin: Origin = ()
    # The negated patterns of the query. It holds only while none of them matches.
    unless: tuple[Claim, ...] = ()


class ProofGraph:
    """The inferences that lead to the answer, and those that lead to a match of one of its negated patterns."""

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self.facts: dict[Triple, None] = {}
        self.inferences: list[Inference] = []
        # The inferences that need each claim, by their numbers. Under None are those that need nothing.
        self.uses: dict[Claim, list[int]] = defaultdict(list)
        self._negations: set[Claim] = set()

    def add(self, inference: Inference) -> None:
        premises = tuple(dict.fromkeys(inference.premises))
        for premise in premises or [None]:
            self.uses[premise].append(len(self.inferences))
        self.inferences.append(inference._replace(premises=premises))
        self._negations.update(inference.unless)

    def matched_negations(self, removed: Container[Triple] = ()) -> Set[Claim]:
        """The negated patterns that still match when some facts are gone."""
        if not self._negations:
            return frozenset()
        return self._negations.intersection(self._proved(self._without(removed), self._negations, until=None))

    def support_without(self, removed: Container[Triple]) -> Support | None:
        """A minimal set of the other facts from which the answer follows, or None if the removal takes it out."""
        return self.minimal_part(self._without(removed), self.matched_negations(removed))

    def minimal_part(self, facts: Iterable[Triple], matched: Set[Claim]) -> Support | None:
        """A minimal subset of the facts that gives the answer while these negations match, if the facts give it."""
        if not (proof := self._proof(facts, matched)):
            return None
        kept = self._facts_in(proof)
        for fact in list(kept):
            if fact in kept and (proof := self._proof([each for each in kept if each != fact], matched)):
                kept = self._facts_in(proof)
        return frozenset(kept)

    def axioms_for(self, support: Support, matched: Set[Claim]) -> list[SourceAxiom]:
        """The axioms of a short proof from these facts, starting at the facts."""
        return list(dict.fromkeys(axiom for step in self._proof(sorted(support), matched) for axiom in step.origin))

    def _without(self, removed: Container[Triple]) -> list[Triple]:
        return [fact for fact in self.facts if fact not in removed]

    def _facts_in(self, proof: Iterable[Inference]) -> Collection[Triple]:
        premises = (premise for step in proof for premise in step.premises)
        return dict.fromkeys(each for each in premises if isinstance(each, tuple) and each in self.facts)

    def _proof(self, facts: Iterable[Triple], matched: Set[Claim]) -> list[Inference]:
        """The steps from the facts to the answer. There are none if it does not follow."""
        proved = self._proved(facts, matched, until=ANSWER)
        if ANSWER not in proved:
            return []
        claims = reachable([ANSWER], lambda claim: step.premises if (step := proved[claim]) else ())
        return [step for claim in reversed(claims) if (step := proved[claim])]

    def _proved(self, facts: Iterable[Triple], matched: Set[Claim], until: Claim) -> dict[Claim, Inference | None]:
        """Chains forward. Gives each claim that follows with the first inference for it, which a fact lacks."""
        self.deadline.check()
        proved: dict[Claim, Inference | None] = dict.fromkeys(facts)
        met = Counter[int]()
        for claim in (queue := [None, *proved]):
            for number in self.uses.get(claim, ()):
                step = self.inferences[number]
                met[number] += 1
                is_ready = met[number] >= len(step.premises) and matched.isdisjoint(step.unless)
                if is_ready and step.conclusion not in proved:
                    proved[step.conclusion] = step
                    if step.conclusion == until:
                        return proved
                    queue.append(step.conclusion)
        return proved
