"""Lets one verdict serve many stored individuals.

A verdict on a candidate depends on the data only through the questions that were asked in reaching
it. So it holds for every other row of the canonical form that answers those questions in the same way, and
"any of the 1,627 courses" is checked once.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from operator import itemgetter
from typing import TypeVar

from sparql_abduct.logic.atoms import arguments_of, arity_of, constants_of, predicate_of, terms_of
from sparql_abduct.logic.rules import Concept, Role
from sparql_abduct.logic.terms import Argument, Atom, Term, is_test
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row, have_rows
from sparql_abduct.reasoner.evaluation.plans import Bounds
from sparql_abduct.reasoner.evaluation.view import has_match

AnyArgument = TypeVar("AnyArgument", Term, Argument)


@dataclass
class VerdictLog:
    """The questions that one verdict put to the data, each with the evaluator that answered it."""

    # The constants of the patterns, which any verdict may have met.
    constants: set[Term]
    atoms: dict[tuple[TabledEvaluator, Atom], None] = field(default_factory=dict)
    conjunctions: dict[tuple[TabledEvaluator, tuple[Atom, ...]], None] = field(default_factory=dict)
    neighbourhoods: dict[tuple[TabledEvaluator, Role, Term], None] = field(default_factory=dict)
    bounds: dict[tuple[TabledEvaluator, Term], None] = field(default_factory=dict)
    # Terms that the verdict met otherwise than through the row.
    mentioned: set[Term] = field(default_factory=set)
    # The steps of any search that the verdict took.
    steps: int = 0

    def length(self) -> int:
        """A measure of the work behind the verdict that is the same in every run."""
        return self.steps + len(self.atoms) + len(self.conjunctions) + len(self.neighbourhoods)


class Recorder:
    """A view of the data that writes down each question."""

    def __init__(self, evaluator: TabledEvaluator, log: VerdictLog) -> None:
        self.is_possible = evaluator.is_possible
        self._evaluator = evaluator
        self._log = log
        self._held: dict[Atom, bool] = {}
        self._bounds: dict[Term, Bounds] = {}
        self._targets: dict[tuple[Role, Term], Collection[Term]] = {}

    def holds(self, atom: Atom) -> bool:
        if atom not in self._held:
            if not (self.is_possible(predicate := predicate_of(atom)) or is_test(predicate)):
                return False
            self._log.atoms[self._evaluator, atom] = None
            self._held[atom] = self._evaluator.holds(atom)
        return self._held[atom]

    def has_match(self, atoms: tuple[Atom, ...]) -> bool:
        """Whether the atoms have a match. It is logged as one question, however many terms it takes to answer."""
        self._log.conjunctions[self._evaluator, atoms] = None
        # One term at a time, a join through a hub would take a request for each of its neighbours.
        return have_rows(self._evaluator, [atoms])[atoms] if atoms[1:] else has_match(self._evaluator, atoms, {})

    def bounds(self, term: Term) -> Bounds:
        if term not in self._bounds:
            self._log.bounds[self._evaluator, term] = None
            self._bounds[term] = self._evaluator.bounds(term)
        return self._bounds[term]

    def targets(self, role: Role, term: Term) -> Collection[Term]:
        if (role, term) not in self._targets:
            self._log.neighbourhoods[self._evaluator, role, term] = None
            self._targets[role, term] = self._evaluator.targets(role, term)
            self._log.mentioned.update(self._targets[role, term])
        return self._targets[role, term]

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        for term in self._evaluator.seeds(name, is_role):
            self._log.mentioned.add(term)
            yield term


class _Split:
    """Rows being sorted, question by question, into those that answer as the first row does and the others."""

    def __init__(self, rows: list[Row]) -> None:
        self.first = rows[0]
        self.alike = rows
        self.unlike: list[list[Row]] = []
        # By each term of the first row, all that its column holds.
        self.columns = dict(zip(self.first, map(set, zip(*rows, strict=True)), strict=True))

    @property
    def is_done(self) -> bool:
        return len(self.alike) == 1

    def counterparts(self, term: AnyArgument) -> Iterator[Term | AnyArgument]:
        """For each row that is still alike, what stands in it for a term of the first row's verdict."""
        return map(itemgetter(self.first.index(str(term))), self.alike) if term in self.first else repeat(term)

    def instances(self, atom: Atom) -> Iterator[Atom]:
        """An atom that was asked for the first row, as it reads for each."""
        return zip(
            repeat(predicate_of(atom), len(self.alike)), *map(self.counterparts, arguments_of(atom)), strict=False
        )

    def by(self, answers: Iterable[Hashable]) -> None:
        groups: dict[Hashable, list[Row]] = defaultdict(list)
        for row, answer in zip(self.alike, answers, strict=True):
            groups[answer].append(row)
        self.alike, *others = groups.values()
        self.unlike += others


