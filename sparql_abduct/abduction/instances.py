"""From patterns to candidates. The three modes differ only here, in what a free variable may become."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, compress, islice, product
from typing import NamedTuple

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.canonical_forms import PendingCandidates
from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.logic.atoms import (
    Binding,
    components,
    is_check,
    object_of,
    predicate_of,
    subject_of,
    substitute,
    terms_of,
    variables_of,
)
from sparql_abduct.logic.terms import THING, Atom, Term, Variable, is_literal, is_test
from sparql_abduct.options import Mode
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, Table, select, selection_of
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW
from sparql_abduct.reasoner.values.evaluate import passes, passing
from sparql_abduct.reasoner.values.sorts import literal_arguments

# Independent choices of individuals are listed in every combination, and memory must hold those.
MOST_COMBINATIONS = 500_000
# The ways to name free variables grow faster than exponentially, and each may fill a window.
_WINDOWS_A_PATTERN = 8
EVERYONE = Selection(((THING, 0),), (0,))


class PatternParts(NamedTuple):
    """A pattern's variables and conditions, by how they get their values."""

    # Conditions that the data decides, and the variables that they bind.
    stored: list[Atom]
    bound: dict[Variable, None]
    # Unbound variables: individuals, and values still to choose.
    free: list[Variable]
    values: list[Variable]
    # Tests that read an unbound variable.
    tests: list[Atom]

    def value_tests(self) -> list[Atom]:
        """The tests that read a value still to choose, which an explanation keeps as its conditions."""
        return [test for test in self.tests if any(value in test for value in self.values)]


def parts_of(pattern: Pattern, abducibles: Abducibles) -> PatternParts:
    stored = [atom for atom in pattern.conditions if not is_check(atom)]
    known = variables_of([*stored, *pattern.facts])
    # A variable that only a FILTER reads ranges over the individuals of the data.
    stored += [(THING, variable) for variable in variables_of(pattern.conditions) if variable not in known]
    bound = variables_of(stored)
    tests = [atom for atom in pattern.conditions if is_test(predicate_of(atom))]
    stored += [test for test in tests if variables_of([test]).keys() <= bound.keys()]
    unbound = [variable for variable in variables_of(pattern.facts) if variable not in bound]
    values = [v for v in unbound if any(abducibles.takes_values(f) and object_of(f) == v for f in pattern.facts)]
    free = [variable for variable in unbound if variable not in values]
    return PatternParts(stored, bound, free, values, [test for test in tests if test not in stored])


def fresh(variable: Variable) -> Term:
    return f"_:v{variable}"


def namings(variables: Sequence[Variable]) -> Iterator[Binding]:
    """Each way to make some of the variables fresh individuals, alone or shared. The most general comes first."""
    if not variables:
        yield {}
        return
    for binding in namings(variables[1:]):
        for term in fresh(variables[0]), *dict.fromkeys(binding.values()):
            yield {**binding, variables[0]: term}
        yield binding


