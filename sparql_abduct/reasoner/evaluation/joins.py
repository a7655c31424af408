"""Evaluates conjunctions a set at a time. Several advance in step, and so share each request."""

import math
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Protocol, TypeAlias

from sparql_abduct.logic.atoms import (
    arguments_of,
    constants_of,
    is_binary,
    is_check,
    object_of,
    parts_of,
    predicate_of,
    subject_of,
    substitute,
    terms_of,
    variables_of,
)
from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import Atom, Link, Term, Variable
from sparql_abduct.reasoner.datalog.roles import is_path
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.walks import BoundedWalk
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW, windows
from sparql_abduct.reasoner.values.evaluate import passing

Row: TypeAlias = tuple[Term, ...]
# Pauses whenever it waits for the store.
Steps: TypeAlias = Generator[None, None, None]

# From a few terms, a derived role is first walked with a bound. A walk that reaches fewer terms is never cut.
_FEW_WALKS = 8
_SHORT_WALK = 1_024


class Selection(NamedTuple):
    """A conjunction of atoms, and the variables whose values are wanted."""

    atoms: tuple[Atom, ...]
    columns: tuple[Variable, ...]


def selection_of(atoms: Sequence[Atom], columns: Sequence[Variable]) -> Selection:
    """The atoms and columns with their variables numbered by first use, so that equal look-ups meet."""
    ordered = sorted(atoms, key=lambda atom: predicate_of(atom))
    numbers = {old: new for new, old in enumerate(variables_of(ordered))}
    return Selection(tuple(substitute(atom, numbers) for atom in ordered), tuple(numbers[column] for column in columns))


@dataclass
class Table:
    """The rows that match a selection, and whether those are all."""

    columns: tuple[Variable, ...]
    rows: list[Row]
    is_whole: bool = True


class SummaryFilter(Protocol):
    """What a summary says of the data. It may be out of date, unless `is_current`."""

    is_current: bool
    # Set by a join that took the summary's word for having no rows.
    is_unconfirmed: bool

    def can_match(self, atoms: Sequence[Atom]) -> bool: ...

    def size(self, sources: Sources) -> float: ...


def select(
    evaluator: TabledEvaluator,
    selections: Sequence[Selection],
    window: float,
    summary_filter: SummaryFilter | None = None,
) -> list[Table]:
    """The rows of each selection, with no step keeping more than `window` of them."""
    joins = [_Join(evaluator, selection, window, summary_filter) for selection in selections]
    running = [join.steps() for join in joins]
    while running := [steps for steps in running if next(steps, True) is None]:
        evaluator.run_to_fixpoint()
        evaluator.facts.fetch()
    return [join.table for join in joins]


def have_rows(evaluator: TabledEvaluator, conjunctions: Iterable[tuple[Atom, ...]]) -> dict[tuple[Atom, ...], bool]:
    """Whether each conjunction has a match. The windows grow only until that is known."""
    known: dict[tuple[Atom, ...], bool] = {}
    undecided, widths = list(dict.fromkeys(conjunctions)), windows()
    while undecided:
        tables = select(evaluator, [Selection(atoms, ()) for atoms in undecided], next(widths))
        for atoms, table in zip(undecided, tables, strict=True):
            if table.rows or table.is_whole:
                known[atoms] = bool(table.rows)
        undecided = [atoms for atoms in undecided if atoms not in known]
    return known


