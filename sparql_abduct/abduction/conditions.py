"""Decides the conditions of a pattern that need not, or must not, wait for the end of the search."""

from collections.abc import Iterable, Sequence
from functools import cache

from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.atoms import components, is_check, is_ground, is_negation, substitute, variables_of
from sparql_abduct.ontology.rules import inverse
from sparql_abduct.reasoning.joins import Outline, Selection, Table, is_satisfied, select
from sparql_abduct.reasoning.model import Model
from sparql_abduct.terms import Atom, Variable


class Conditions:
    def __init__(self, model: Model, outline: Outline | None, window: float) -> None:
        self.model = model
        self.outline = outline
        # Set when a recursive rule matched more stored facts than the window holds.
        self.is_cut = False
        self._window = window
        self._is_satisfied = cache(self._satisfied)
        self._table = cache(self._select)

    def remaining(self, conditions: Iterable[Atom]) -> tuple[Atom, ...] | None:
        """The conditions that still have variables, or None if one is false."""
        kept = []
        for atom in dict.fromkeys(conditions):
            if is_ground(atom) and not is_negation(atom[0]):
                if not self.model.holds(atom):
                    return None
            elif is_check(atom) or self._is_possible(atom):
                kept.append(atom)
            else:
                return None
        return tuple(kept)

    def _is_possible(self, atom: Atom) -> bool:
        """False when the data is already known to have no such link at the atom's constant."""
        if isinstance(atom[1], str):
            role, term = atom[0], atom[1]
        elif isinstance(atom[-1], str):
            role, term = inverse(atom[0]), atom[-1]
        else:
            return True
        starts = self.model.program.first_steps(role)
        return starts is None or any(self.model.facts.has(start, term) is not False for start in starts)

    def resolve(self, pattern: Pattern, goal: Atom | None) -> list[Pattern] | None:
        """The patterns that replace this one once a part of its conditions is looked up; None to look up nothing."""
        if not pattern.conditions:
            return None
        negations = [atom for atom in pattern.conditions if is_negation(atom[0])]
        shown = variables_of((pattern.head, *pattern.facts, *pattern.goals, *negations))
        recursive = self.model.program.recursive
        for part in components(atom for atom in pattern.conditions if atom not in negations):
            stored = variables_of(atom for atom in part if not is_check(atom))
            if not stored:
                continue
            unbound_tests = [atom for atom in part if not variables_of([atom]).keys() <= stored.keys()]
            part = [atom for atom in part if atom not in unbound_tests]
            columns = tuple(v for v in stored if v in shown or v in variables_of(unbound_tests))
            rest = pattern._replace(conditions=tuple(atom for atom in pattern.conditions if atom not in part))
            if not columns:
                return [rest] if self._is_satisfied(selection_of(part, ()).atoms) else []
            # Left as conditions, the stored links that a recursive rule walks would pile up without end.
            is_anchored = any(isinstance(term, str) for atom in part if not is_check(atom) for term in atom[1:])
            enters_recursion = goal is not None and goal[0] in recursive and any(v in goal for v in columns)
            leaves_recursion = goal is None and pattern.head[0] in recursive and len(columns) < len(stored)
            if (enters_recursion and is_anchored) or leaves_recursion:
                rows = self._table(selection_of(part, columns)).rows
                return [rest.under(dict(zip(columns, row, strict=True))) for row in rows]
        return None

    def _satisfied(self, atoms: tuple[Atom, ...]) -> bool:
        return is_satisfied(self.model, atoms, self.outline)

    def _select(self, selection: Selection) -> Table:
        [table] = select(self.model, [selection], self._window, self.outline)
        self.is_cut |= not table.is_whole
        self.model.facts.expect(term for row in table.rows for term in row)
        return table


def selection_of(atoms: Sequence[Atom], columns: Sequence[Variable]) -> Selection:
    """The atoms and columns with their variables numbered by first use, so that equal look-ups meet in a cache."""
    ordered = sorted(atoms, key=lambda atom: atom[0])
    numbers = {old: new for new, old in enumerate(variables_of(ordered))}
    return Selection(tuple(substitute(atom, numbers) for atom in ordered), tuple(numbers[column] for column in columns))
