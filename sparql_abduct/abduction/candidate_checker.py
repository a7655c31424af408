"""Decides which candidates are explanations to return."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain, count, filterfalse, islice, starmap
from typing import NamedTuple

from sparql_abduct.abduction.canonical_forms import CanonicalForm, PendingCandidates, column, filled
from sparql_abduct.abduction.consistency import Conflict, ConsistencyChecker
from sparql_abduct.abduction.excuses import Excuses, is_nowhere
from sparql_abduct.abduction.families import Family, PredicateChoices
from sparql_abduct.abduction.instances import fresh
from sparql_abduct.abduction.members import Members, as_member, families_of
from sparql_abduct.abduction.minimality import AssumedFacts, MinimalityChecker
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.search import Search
from sparql_abduct.abduction.verdict_logs import Partitioner, Recorder, VerdictLog
from sparql_abduct.logic.atoms import (
    arguments_of,
    constants_of,
    is_check,
    is_ground,
    predicate_of,
    rename,
    substitute,
    terms_of,
    variables_of,
)
from sparql_abduct.logic.rules import is_clash
from sparql_abduct.logic.terms import Argument, Atom, Term, is_blank, is_iri, is_literal
from sparql_abduct.options import Mode
from sparql_abduct.reasoner.evaluation.contradiction import Constraints, ConstraintsByNames, Contradiction
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.reasoner.evaluation.view import View
from sparql_abduct.reasoner.rewriting.rolling_up import Branch
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.values.witness import is_decided

_CONFLICTS_KEPT = 20


# A candidate with more choices of names gives way to the others after so many, and later after four times as many.
FIRST_CHOICES = 32
_LOG_OF_A_PLAIN_VERDICT = 24


@dataclass(frozen=True)
class Requirements:
    """What an explanation must meet besides entailing the observation."""

    mode: Mode
    negations: Mapping[str, Sequence[Branch]]
    constraints: ConstraintsByNames
    is_trivial: Callable[[View, Sequence[Atom]], bool] | None
    # The observation as it was asked, before any rewriting.
    asked: Sequence[Sequence[Atom]]


class CheckOutcome(NamedTuple):
    """The families that one check accepted, and its cost counted in verdicts."""

    families: list[Family]
    effort: int


class _Work(NamedTuple):
    """The rows of one canonical form that may share a verdict, and the choices of names to try for them."""

    form: CanonicalForm
    rows: list[Row]
    choices: range = range(FIRST_CHOICES)


@dataclass
class _Verdict:
    """What the check of one candidate gave."""

    accepted: list[tuple[PredicateChoices, tuple[Atom, ...]]] = field(default_factory=list)
    # Pairs of terms, the first fresh, whose merging would mend a breach of a maximum, a key or an enumeration.
    merges: dict[tuple[Term, Term], None] = field(default_factory=dict)
    choices_tried: int = 0


class CandidateChecker:
    """The filter that keeps the candidates that are minimal, consistent and, in that mode, representative."""

    def __init__(self, problem: AbductionProblem, search: Search, requirements: Requirements) -> None:
        self.conflicts: list[Conflict] = []
        self.excuses = Excuses()
        self.met_undecided_condition = False
        self._problem = problem
        self._search = search
        self._requirements = requirements
        self._has_checks = any(is_check(atom) for branch in problem.branches for atom in branch)
        # Many candidates have the same fact, and if that contradicts by itself, so do they.
        self._contradiction_alone = cache(_contradiction_alone)
        self._partitioner = Partitioner()
        self._members = Members(problem.abducibles, problem.evaluator.deadline)

    def verdicts(self, candidates: PendingCandidates) -> Iterator[CheckOutcome]:
        """Checks the pending candidates, and those that merging gives rise to."""
        evaluator = self._problem.evaluator
        while candidates.pending:
            pending, candidates.pending = candidates.pending, defaultdict(list)
            evaluator.facts.expect(term for rows in pending.values() for row in rows for term in row)
            evaluator.facts.expect(term for rows in pending.values() for term in rows[0])
            constraints = self._requirements.constraints.for_facts_with(self._members.names_in(pending))
            queue = deque(_Work(form, rows) for form, rows in _varied(pending))
            while queue:
                evaluator.deadline.check()
                form, rows, choices = queue.popleft()
                log = VerdictLog(self._search.constants)
                outcome = self._check(form, rows[0], choices, *constraints, log)
                alike, unlike = self._partitioner.split(rows, log)
                queue += (_Work(form, others, choices) for others in unlike)
                if outcome.choices_tried == len(choices):
                    queue.append(_Work(form, alike, range(choices.stop, 4 * choices.stop)))
                for merge in outcome.merges:
                    _add_merged(candidates, form, merge, alike)
                found = (families_of(form, *entry, alike, evaluator.deadline) for entry in outcome.accepted)
                effort = max(outcome.choices_tried, 1) + log.length() // _LOG_OF_A_PLAIN_VERDICT
                yield CheckOutcome(list(chain.from_iterable(found)), effort)

    def is_observation_contradictory(self) -> bool:
        """Whether the observation itself contradicts the data, so that every explanation of it does too."""

        def is_contradictory(atoms: Sequence[Atom]) -> bool:
            ground = list(filter(is_ground, atoms))
            return (0 < len(ground) < len(atoms) and contradicts(ground)) or contradicts(atoms)

        def contradicts(atoms: Sequence[Atom]) -> bool:
            strangers = {variable: fresh(variable) for variable in variables_of(atoms)}
            facts = [substitute(atom, strangers) for atom in atoms if is_iri(predicate_of(atom))]
            constraints, data = self._requirements.constraints.for_facts_with(predicate_of(fact) for fact in facts)
            found = constraints.contradiction(data, facts)
            if found is None or not any(map(is_blank, constants_of(found.atoms))):
                return found is not None
            # A variable may also match an individual, stored or implied, that has the clash already.
            return is_clash(predicate_of(found.atoms[0])) and is_nowhere(predicate_of(found.atoms[0]), data)

        return all(map(is_contradictory, self._requirements.asked))

    def contradicts_data(self, atom: Atom) -> bool:
        """Whether the ground atom alone contradicts the data.

        One with a helper in it says nothing that a constraint could read.
        """
        if not is_iri(predicate_of(atom)):
            return False
        constraints, data = self._requirements.constraints.for_facts_with([predicate_of(atom)])
        return self._contradiction_alone(atom, constraints, data) is not None

    def _check(
        self,
        form: CanonicalForm,
        row: Row,
        choices: range,
        constraints: Constraints,
        data: TabledEvaluator,
        log: VerdictLog,
    ) -> _Verdict:
        """Reaches the verdict on one row: first on the candidate's kinds, then on the names chosen for them."""
        problem, requirements, outcome = self._problem, self._requirements, _Verdict()
        atoms = filled(form, row)
        candidate = AssumedFacts(tuple(filterfalse(is_check, atoms)), tuple(sorted(filter(is_check, atoms))))
        log.mentioned.update(constants_of(candidate.conditions))
        minimality = MinimalityChecker(problem, self._search, requirements.negations, candidate, log)
        if not self._is_minimal_explanation(candidate, minimality):
            return outcome
        is_trivial, is_representative = requirements.is_trivial, requirements.mode == "representative"
        is_dropped = is_trivial and is_trivial(Recorder(problem.evaluator, log), candidate.facts)
        consistency = ConsistencyChecker(constraints, problem.abducibles, Recorder(data, log))
        may_fold = self._has_checks and is_representative and not candidate.conditions
        all_choices = self._members.choices(candidate, constraints.program, may_fold=may_fold)
        for predicate_choices in islice(all_choices, choices.start, choices.stop):
            problem.evaluator.deadline.check()
            outcome.choices_tried += 1
            names = {fact: names[0] for fact, names in zip(candidate.facts, predicate_choices, strict=True)}
            member = consistency.with_safe_values(candidate._replace(facts=tuple(starmap(as_member, names.items()))))
            shared = (fact for fact in member.facts if len(member.facts) > 1 and not _is_particular(fact, row))
            alone = next(filter(None, (self._contradiction_alone(fact, constraints, data) for fact in shared)), None)
            if contradiction := alone or consistency.contradiction(member):
                self._note(contradiction, member, data, outcome)
                continue
            is_narrowed = member.conditions != candidate.conditions
            if is_dropped or (is_narrowed and not minimality.is_minimal(member.conditions)):
                continue
            if not (is_representative and minimality.is_subsumed(partial(self._is_rival, consistency, member, names))):
                outcome.accepted.append((predicate_choices, member.conditions))
        return outcome

    def _is_minimal_explanation(self, candidate: AssumedFacts, minimality: MinimalityChecker) -> bool:
        if not self._problem.abducibles.admits(candidate.facts):
            return False
        if candidate.example() is None:
            self.met_undecided_condition |= not is_decided(candidate.conditions)
            return False
        # An instance of a pattern explains, unless a FILTER or a negation rejects it.
        explains = not self._has_checks or minimality.explains()
        self.met_undecided_condition |= minimality.negation_read_example
        return explains and minimality.is_minimal(candidate.conditions) and not minimality.has_weaker_variant()

    def _is_rival(
        self,
        consistency: ConsistencyChecker,
        own: AssumedFacts,
        names: Mapping[Atom, str],
        general: AssumedFacts,
        images: Sequence[Atom],
    ) -> bool:
        """Whether the general candidate, with the names of its images, is consistent and not subsumed in turn."""
        facts = tuple(as_member(fact, names[image]) for fact, image in zip(general.facts, images, strict=True))
        if self._has_checks and any(own.homomorphisms(facts, self._problem.evaluator.deadline)):
            return False
        return consistency.contradiction(consistency.with_safe_values(general._replace(facts=facts))) is None

    def _note(
        self, contradiction: Contradiction, candidate: AssumedFacts, data: TabledEvaluator, outcome: _Verdict
    ) -> None:
        if len(self.conflicts) < _CONFLICTS_KEPT:
            self.conflicts.append(Conflict.of(candidate, contradiction, data.program))
        if self._requirements.mode == "representative":
            self.excuses.note(contradiction, candidate.placeholders(), data)
        for blank, other in contradiction.merges():
            # The other modes try every individual anyway, but not every value.
            if self._requirements.mode == "representative" or blank in candidate.placeholders():
                outcome.merges[blank, other] = None


