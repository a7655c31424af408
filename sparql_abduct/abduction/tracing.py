"""Lets one verdict serve many stored individuals.

A verdict on a candidate depends on the data only through the questions that were asked in reaching
it. So it holds for every other row of the shape that answers those questions in the same way, and
"any of the 1,627 courses" is judged once.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from operator import itemgetter

from sparql_abduct.logic.rules import Concept, Role
from sparql_abduct.logic.terms import Atom, Term, is_test
from sparql_abduct.reasoning.evaluator import TabledEvaluator
from sparql_abduct.reasoning.joins import Row
from sparql_abduct.reasoning.plans import Bounds


@dataclass
class Trace:
    # The constants of the patterns, which any verdict may have met.
    constants: set[Term]
    memberships: dict[tuple[TabledEvaluator, Atom], None] = field(default_factory=dict)
    neighbourhoods: dict[tuple[TabledEvaluator, Role, Term], None] = field(default_factory=dict)
    bounds: dict[tuple[TabledEvaluator, Term], None] = field(default_factory=dict)
    # Terms that the verdict met otherwise than through the row.
    mentioned: set[Term] = field(default_factory=set)
    # The steps of any search that the verdict took.
    steps: int = 0

    def length(self) -> int:
        """A measure of the work behind the verdict that is the same in every run."""
        return self.steps + len(self.memberships) + len(self.neighbourhoods)


class Recorder:
    """A view of the data that writes down each question."""

    def __init__(self, model: TabledEvaluator, trace: Trace) -> None:
        self._model = model
        self._trace = trace
        self.is_possible = model.planner.is_possible
        self._held: dict[Atom, bool] = {}
        self._bounds: dict[Term, Bounds] = {}
        self._targets: dict[tuple[Role, Term], Collection[Term]] = {}

    def holds(self, atom: Atom) -> bool:
        if atom not in self._held:
            if not (self.is_possible(atom[0]) or is_test(atom[0])):
                return False
            self._trace.memberships[self._model, atom] = None
            self._held[atom] = self._model.holds(atom)
        return self._held[atom]

    def bounds(self, term: Term) -> Bounds:
        if term not in self._bounds:
            self._trace.bounds[self._model, term] = None
            self._bounds[term] = self._model.bounds(term)
        return self._bounds[term]

    def targets(self, role: Role, term: Term) -> Collection[Term]:
        if (role, term) not in self._targets:
            self._trace.neighbourhoods[self._model, role, term] = None
            self._targets[role, term] = self._model.targets(role, term)
            self._trace.mentioned.update(self._targets[role, term])
        return self._targets[role, term]

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        for term in self._model.seeds(name, is_role):
            self._trace.mentioned.add(term)
            yield term


class Partitioner:
    def __init__(self) -> None:
        # By model and class: the terms that were asked about, and the members among them.
        self._memberships: dict[tuple[TabledEvaluator, Concept], tuple[set[Term], set[Term]]] = defaultdict(
            lambda: (set(), set())
        )

    def split(self, rows: list[Row], trace: Trace) -> tuple[list[Row], list[list[Row]]]:
        """The rows that are like the first, for which the trace was made, and groups of those that are not."""
        first, unlike = rows[0], list[list[Row]]()

        def keep_alike(answers: Sequence[Hashable]) -> None:
            nonlocal rows
            groups: dict[Hashable, list[Row]] = defaultdict(list)
            for row, answer in zip(rows, answers, strict=True):
                groups[answer].append(row)
            rows, *others = groups.values()
            unlike.extend(others)

        if len(rows) == 1:
            return rows, []
        mentioned = trace.mentioned | trace.constants
        columns = [set(values) for values in zip(*rows, strict=True)]
        if not all(map(mentioned.isdisjoint, columns)):
            keep_alike([tuple([term if term in mentioned else None for term in row]) for row in rows])
        positions = {term: position for position, term in enumerate(first)}
        memberships = [(model, atom) for model, atom in trace.memberships if not positions.keys().isdisjoint(atom[1:])]
        neighbourhoods = [(model, role, positions[t]) for model, role, t in trace.neighbourhoods if t in positions]
        for model, term in trace.bounds:
            if term in positions and len(rows) > 1:
                keep_alike(model.bounds_of([row[positions[term]] for row in rows]))
        if len(rows) > 1:
            self._demand(rows, columns, memberships, neighbourhoods)
        for model, atom in memberships:
            if len(rows) == 1:
                break
            if len(atom) > 2:
                keep_alike(list(map(model.holds, _instances(atom, first, rows))))
                continue
            position = positions[atom[1]]
            members = self._members(model, atom[0], columns[position])
            if not (members >= columns[position] or members.isdisjoint(columns[position])):
                keep_alike([row[position] in members for row in rows])
        for model, role, position in neighbourhoods:
            keep_alike([tuple(model.targets(role, row[position])) for row in rows])
        return rows, unlike

    def _demand(
        self,
        rows: list[Row],
        columns: list[set[Term]],
        memberships: Sequence[tuple[TabledEvaluator, Atom]],
        neighbourhoods: Sequence[tuple[TabledEvaluator, Role, int]],
    ) -> None:
        """Asks everything at once, so that the store sees few requests."""
        first = rows[0]
        for model, atom in memberships:
            if len(atom) > 2:
                for instance in dict.fromkeys(_instances(atom, first, rows)):
                    model.demand(instance)
            else:
                for term in sorted(columns[first.index(atom[1])] - self._memberships[model, atom[0]][0]):
                    model.demand((atom[0], term))
        for model, role, position in neighbourhoods:
            for row in rows:
                model.demand_targets(role, row[position])

    def _members(self, model: TabledEvaluator, concept: Concept, terms: set[Term]) -> set[Term]:
        asked, members = self._memberships[model, concept]
        members |= model.members_among(concept, sorted(terms - asked))
        asked |= terms
        return members


def _instances(atom: Atom, first: Row, rows: Sequence[Row]) -> Iterator[Atom]:
    """The atom that was asked for the first row, as it reads for each row."""
    parts = (map(itemgetter(first.index(term)), rows) if term in first else repeat(term) for term in atom[1:])
    return zip(repeat(atom[0], len(rows)), *parts, strict=False)
