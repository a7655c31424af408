"""Bounded walks along a role that chains or transitivity derive, such as the path down `wdt:P279*`.

The evaluator's tables hold all of a term's neighbours, and a class of Wikidata has millions below it.
"""

from collections.abc import Collection, Iterable
from itertools import islice

from sparql_abduct.logic.rules import Reflexive, Role
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator

# The terms of a step are followed in so many parts, so that the first can fill the walk before the others are read.
_PARTS = 4
# How far chains are unfolded into chains. The ways through an ontology's grow exponentially.
_DEEPEST = 4


class _Unread(Exception):
    """A walk has asked for links that are still to be fetched."""


class BoundedWalk:
    """A walk in which no step keeps more than `most` terms. `is_cut` says whether one had more."""

    def __init__(self, evaluator: TabledEvaluator, most: int) -> None:
        self._evaluator = evaluator
        self._most = most
        self.is_cut = False

    def targets(self, role: Role, term: Term) -> list[Term] | None:
        """Some of the term's neighbours, nearest first, or None until the links that it asked for are fetched."""
        try:
            return self._along(role, [term], frozenset())
        except _Unread:
            return None

    def _along(self, role: Role, terms: Collection[Term], outer: frozenset[Role]) -> list[Term]:
        """The terms' neighbours by the role. A role that the `outer` ones contain is not unfolded again."""
        if not terms or role in outer or len(outer) == _DEEPEST:
            return []
        found = latest = self._step(role, terms, outer | {role})
        while latest and len(found) < self._most and self._evaluator.program.roles.is_transitive(role):
            known = set(found)
            latest = [term for term in self._step(role, latest, outer | {role}) if term not in known]
            found = self._kept([*found, *latest])
        return found

    def _step(self, role: Role, terms: Collection[Term], outer: frozenset[Role]) -> list[Term]:
        """The neighbours that the role has otherwise than by its own transitivity."""
        program = self._evaluator.program
        found = self._stored(role, terms)
        for chain in self._evaluator.planner.chains(role):
            ends = terms
            for step in (chain.sup,) if is_transitivity(chain) else chain.steps:
                ends = self._along(step, ends, outer)
            found += ends
        has_loops = any(isinstance(link, Reflexive) for link, _ in program.links(role))
        return self._kept([*terms, *found] if has_loops else found)

    def _stored(self, role: Role, terms: Collection[Term]) -> list[Term]:
        facts, subs = self._evaluator.facts, self._evaluator.planner.stored_subs(role)
        pending = iter(terms)
        found: dict[Term, None] = {}
        while len(found) < self._most and (part := list(islice(pending, self._most // _PARTS))):
            self._evaluator.deadline.check()
            lists = [facts.links(sub, term, self._most) for term in part for sub in subs]
            if None in lists:
                raise _Unread
            found.update(dict.fromkeys(term for each in filter(None, lists) for term in sorted(each)))
        return list(found)

    def _kept(self, terms: Iterable[Term]) -> list[Term]:
        kept = list(dict.fromkeys(terms))[: self._most]
        self.is_cut |= len(kept) == self._most
        return kept