class _Join:
    """The evaluation of one selection, an atom at a time, which pauses whenever it waits for the store."""

    def __init__(
        self, evaluator: TabledEvaluator, selection: Selection, window: float, summary_filter: SummaryFilter | None
    ) -> None:
        self._evaluator = evaluator
        self._pending = list(selection.atoms)
        self._wanted = selection.columns
        self._window = window
        self._summary_filter = summary_filter
        self.table = Table((), [()])
        self._has_cut_walk = False

    def steps(self) -> Steps:
        """Runs the join, pausing wherever it waits for the data.

        A join that has no match in the summary is tried on a first window only, unless that proves it wrong.
        """
        atoms, window, summary = list(self._pending), self._window, self._summary_filter
        if summary and not summary.can_match(atoms):
            if summary.is_current:
                self.table = Table(self._wanted, [])
                return
            self._window = window if window == math.inf else min(window, FIRST_WINDOW)
            yield from self._join()
            if self.table.is_whole:
                return
            if not self.table.rows:
                summary.is_unconfirmed = self.table.is_whole = True
                return
            self._pending, self._window, self.table = atoms, window, Table((), [()])
        yield from self._join()
        if self._has_cut_walk and not self.table.rows and (starts := _away_from_paths(atoms)):
            # From its other end the path may be short, as it is up a hierarchy.
            self._pending, self.table = atoms, Table((), [()])
            yield from self._scan(starts)
            yield from self._join()

    def _join(self) -> Steps:
        while self._pending and self.table.rows:
            self._evaluator.deadline.check()
            ready = [atom for atom in self._pending if all(map(self._is_bound, arguments_of(atom)))]
            searchable = [atom for atom in self._pending if not is_check(atom)]
            if ready:
                yield from self._filter(ready)
            elif anchored := [atom for atom in searchable if any(map(self._is_bound, arguments_of(atom)))]:
                yield from self._expand((yield from self._narrowest(anchored)))
            else:
                yield from self._scan(searchable)
            needed = {*self._wanted, *variables_of(self._pending)}
            self._project([column for column in self.table.columns if column in needed])
        if self.table.rows:
            self._project(self._wanted)
        self.table.columns = self._wanted

    def _is_bound(self, argument: object) -> bool:
        return isinstance(argument, str) or argument in self.table.columns

    def _project(self, columns: Sequence[Variable]) -> None:
        if tuple(columns) != self.table.columns:
            positions = [self.table.columns.index(column) for column in columns]
            rows = self._evaluator.deadline.watch(self.table.rows)
            self.table.rows = list(dict.fromkeys(tuple([row[i] for i in positions]) for row in rows))
            self.table.columns = tuple(columns)

    def _values(self, argument: Term | Variable) -> list[Term]:
        if isinstance(argument, str):
            return [argument] * len(self.table.rows)
        position = self.table.columns.index(argument)
        return [row[position] for row in self.table.rows]

    def _instances(self, atom: Atom) -> list[Atom]:
        columns = list(map(self._values, arguments_of(atom)))
        # A test that reads no term is the same in each row.
        rows = zip(*columns, strict=True) if columns else [()] * len(self.table.rows)
        return [(predicate_of(atom), *terms) for terms in self._evaluator.deadline.watch(rows)]

    def _filter(self, atoms: list[Atom]) -> Steps:
        self._pending = [atom for atom in self._pending if atom not in atoms]
        for test in filter(is_check, atoms):
            self._keep(passing(predicate_of(test), list(map(terms_of, self._instances(test)))))
        questions = [self._instances(atom) for atom in atoms if not is_check(atom)]
        if questions:
            for instances in questions:
                for instance in self._evaluator.deadline.watch(instances):
                    self._evaluator.demand(instance)
            yield
            self._keep([all(map(self._evaluator.holds, group)) for group in zip(*questions, strict=True)])

    def _keep(self, verdicts: list[bool]) -> None:
        self.table.rows = [row for row, is_kept in zip(self.table.rows, verdicts, strict=True) if is_kept]

    def _outward(self, atom: Atom) -> Link:
        """The link as it runs from its bound end."""
        name, subject, value = link = parts_of(atom)
        return link if self._is_bound(subject) else (inverse(name), value, subject)

    def _narrowest(self, atoms: Sequence[Atom]) -> Generator[None, None, Atom]:
        """The link to follow next. From a single row, a sample of each shows which is a hub."""
        links = [self._outward(atom) for atom in atoms]
        if len(atoms) == 1 or len(self.table.rows) > 1:
            return min(atoms, key=lambda atom: atom not in links)
        planner, facts = self._evaluator.planner, self._evaluator.facts
        starts = [(planner.stored_subs(role), self._values(source)[0]) for role, source, _ in links]
        while True:
            samples = [[facts.links(sub, term, FIRST_WINDOW + 1) for sub in subs] for subs, term in starts]
            if not any(None in sample for sample in samples):
                sizes = [sum(map(len, filter(None, sample))) for sample in samples]
                # No sample shows how far a path leads.
                sizes = [max(size, FIRST_WINDOW * is_path(link[0])) for size, link in zip(sizes, links, strict=True)]
                return atoms[sizes.index(min(sizes))]
            yield

    def _expand(self, atom: Atom) -> Steps:
        self._pending.remove(atom)
        name, source, target = self._outward(atom)
        assert isinstance(target, int)
        is_read_later = target in self._wanted or target in variables_of(self._pending)
        pairs = list(self._evaluator.deadline.watch(zip(self._values(source), self.table.rows, strict=True)))
        rows: list[Row] = []
        # Each source may be a hub, so only as many are followed as it takes to fill the window.
        for start, end in _chunks(len(pairs), self._window):
            if len(rows) >= self._window:
                self.table.is_whole = False
                break
            found: dict[Term, list[Term]] = {}
            yield from self._neighbours(name, {term for term, _ in pairs[start:end]}, is_read_later, found)
            rows += self._held((*row, neighbour) for term, row in pairs[start:end] for neighbour in found[term])
        self._extend(target, rows)

    def _neighbours(self, role: Role, terms: set[Term], all_of_them: bool, found: dict[Term, list[Term]]) -> Steps:
        evaluator = self._evaluator
        if not evaluator.program.is_stored(role):
            if len(terms) <= _FEW_WALKS and self._window < math.inf:
                yield from self._walk_if_vast(role, terms, all_of_them, found)
                terms = terms - found.keys()
            for term in sorted(terms):
                evaluator.demand_targets(role, term)
            yield
            found.update((term, sorted(evaluator.targets(role, term))) for term in terms)
            return
        enough = self._window + 1 if all_of_them else 1
        while True:
            lists = {
                t: [evaluator.facts.links(s, t, enough) for s in evaluator.planner.stored_subs(role)] for t in terms
            }
            if not any(None in group for group in lists.values()):
                break
            yield
        for term, group in lists.items():
            neighbours = sorted({neighbour for links in filter(None, group) for neighbour in links})
            found[term] = neighbours if all_of_them else neighbours[:1]

    def _walk_if_vast(self, role: Role, terms: set[Term], all_of_them: bool, found: dict[Term, list[Term]]) -> Steps:
        """Gives the first neighbours of those terms from which the role reaches far more than the window holds."""
        walks = {term: BoundedWalk(self._evaluator, max(2 * int(self._window), _SHORT_WALK)) for term in sorted(terms)}
        while None in (reached := [walk.targets(role, term) for term, walk in walks.items()]):
            yield
        for (term, walk), neighbours in zip(walks.items(), reached, strict=True):
            if walk.is_cut and neighbours is not None:
                self._has_cut_walk, found[term] = True, neighbours if all_of_them else neighbours[:1]
                self.table.is_whole &= bool(neighbours) and not all_of_them

    def _scan(self, atoms: Collection[Atom]) -> Steps:
        evaluator = self._evaluator
        if not atoms:
            self.table.rows = []
            return
        starts = [
            (evaluator.planner.scan(predicate_of(atom), is_binary(atom)), subject_of(atom))
            for atom in sorted(atoms, key=len)
        ]
        starts += [
            (evaluator.planner.scan(inverse(predicate_of(atom)), True), object_of(atom))
            for atom in atoms
            if is_binary(atom)
        ]
        plan, variable = min(starts, key=lambda start: self._cost(start[0].sources))
        while (found := evaluator.candidates(plan, self._window)) is None:
            yield
        assert isinstance(variable, int)
        self.table.is_whole &= found[1]
        self._extend(variable, self._held((*row, term) for row in self.table.rows for term in found[0]))

    def _held(self, rows: Iterator[Row]) -> list[Row]:
        """The rows of the next step, up to one past the window. A product can outgrow both time and memory."""
        most = None if self._window == math.inf else int(self._window) + 1
        return list(self._evaluator.deadline.watch(islice(rows, most), width=len(self.table.columns) + 1))

    def _cost(self, sources: Sources) -> float:
        if sources.everyone:
            return math.inf
        return self._summary_filter.size(sources) if self._summary_filter else bool(sources.classes or sources.roles)

    def _extend(self, variable: Variable, rows: list[Row]) -> None:
        if len(rows) > self._window:
            del rows[int(self._window) :]
            self.table.is_whole = False
        self.table.columns += (variable,)
        self.table.rows = rows


def _away_from_paths(atoms: Sequence[Atom]) -> list[Atom]:
    """The atoms that have no constant, and no variable at the end of a path."""
    ends = set(variables_of([atom for atom in atoms if is_path(predicate_of(atom))]))
    return [atom for atom in atoms if not (is_check(atom) or constants_of([atom]) or ends & {*arguments_of(atom)})]


def _chunks(total: int, window: float) -> Iterator[tuple[int, int]]:
    start = 0
    for length in windows(total if window == math.inf else window // 8):
        if start >= total:
            return
        yield start, start + int(length)
        start += int(length)