class Instantiation:
    """The making of candidates from patterns, with rows for their conditions and values for their free variables."""

    def __init__(self, problem: AbductionProblem, mode: Mode) -> None:
        # The rows of all selections so far. One that was cut counts as a whole window, however few rows it kept.
        self.rows_read: float = 0
        self._problem = problem
        self._mode = mode
        self._own = sorted(problem.own)
        self._window = math.inf
        self._is_whole = True
        # The patterns with a condition of which no row may stand in the facts.
        self._misfits: set[Pattern] = set()

    def fill(self, candidates: PendingCandidates, patterns: Sequence[Pattern], window: float) -> bool:
        """Adds up to `window` instances of each pattern, and says whether those are all."""
        self._window, self._is_whole = window, True
        parted = ((pattern, parts_of(pattern, self._problem.abducibles)) for pattern in patterns)
        possible = [(pattern, part) for pattern, part in parted if not self._has_wrong_sorts(pattern, part)]
        wanted = [self._selections(pattern, part) for pattern, part in possible]
        selections = list(dict.fromkeys(selection for group in wanted for selection, _ in group))
        tables = dict(zip(selections, self._select(selections), strict=True))
        for (pattern, part), group in zip(possible, wanted, strict=True):
            self._problem.evaluator.deadline.check()
            factors = [
                Table(columns, tables[selection].rows, tables[selection].is_whole) for selection, columns in group
            ]
            if any(table.is_whole and table.rows and not self._has_fitting_row(table, pattern) for table in factors):
                self._misfits.add(pattern)
            elif not any(table.is_whole and not table.rows for table in factors):
                self._is_whole &= all(table.is_whole for table in factors)
                self._add(candidates, pattern, part, [self._in_domain(table, pattern) for table in factors])
        return self._is_whole

    def _select(self, selections: Sequence[Selection]) -> list[Table]:
        tables = select(self._problem.evaluator, selections, self._window, self._problem.summary_filter)
        self.rows_read += sum(len(table.rows) if table.is_whole else self._window for table in tables)
        return tables

    def _selections(self, pattern: Pattern, parts: PatternParts) -> list[tuple[Selection, tuple[Variable, ...]]]:
        shown = variables_of([*pattern.facts, *parts.tests])
        groups = ((atoms, tuple(v for v in variables_of(atoms) if v in shown)) for atoms in components(parts.stored))
        return [(selection_of(atoms, columns), columns) for atoms, columns in groups]

    def _has_wrong_sorts(self, pattern: Pattern, parts: PatternParts) -> bool:
        """Whether the pattern has no instance, since it wants literals for individuals or the reverse.

        Otherwise all of the store's e-mail addresses would be read, and each rejected as the author of a book. The
        summary is asked only about scans that a first window did not end.
        """
        if any(argument in parts.free for test in parts.tests for argument in literal_arguments(test)):
            return True
        if self._misfits and pattern in self._misfits:
            return True
        summary = self._problem.summary_filter
        if summary is None or self._window <= FIRST_WINDOW:
            return False
        tests = (
            test for test in self._problem.abducibles.tests_of_sort(pattern.facts) if subject_of(test) in parts.bound
        )
        doubted = [
            selection_of(atoms, ()) for atoms in components([*parts.stored, *tests]) if not summary.can_match(atoms)
        ]
        return any(table.is_whole and not table.rows for table in self._select(doubted))

    def _has_fitting_row(self, table: Table, pattern: Pattern) -> bool:
        """Whether the terms of some row may stand in the facts. If none may, the other tables need not be read on."""
        bindings: Iterator[Binding] = (dict(zip(table.columns, row, strict=True)) for row in table.rows)
        admits = self._problem.abducibles.admits
        return any(admits([substitute(fact, binding) for fact in pattern.facts]) for binding in bindings)

    def _in_domain(self, table: Table, pattern: Pattern) -> Table:
        domain = self._problem.abducibles.signature.domain
        if domain is None:
            return table
        mentioned = [i for i, column in enumerate(table.columns) if column in variables_of(pattern.facts)]
        rows = [row for row in table.rows if all(row[i] in domain or is_literal(row[i]) for i in mentioned)]
        return Table(table.columns, rows)

    def _add(self, candidates: PendingCandidates, pattern: Pattern, parts: PatternParts, factors: list[Table]) -> None:
        general: Binding = {variable: fresh(variable) for variable in parts.free}
        negations = [atom for atom in pattern.conditions if predicate_of(atom) in self._problem.filtered_negations]
        if self._mode == "named":
            choices: Iterator[Binding] = iter([{}])
        elif self._mode == "all":
            choices = namings(parts.free)
        elif self._add_naming(candidates, pattern, parts, factors, general) and not negations:
            return
        else:
            # A FILTER may reject fresh individuals, so the variables that it reads may need stored ones.
            tested = [variable for variable in parts.free if variable in variables_of([*parts.tests, *negations])]
            untested = {variable: term for variable, term in general.items() if variable not in tested}
            choices = ({**untested, **naming} for naming in namings(tested))
        most = candidates.count + _WINDOWS_A_PATTERN * self._window
        for tried, naming in enumerate(choices):
            if tried >= self._window or candidates.count >= most:
                self._is_whole = False
                return
            self._problem.evaluator.deadline.check()
            self._add_naming(candidates, pattern, parts, factors, naming)

    def _add_naming(
        self,
        candidates: PendingCandidates,
        pattern: Pattern,
        parts: PatternParts,
        factors: list[Table],
        naming: Binding,
    ) -> bool:
        """Adds the instances in which the unnamed free variables are existing individuals; False if a test fails."""
        tables = [*factors, *(Table((v,), self._individuals()) for v in parts.free if v not in naming)]
        columns = [column for table in tables for column in table.columns]
        rows = self._product(tables)
        binding = {**naming, **{variable: fresh(variable) for variable in parts.values}}
        conditions = parts.value_tests()
        tests = [substitute(test, binding) for test in parts.tests if test not in conditions]
        kept = rows
        for test in tests:
            kept = _passing(test, columns, kept)
        candidates.add([substitute(atom, binding) for atom in (*pattern.facts, *conditions)], columns, kept)
        return len(kept) == len(rows)

    def _product(self, tables: Sequence[Table]) -> list[Row]:
        if len(tables) == 1:
            return tables[0].rows
        combinations = product(*(table.rows for table in tables))
        most = int(min(self._window, MOST_COMBINATIONS))
        self._is_whole &= math.prod(len(table.rows) for table in tables) <= most
        rows = []
        for combination in islice(combinations, most):
            self._problem.evaluator.deadline.check()
            rows.append(tuple(chain.from_iterable(combination)))
        return rows

    def _individuals(self) -> list[Row]:
        if (domain := self._problem.abducibles.signature.domain) is not None:
            return [(term,) for term in sorted(domain)]
        [table] = self._select([EVERYONE])
        self._is_whole &= table.is_whole
        return list(dict.fromkeys([*((term,) for term in self._own), *table.rows]))


def _passing(test: Atom, columns: Sequence[Variable], rows: list[Row]) -> list[Row]:
    """The rows that pass a test. Many are decided in one evaluation, and one is likely to be asked about again."""
    terms = [terms_of(substitute(test, dict(zip(columns, row, strict=True)))) for row in rows]
    name = predicate_of(test)
    return list(compress(rows, [passes(name, terms[0])] if len(rows) == 1 else passing(name, terms)))