class Partitioner:
    """The step that puts the questions of one row's verdict to all other rows, in bulk."""

    def __init__(self) -> None:
        # What was asked before: by class, the terms and the members among them; and whether conjunctions match.
        self._asked: dict[tuple[TabledEvaluator, Concept], set[Term]] = defaultdict(set)
        self._matched: dict[TabledEvaluator, dict[tuple[Atom, ...], bool]] = defaultdict(dict)
        self._members: dict[tuple[TabledEvaluator, Concept], set[Term]] = defaultdict(set)

    def split(self, rows: list[Row], log: VerdictLog) -> tuple[list[Row], list[list[Row]]]:
        """The rows that are like the first, for which the log was made, and groups of those that are not."""
        if len(rows) == 1:
            return rows, []
        split = _Split(rows)
        mentioned = log.mentioned | log.constants
        if not all(map(mentioned.isdisjoint, split.columns.values())):
            split.by([tuple([term if term in mentioned else None for term in row]) for row in rows])
        for evaluator, term in log.bounds:
            if term in split.columns and not split.is_done:
                split.by(evaluator.bounds_of(list(split.counterparts(term))))

        atoms = [(evaluator, atom) for evaluator, atom in log.atoms if split.columns.keys() & terms_of(atom)]
        neighbourhoods = [
            (evaluator, role, term) for evaluator, role, term in log.neighbourhoods if term in split.columns
        ]
        if not split.is_done:
            self._demand(split, atoms, neighbourhoods)
        for evaluator, atom in atoms:
            if not split.is_done:
                self._split_by_atom(split, evaluator, atom)
        for evaluator, conjunction in log.conjunctions:
            if not split.is_done and split.columns.keys() & constants_of(conjunction):
                instances = list(zip(*map(split.instances, conjunction), strict=True))
                split.by(map(self._have_matches(evaluator, instances).__getitem__, instances))
        for evaluator, role, term in neighbourhoods:
            split.by([tuple(evaluator.targets(role, each)) for each in split.counterparts(term)])
        return split.alike, split.unlike

    def _demand(
        self,
        split: _Split,
        atoms: Sequence[tuple[TabledEvaluator, Atom]],
        neighbourhoods: Sequence[tuple[TabledEvaluator, Role, Term]],
    ) -> None:
        """Asks everything at once, so that the store sees few requests."""
        for evaluator, atom in atoms:
            if arity_of(atom) == 1:
                concept, [term] = predicate_of(atom), terms_of(atom)
                instances: Iterable[Atom] = [
                    (concept, each) for each in self._unasked(evaluator, concept, split.columns[term])
                ]
            else:
                instances = dict.fromkeys(split.instances(atom))
            for instance in instances:
                evaluator.demand(instance)
        for evaluator, role, term in neighbourhoods:
            for each in split.counterparts(term):
                evaluator.demand_targets(role, each)

    def _split_by_atom(self, split: _Split, evaluator: TabledEvaluator, atom: Atom) -> None:
        if arity_of(atom) > 1:
            split.by(list(map(evaluator.holds, split.instances(atom))))
            return
        concept, [term] = predicate_of(atom), terms_of(atom)
        members, terms = self._members[evaluator, concept], split.columns[term]
        members |= evaluator.members_among(concept, self._unasked(evaluator, concept, terms))
        self._asked[evaluator, concept] |= terms
        if not (members >= terms or members.isdisjoint(terms)):
            split.by([each in members for each in split.counterparts(term)])

    def _have_matches(
        self, evaluator: TabledEvaluator, conjunctions: Iterable[tuple[Atom, ...]]
    ) -> Mapping[tuple[Atom, ...], bool]:
        known = self._matched[evaluator]
        known |= have_rows(evaluator, (atoms for atoms in conjunctions if atoms not in known))
        return known

    def _unasked(self, evaluator: TabledEvaluator, concept: Concept, terms: set[Term]) -> list[Term]:
        return sorted(terms - self._asked[evaluator, concept])
