"""The certain answers of many conjunctive queries at once, so that each fact is fetched and derived only once."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import compress, islice
from operator import itemgetter

from sparql_abduct.errors import StoreError
from sparql_abduct.logic.atoms import (
    arguments_of,
    constants_of,
    grounded,
    is_binary,
    is_check,
    is_unary,
    match,
    object_of,
    predicate_of,
    subject_of,
    substitute,
    variables_among,
    variables_of,
)
from sparql_abduct.logic.rules import Concept, Role, inverse, is_nominal, member_of
from sparql_abduct.logic.terms import THING, Argument, Atom, Term, is_test
from sparql_abduct.questions.exploration.pushdown import AskedPredicates, Pushdown, chain_of, concepts_of
from sparql_abduct.questions.exploration.set_evaluator import SetEvaluator
from sparql_abduct.questions.exploration.space_query import SpaceQuery, rewrite_together
from sparql_abduct.reasoner.evaluation.entailment import branch_rows
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, select
from sparql_abduct.reasoner.evaluation.windows import windows
from sparql_abduct.reasoner.module.column_facts import ColumnFacts
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.rewriting.rolling_up import Branch
from sparql_abduct.reasoner.values.evaluate import passing
from sparql_abduct.runtime.deadline import Deadline


class BatchMatcher:
    """An evaluator for a fixed set of conjunctive queries, which lists their certain answers or tests given rows."""

    def __init__(
        self,
        reasoner: Reasoner,
        patterns: Iterable[SpaceQuery],
        graphs: Sequence[str],
        deadline: Deadline,
        earlier: ColumnFacts | None = None,
    ) -> None:
        """Rewrites the patterns together. What `earlier` holds of the same graphs is not read again."""
        rewriting = rewrite_together(reasoner.tbox, patterns, deadline)
        self._branches = rewriting.branches
        self.omissions = rewriting.omissions
        constants = constants_of(atom for pattern in self._branches for atom in pattern.atoms)
        reader = reasoner.module([rewriting.program], constants, graphs, deadline).reader
        self.stored = ColumnFacts(reader, reasoner.ontology_facts, reasoner.summary(graphs))
        if earlier:
            self.stored.build_on(earlier)
        self._evaluator = SetEvaluator(rewriting.program, self.stored, deadline)
        self._starts: dict[object, set[Term] | None] = {}
        self._pushdown = Pushdown(reasoner, rewriting.program, self.stored, graphs, deadline)
        self._summary_filter = reasoner.summary_filter(rewriting.program, graphs, deadline)

    def rows(self, patterns: Sequence[SpaceQuery]) -> list[set[Row]]:
        """The certain answers of each pattern."""
        return self._rows(patterns, math.inf)[0]

    def candidates(self, pattern: SpaceQuery, limit: float = math.inf) -> set[Row] | None:
        """Rows among which are all of the pattern's, if the store can list and describe those in one go.

        With `limit` or more of them, there may be others.
        """
        branches = self._branches[pattern]
        found: set[Row] = {grounded(branch.head, {}) for branch in branches if not variables_among(branch.head)}
        chains = dict.fromkeys(chain_of(branch) for branch in branches if variables_among(branch.head))
        if None in chains:
            return None
        for chain in filter(None, chains):
            if (chain, limit) not in self._starts:
                self._starts[chain, limit] = self._path_starts(*chain, self._asked_beside(pattern), limit)
            if (starts := self._starts[chain, limit]) is None:
                return None
            found.update(zip(starts))
        return found

    def _path_starts(self, chain: Sequence[Role], end: Term, asked: AskedPredicates, limit: float) -> set[Term] | None:
        proven = concepts_of(chain, end, self._evaluator.program)
        if starts := self._pushdown.starts(chain, end, proven, asked, limit):
            self._evaluator.admit(starts, proven)
        return starts

    def _asked_beside(self, pattern: SpaceQuery) -> AskedPredicates:
        """What the other patterns ask about their one column."""
        concepts: dict[Concept, None] = {}
        roles: dict[Role, None] = {}
        branches = (branch for other, some in self._branches.items() if other != pattern for branch in some)
        for branch in (branch for branch in branches if len(branch.head) == 1):
            [column] = branch.head
            for atom in branch.atoms:
                if column not in arguments_of(atom) or is_check(atom):
                    continue
                name = predicate_of(atom)
                if is_unary(atom):
                    concepts[name] = None
                else:
                    roles[name if subject_of(atom) == column else inverse(name)] = None
        return AskedPredicates(list(concepts), list(roles))

    def few_rows(self, pattern: SpaceQuery, most: int) -> set[Row] | None:
        """The pattern's rows, or None as soon as more than `most` are found.

        The matcher must have the pattern `with_constants` too.
        """
        window, anchored = 2 * most + 8, pattern.with_constants()
        if (sample := self.candidates(anchored, window)) is not None:
            rows = self.accepted({pattern: sample})[pattern]
            if len(rows) > most or len(sample) < window:
                return None if len(rows) > most else rows
        sizes = windows(window)
        while True:
            [rows], is_whole = self._rows([anchored], next(sizes))
            if len(rows) > most:
                return None
            if is_whole:
                return rows

    def _rows(self, patterns: Sequence[SpaceQuery], window: float) -> tuple[list[set[Row]], bool]:
        """The rows of each pattern, and whether the window cut none off."""
        branches = [branch for pattern in patterns for branch in self._branches[pattern]]
        found = branch_rows(self._evaluator, branches, window, self._summary_filter)
        self._check_whole()
        in_order = (each.rows for each in found)
        rows = [set[Row]().union(*islice(in_order, len(self._branches[pattern]))) for pattern in patterns]
        return rows, all(each.is_whole for each in found)

    def class_in(self, pattern: SpaceQuery) -> Concept | None:
        """The class that is all that the pattern asks of its one column, as it is for most blocks."""
        match self._branches[pattern]:
            case [Branch((column,), ((str(concept), subject),))] if (column,) == (subject,) == pattern.columns:
                return None if concept == THING or is_test(concept) or is_nominal(concept) else concept
        return None

    def demand_classes(self, concepts: tuple[Concept, ...], terms: set[Term]) -> None:
        """Notes that these classes of the terms are wanted.

        They are decided in the same requests as whatever is asked next.
        """
        self._evaluator.demand_among(concepts, terms)

    def classes(self, terms: Iterable[Term]) -> list[frozenset[Concept]]:
        """For each term, those of the demanded classes that it is in, among others."""
        self._evaluator.run_to_fixpoint()
        self._check_whole()
        return list(map(self._evaluator.classes, terms))

    def accepted(self, candidates: Mapping[SpaceQuery, Collection[Row]]) -> dict[SpaceQuery, set[Row]]:
        """The candidates that are rows of their pattern."""
        tests: list[tuple[SpaceQuery, Branch, list[Row]]] = []
        joins: list[tuple[SpaceQuery, Row, Selection]] = []
        for pattern, rows in candidates.items():
            self._evaluator.deadline.check()
            for branch in self._branches[pattern]:
                if _is_ground_by_a_row(branch, pattern):
                    tests.append((pattern, branch, list(rows)))
                    # Demanded now, these go to the store in the same requests as the joins.
                    for atom in branch.atoms:
                        self._demand(atom, branch.head, rows)
                else:
                    joins += ((pattern, row, selection) for row, selection in _selections(branch, rows))

        found: dict[SpaceQuery, set[Row]] = {pattern: set() for pattern in candidates}
        tables = select(self._evaluator, [selection for _, _, selection in joins], math.inf, self._summary_filter)
        for (pattern, row, _), table in zip(joins, tables, strict=True):
            if table.rows:
                found[pattern].add(row)
        for pattern, branch, rows in tests:
            found[pattern].update(self._satisfying(branch, rows))
        self._check_whole()
        return found

    def _satisfying(self, branch: Branch, rows: list[Row]) -> list[Row]:
        """The rows under which each atom of the branch holds."""
        self._evaluator.deadline.check()
        for atom in branch.atoms:
            rows = list(compress(rows, self._verdicts(atom, branch.head, rows)))
        return rows

    def _demand(self, atom: Atom, head: Sequence[Argument], rows: Collection[Row]) -> None:
        if is_check(atom) or is_nominal(predicate_of(atom)):
            return
        atom = _from_variable(atom)
        name, terms = predicate_of(atom), set(_column(subject_of(atom), head, rows))
        if is_unary(atom):
            self._evaluator.demand_members(name, terms)
            return
        for term in sorted(terms):
            self._evaluator.demand_targets(name, term)

    def _verdicts(self, atom: Atom, head: Sequence[Argument], rows: Sequence[Row]) -> list[bool]:
        if is_check(atom):
            columns = [_column(argument, head, rows) for argument in arguments_of(atom)]
            return passing(predicate_of(atom), [[column[number] for column in columns] for number in range(len(rows))])
        name, *arguments = _from_variable(atom)
        columns = [_column(argument, head, rows) for argument in arguments]
        if is_nominal(name):
            return [term == member_of(name) for term in columns[0]]
        if len(columns) == 1:
            return list(map(self._evaluator.members_among(name, columns[0]).__contains__, columns[0]))
        # One list of neighbours answers for every individual that the slot may name.
        return [target in self._evaluator.targets(name, source) for source, target in zip(*columns, strict=True)]

    def _check_whole(self) -> None:
        if cuts := self.stored.reader.cuts:
            raise StoreError(f"The answers of the queries cannot be counted exactly. {next(iter(cuts))}")


def _is_ground_by_a_row(branch: Branch, pattern: SpaceQuery) -> bool:
    """Whether a row of the pattern binds every variable of the branch, so that no join is needed."""
    return branch.head == pattern.columns and set(branch.head).issuperset(variables_of(branch.atoms))


def _selections(branch: Branch, rows: Iterable[Row]) -> Iterator[tuple[Row, Selection]]:
    for row in rows:
        if (binding := match(("", *branch.head), ("", *row), {})) is not None:
            yield row, Selection(tuple(substitute(atom, binding) for atom in branch.atoms), ())


def _from_variable(atom: Atom) -> Atom:
    """A link read from the candidate's end, since a constant of a query is often a hub."""
    if is_binary(atom) and isinstance(subject_of(atom), str):
        return inverse(predicate_of(atom)), object_of(atom), subject_of(atom)
    return atom


def _column(argument: Argument, head: Sequence[Argument], rows: Collection[Row]) -> list[Term]:
    if isinstance(argument, str):
        return [argument] * len(rows)
    return list(map(itemgetter(head.index(argument)), rows))
