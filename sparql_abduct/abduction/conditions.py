"""Looks up those conditions of a pattern that should not wait for the end of the search."""

from collections.abc import Iterable, Iterator
from enum import Enum

from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.abduction.unfolding import predicate_behind
from sparql_abduct.logic.atoms import (
    arguments_of,
    components,
    is_check,
    is_ground,
    is_negation,
    last_argument_of,
    predicate_of,
    subject_of,
    variables_of,
)
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Atom, Variable
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Selection, SummaryFilter, Table, select, selection_of
from sparql_abduct.reasoner.evaluation.windows import windows

FEW = 8
# A search over open facts and without recursion leaves its conditions for the end, unless it meets more than this many.
_PATIENCE = 1_000


class Need(Enum):
    """How many of the rows that meet a pattern's conditions must be read now."""

    # Whether it has a row, since nothing else reads its variables.
    EXISTENCE = 1
    # Its rows if they are few. Ground patterns prune each other far better than open ones.
    FEW_ROWS = 2
    # Left as conditions, the stored links that a recursive rule walks would pile up without end.
    ALL_ROWS = 3


class ConditionResolver:
    """The step that replaces a pattern by its stored instances, where its conditions cannot stay open.

    It batches look-ups.
    """

    def __init__(
        self, evaluator: TabledEvaluator, window: float, summary_filter: SummaryFilter | None = None, *, is_eager: bool
    ) -> None:
        """Prepares the look-ups. With a stale summary, the search may give explanations that are not minimal."""
        self.evaluator = evaluator
        self._summary_filter = summary_filter
        # Set when a recursive rule matched more stored facts than the window holds.
        self.is_cut = False
        self._window = window
        self._patience = 0 if is_eager or evaluator.program.recursive else _PATIENCE
        self._tables: dict[tuple[Selection, Need], Table] = {}
        self._wanted: dict[tuple[Selection, Need], None] = {}

    def remaining(self, conditions: Iterable[Atom]) -> tuple[Atom, ...] | None:
        """The conditions that still have variables, or None if one is false."""
        kept = []
        for atom in dict.fromkeys(conditions):
            if is_ground(atom) and not is_negation(predicate_of(atom)):
                if not self.evaluator.holds(atom):
                    return None
            elif is_check(atom) or self._is_possible(atom):
                kept.append(atom)
            else:
                return None
        return tuple(kept)

    def _is_possible(self, atom: Atom) -> bool:
        """Whether the data may have the atom, as far as is known without a request."""
        if not self.evaluator.is_possible(predicate_of(atom)):
            return False
        if isinstance(term := subject_of(atom), str):
            role = predicate_of(atom)
        elif isinstance(term := last_argument_of(atom), str):
            role = inverse(predicate_of(atom))
        else:
            return True
        starts = self.evaluator.planner.first_steps(role)
        return starts is None or any(self.evaluator.facts.has(start, term) is not False for start in starts)

    def resolve(self, pattern: Pattern, goal: Atom | None) -> list[Pattern] | None:
        """The pattern itself, or those that replace it; None if that must wait for `look_up`."""
        is_waiting = False
        self._patience -= bool(pattern.conditions)
        for part, columns, need in self._needs(pattern, goal) if pattern.conditions else ():
            key = selection_of(part, columns), need
            table = self._tables.get(key)
            if table is None:
                self._wanted[key] = None
                is_waiting = True
            elif need is not Need.FEW_ROWS or (table.is_whole and len(table.rows) <= FEW):
                rest = pattern._replace(conditions=tuple(atom for atom in pattern.conditions if atom not in part))
                return [rest.under(dict(zip(columns, row, strict=True))) for row in table.rows]
        return None if is_waiting else [pattern]

    def _needs(self, pattern: Pattern, goal: Atom | None) -> Iterator[tuple[list[Atom], list[Variable], Need]]:
        negations = [atom for atom in pattern.conditions if is_negation(predicate_of(atom))]
        shown = variables_of((pattern.head, *pattern.facts, *pattern.goals, *negations))
        recursive = self.evaluator.program.recursive
        for atoms in components(atom for atom in pattern.conditions if atom not in negations):
            stored = variables_of(atom for atom in atoms if not is_check(atom))
            if not stored:
                continue
            part = [atom for atom in atoms if variables_of([atom]).keys() <= stored.keys()]
            tested = variables_of(atom for atom in atoms if atom not in part)
            columns = [variable for variable in stored if variable in shown or variable in tested]
            is_anchored = any(
                isinstance(term, str) for atom in part if not is_check(atom) for term in arguments_of(atom)
            )
            enters_recursion = goal is not None and predicate_of(goal) in recursive and any(v in goal for v in columns)
            leaves_recursion = (
                goal is None
                and predicate_behind(predicate_of(pattern.head)) in recursive
                and len(columns) < len(stored)
            )
            if not columns:
                yield part, columns, Need.EXISTENCE
            elif (enters_recursion and is_anchored) or leaves_recursion:
                yield part, columns, Need.ALL_ROWS
            elif self._patience < 0:
                yield part, columns, Need.FEW_ROWS

    def look_up(self) -> None:
        """Fetches together all that patterns wait for."""
        for window in windows():
            wanted = list(self._wanted)
            if not wanted:
                return
            tables = select(self.evaluator, [selection for selection, _ in wanted], window, self._summary_filter)
            for (selection, need), table in zip(wanted, tables, strict=True):
                is_enough = {
                    Need.EXISTENCE: bool(table.rows),
                    Need.FEW_ROWS: True,
                    Need.ALL_ROWS: window >= self._window,
                }
                if table.is_whole or is_enough[need]:
                    self._tables[selection, need] = table
                    del self._wanted[selection, need]
                    self.is_cut |= need is Need.ALL_ROWS and not table.is_whole
                    self.evaluator.facts.expect(term for row in table.rows for term in row)
