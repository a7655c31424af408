"""Lets one verdict serve many stored individuals.

A verdict on a candidate depends on the data only through the questions that were asked in reaching
it. So it holds for every other row of the shape that answers those questions in the same way, and
"any of the 1,627 courses" is judged once.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from sparql_abduct.atoms import rename, terms_of
from sparql_abduct.ontology.rules import Concept, Role
from sparql_abduct.reasoning.joins import Row
from sparql_abduct.reasoning.model import Model
from sparql_abduct.terms import Atom, Term


@dataclass
class Trace:
    # The constants of the patterns, which any verdict may have met.
    constants: set[Term]
    memberships: dict[tuple[Model, Atom], None] = field(default_factory=dict)
    neighbourhoods: dict[tuple[Model, Role, Term], None] = field(default_factory=dict)
    # Terms that the verdict met otherwise than through the row.
    mentioned: set[Term] = field(default_factory=set)


class Recorder:
    """A view of a model that writes down each question."""

    def __init__(self, model: Model, trace: Trace) -> None:
        self._model = model
        self._trace = trace

    def holds(self, atom: Atom) -> bool:
        self._trace.memberships[self._model, atom] = None
        return self._model.holds(atom)

    def targets(self, role: Role, term: Term) -> Collection[Term]:
        self._trace.neighbourhoods[self._model, role, term] = None
        targets = self._model.targets(role, term)
        self._trace.mentioned.update(targets)
        return targets

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        for term in self._model.seeds(name, is_role):
            self._trace.mentioned.add(term)
            yield term


class Partitioner:
    def __init__(self) -> None:
        # By model and class: the terms that were asked about, and the members among them.
        self._memberships: dict[tuple[Model, Concept], tuple[set[Term], set[Term]]] = defaultdict(
            lambda: (set(), set())
        )

    def split(self, rows: list[Row], trace: Trace) -> tuple[list[Row], list[list[Row]]]:
        """The rows that are like the first, for which the trace was made, and groups of those that are not."""
        first, unlike = rows[0], list[list[Row]]()

        def keep_alike(key: Callable[[Row], Hashable]) -> None:
            nonlocal rows
            groups: dict[Hashable, list[Row]] = defaultdict(list)
            for row in rows:
                groups[key(row)].append(row)
            rows, *others = groups.values()
            unlike.extend(others)

        if len(rows) == 1:
            return rows, []
        mentioned = trace.mentioned | trace.constants
        columns = [set(values) for values in zip(*rows, strict=True)]
        if not all(map(mentioned.isdisjoint, columns)):
            keep_alike(lambda row: tuple([term if term in mentioned else None for term in row]))
        positions = {term: position for position, term in enumerate(first)}
        memberships = [(model, atom) for model, atom in trace.memberships if not positions.keys().isdisjoint(atom)]
        neighbourhoods = [(model, role, positions[t]) for model, role, t in trace.neighbourhoods if t in positions]
        if len(rows) > 1:
            self._demand(rows, columns, memberships, neighbourhoods)
        for model, atom in memberships:
            if len(rows) == 1:
                break
            if len(atom) > 2:
                keep_alike(lambda row: model.holds(_for_row(atom, first, row)))  # noqa: B023
                continue
            position = positions[terms_of(atom)[0]]
            members = self._members(model, atom[0], columns[position])
            if not (members >= columns[position] or members.isdisjoint(columns[position])):
                keep_alike(lambda row: row[position] in members)  # noqa: B023
        for model, role, position in neighbourhoods:
            keep_alike(lambda row: tuple(model.targets(role, row[position])))  # noqa: B023
        return rows, unlike

    def _demand(
        self,
        rows: list[Row],
        columns: list[set[Term]],
        memberships: Sequence[tuple[Model, Atom]],
        neighbourhoods: Sequence[tuple[Model, Role, int]],
    ) -> None:
        """Asks everything at once, so that the store sees few requests."""
        first = rows[0]
        for model, atom in memberships:
            if len(atom) > 2:
                for row in rows:
                    model.demand(_for_row(atom, first, row))
            else:
                for term in sorted(columns[first.index(terms_of(atom)[0])] - self._memberships[model, atom[0]][0]):
                    model.demand((atom[0], term))
        for model, role, position in neighbourhoods:
            for row in rows:
                model.demand_targets(role, row[position])

    def _members(self, model: Model, concept: Concept, terms: set[Term]) -> set[Term]:
        asked, members = self._memberships[model, concept]
        members |= model.members_among(concept, sorted(terms - asked))
        asked |= terms
        return members


def _for_row(atom: Atom, first: Row, row: Row) -> Atom:
    return rename(atom, dict(zip(first, row, strict=True)))