def _is_particular(fact: Atom, row: Row) -> bool:
    return any(is_blank(term) or term in row for term in terms_of(fact))


def _contradiction_alone(fact: Atom, constraints: Constraints, data: TabledEvaluator) -> Contradiction | None:
    return constraints.contradiction(data, [fact])


def _varied(pending: Mapping[CanonicalForm, list[Row]]) -> list[tuple[CanonicalForm, list[Row]]]:
    """One form of each layout in turn, so that the first verdicts give unlike explanations."""
    turns: dict[object, Iterator[int]] = defaultdict(count)

    def turn(form: CanonicalForm) -> int:
        return next(turns[tuple(sorted(tuple(str(term)[0] for term in arguments_of(atom)) for atom in form))])

    return sorted(pending.items(), key=lambda entry: turn(entry[0]))


def _add_merged(candidates: PendingCandidates, form: CanonicalForm, merge: tuple[Term, Term], rows: list[Row]) -> None:
    blank, other = merge
    columns: list[Argument] = [column(number) for number in range(len(rows[0]))]
    target = columns[rows[0].index(other)] if other in rows[0] else other
    atoms = [rename(atom, {blank: target}) for atom in form]
    decided = [atom for atom in atoms if is_check(atom) and all(map(is_literal, terms_of(atom)))]
    if all(passes(predicate_of(test), arguments_of(test)) for test in decided):
        candidates.add([atom for atom in atoms if atom not in decided], columns, rows)
