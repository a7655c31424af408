"""Decides which candidates are explanations to return."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import filterfalse, starmap

from sparql_abduct.abduction.canonical_forms import Candidates, CanonicalForm, column, filled
from sparql_abduct.abduction.consistency import Conflict, ConsistencyChecker
from sparql_abduct.abduction.families import Family, PredicateChoices
from sparql_abduct.abduction.members import Members, as_member, boxes
from sparql_abduct.abduction.minimality import Candidate, MinimalityChecker
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.search import Search
from sparql_abduct.abduction.tracing import Partitioner, Recorder, Trace
from sparql_abduct.logic.atoms import constants_of, is_check, rename
from sparql_abduct.logic.terms import Argument, Atom, Term, is_blank, is_literal
from sparql_abduct.options import Mode
from sparql_abduct.reasoning.contradiction import Constraints, Contradiction
from sparql_abduct.reasoning.evaluator import TabledEvaluator, View
from sparql_abduct.reasoning.joins import Row
from sparql_abduct.rewriting.rolling_up import Branch
from sparql_abduct.values.evaluate import passes
from sparql_abduct.values.witness import is_decided

_CONFLICTS_KEPT = 20


@dataclass(frozen=True)
class Standard:
    """What an explanation must meet besides entailing the observation."""

    mode: Mode
    negations: Mapping[str, Sequence[Branch]]
    constraints: Constraints
    # The model of the constraints' program.
    clashes: TabledEvaluator
    is_trivial: Callable[[View, Sequence[Atom]], bool] | None


@dataclass
class _Verdict:
    accepted: list[tuple[PredicateChoices, tuple[Atom, ...]]] = field(default_factory=list)
    # Pairs of terms, the first fresh, whose merging would mend a breach of functionality.
    merges: dict[tuple[Term, Term], None] = field(default_factory=dict)


class CandidateChecker:
    def __init__(self, problem: AbductionProblem, search: Search, standard: Standard) -> None:
        self.conflicts: list[Conflict] = []
        self.met_undecided_condition = False
        self._problem = problem
        self._search = search
        self._standard = standard
        self._has_checks = any(is_check(atom) for branch in problem.branches for atom in branch)
        self._partitioner = Partitioner()
        self._members = Members(problem.abducibles, standard.constraints.program, standard.clashes.deadline)

    def verdicts(self, candidates: Candidates) -> Iterator[list[Family]]:
        """The explanations among the pending candidates. Each verdict gives one list, which may be empty."""
        evaluator = self._problem.evaluator
        while candidates.pending:
            pending, candidates.pending = candidates.pending, defaultdict(list)
            evaluator.facts.expect(term for rows in pending.values() for row in rows for term in row)
            evaluator.facts.expect(term for rows in pending.values() for term in rows[0])
            for form, rows in pending.items():
                groups = [rows]
                for group in groups:
                    evaluator.deadline.check()
                    trace, verdict = Trace(self._search.constants), _Verdict()
                    if len(group) == 1:
                        # With no other row to compare, what passes is known at once.
                        for _ in self._check(filled(form, group[0]), trace, verdict):
                            yield self._families(form, verdict.accepted, group)
                            verdict.accepted.clear()
                        alike = group
                    else:
                        for _ in self._check(filled(form, group[0]), trace, verdict):
                            yield []
                        alike, unlike = self._partitioner.split(group, trace)
                        groups += unlike
                    yield self._families(form, verdict.accepted, alike)
                    for merge in verdict.merges:
                        _add_merged(candidates, form, merge, alike)

    def _families(
        self, form: CanonicalForm, accepted: Sequence[tuple[PredicateChoices, tuple[Atom, ...]]], rows: list[Row]
    ) -> list[Family]:
        deadline = self._problem.evaluator.deadline
        return [family for entry in accepted for family in boxes(form, *entry, rows, deadline)]

    def _check(self, atoms: Sequence[Atom], trace: Trace, verdict: _Verdict) -> Iterator[None]:
        """Fills in the verdict: first what holds of the candidate's kinds, then what depends on the names chosen.

        It pauses between two choices of names, of which there can be thousands.
        """
        candidate = Candidate(tuple(filterfalse(is_check, atoms)), tuple(sorted(filter(is_check, atoms))))
        trace.mentioned.update(constants_of(candidate.conditions))
        comparison = MinimalityChecker(self._problem, self._search, self._standard.negations, candidate, trace)
        if not self._is_minimal_explanation(candidate, comparison):
            return
        is_trivial, is_representative = self._standard.is_trivial, self._standard.mode == "representative"
        is_dropped = is_trivial and is_trivial(Recorder(self._problem.evaluator, trace), candidate.facts)
        vetting = ConsistencyChecker(
            self._standard.constraints, self._problem.abducibles, Recorder(self._standard.clashes, trace)
        )
        may_fold = self._has_checks and is_representative and not candidate.conditions
        for number, slots in enumerate(self._members.choices(candidate, may_fold=may_fold)):
            if number:
                yield
            self._problem.evaluator.deadline.check()
            names = {fact: slot[0] for fact, slot in zip(candidate.facts, slots, strict=True)}
            member = vetting.with_safe_values(candidate._replace(facts=tuple(starmap(as_member, names.items()))))
            if contradiction := vetting.contradiction(member):
                self._note(contradiction, member, verdict)
                continue
            is_narrowed = member.conditions != candidate.conditions
            if is_dropped or (is_narrowed and not comparison.is_minimal(member.conditions)):
                continue
            if not (is_representative and comparison.is_subsumed(partial(self._is_rival, vetting, member, names))):
                verdict.accepted.append((slots, member.conditions))

    def _is_minimal_explanation(self, candidate: Candidate, comparison: MinimalityChecker) -> bool:
        if not self._problem.abducibles.admits(candidate.facts):
            return False
        if candidate.example() is None:
            self.met_undecided_condition |= not is_decided(candidate.conditions)
            return False
        # An instance of a pattern explains, unless a FILTER or a negation rejects it.
        explains = not self._has_checks or comparison.explains()
        self.met_undecided_condition |= comparison.negation_read_example
        return explains and comparison.is_minimal(candidate.conditions) and not comparison.has_weaker_twin()

    def _is_rival(
        self,
        vetting: ConsistencyChecker,
        own: Candidate,
        names: Mapping[Atom, str],
        general: Candidate,
        images: Sequence[Atom],
    ) -> bool:
        """Whether the general candidate, with the names of its images, is consistent and not subsumed in turn."""
        facts = tuple(as_member(fact, names[image]) for fact, image in zip(general.facts, images, strict=True))
        if self._has_checks and any(own.foldings(facts, self._standard.clashes.deadline)):
            return False
        return vetting.contradiction(vetting.with_safe_values(general._replace(facts=facts))) is None

    def _note(self, contradiction: Contradiction, candidate: Candidate, verdict: _Verdict) -> None:
        if len(self.conflicts) < _CONFLICTS_KEPT:
            self.conflicts.append(Conflict.of(candidate, contradiction))
        if contradiction.rivals:
            other, blank = sorted(contradiction.rivals, key=is_blank)
            # The other modes try every individual anyway, but not every value.
            if is_blank(blank) and (self._standard.mode == "representative" or blank in candidate.placeholders()):
                verdict.merges[blank, other] = None


def _add_merged(candidates: Candidates, shape: CanonicalForm, merge: tuple[Term, Term], rows: list[Row]) -> None:
    blank, other = merge
    columns: list[Argument] = [column(number) for number in range(len(rows[0]))]
    target = columns[rows[0].index(other)] if other in rows[0] else other
    atoms = [rename(atom, {blank: target}) for atom in shape]
    decided = [atom for atom in atoms if is_check(atom) and all(map(is_literal, atom[1:]))]
    if all(passes(test[0], test[1:]) for test in decided):
        candidates.add([atom for atom in atoms if atom not in decided], columns, rows)
