"""Looks past the point at which a search has stopped, within a fixed effort. What it finds passes the same checks."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from sparql_abduct.abduction.candidate_checker import CandidateChecker
from sparql_abduct.abduction.canonical_forms import PendingCandidates
from sparql_abduct.abduction.families import Family, families
from sparql_abduct.abduction.instances import Instantiation, parts_of
from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.search import Search
from sparql_abduct.logic.atoms import components, constants_of, variables_of
from sparql_abduct.logic.terms import Term
from sparql_abduct.options import Mode

# Counts and not times, so that every run finds the same.
_STEPS = 300
_PATTERNS = 24
_WINDOW = 8
_VERDICTS = 48


@dataclass(frozen=True)
class Probe:
    """A bounded extra search for ranking, for explanations that the order of size reaches late or never."""

    problem: AbductionProblem
    search: Search
    checker: CandidateChecker
    mode: Mode
    fixed: Collection[Term]

    def with_new_individuals(self, size: int) -> list[Family]:
        """Explanations of this size that add a fresh individual next to the question's own."""
        if size > self.problem.max_size:
            return []
        self.search.advance(size, _STEPS)
        return self._checked(size, list(filter(self._is_local, self.search.by_size.get(size, ())))[:_PATTERNS])

    def naming(self, individuals: Sequence[Term], size: int) -> list[Family]:
        """Explanations of this size that have one of these stored individuals."""
        domain = self.problem.abducibles.signature.domain
        allowed = [term for term in individuals if domain is None or term in domain]
        patterns = self.search.by_size.get(size, [])[:_PATTERNS]
        return self._checked(size, [each for pattern in patterns for each in self._instances(pattern, allowed)])

    def _is_local(self, pattern: Pattern) -> bool:
        """Whether it has a fresh individual, and needs no scan for its stored ones."""
        parts = parts_of(pattern, self.problem.abducibles)
        return bool(parts.free) and all(map(constants_of, components(parts.stored)))

    def _instances(self, pattern: Pattern, individuals: Sequence[Term]) -> Iterator[Pattern]:
        parts = parts_of(pattern, self.problem.abducibles)
        scanned = variables_of(atom for part in components(parts.stored) if not constants_of(part) for atom in part)
        for variable in variables_of(pattern.facts):
            if variable in scanned or (variable in parts.free and self.mode != "representative"):
                yield from (pattern.under({variable: term}) for term in individuals)

    def _checked(self, size: int, patterns: Sequence[Pattern]) -> list[Family]:
        evaluator = self.problem.evaluator
        candidates = PendingCandidates(size, self.fixed, evaluator.deadline)
        Instantiation(self.problem, self.mode).fill(candidates, patterns, _WINDOW)
        accepted: list[Family] = []
        effort = 0
        for verdict in self.checker.verdicts(candidates):
            accepted += verdict.families
            if (effort := effort + verdict.effort) >= _VERDICTS:
                break
        return families(accepted, self.problem.own, evaluator.program.rank)
