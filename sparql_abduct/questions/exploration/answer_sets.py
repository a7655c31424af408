"""The answer sets of the queries of a space, among given candidate rows.

A query has a part of its parents' answers, and splits into blocks that share answer variables alone.
A block is tested once for each row, however many queries have it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial, reduce
from itertools import compress
from operator import or_

from sparql_abduct.logic.atoms import is_edge, variables_of
from sparql_abduct.logic.rules import Concept
from sparql_abduct.logic.terms import Variable
from sparql_abduct.questions.exploration.bit_sets import bit_set, flags_of, split
from sparql_abduct.questions.exploration.matching import BatchMatcher
from sparql_abduct.questions.exploration.preorder import Preorder
from sparql_abduct.questions.exploration.space_query import SpaceQuery
from sparql_abduct.questions.exploration.template import Component, Template, Variant, VariantChoice
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.reasoner.module.column_facts import ColumnFacts
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline


def queries_returning(
    reasoner: Reasoner,
    template: Template,
    order: Preorder[VariantChoice],
    columns: Sequence[Variable],
    row: Row,
    deadline: Deadline,
) -> int:
    """The set of the queries that have an answer with these values. Only what the row leads to is read."""
    answers = AnswerSets(reasoner, template, order, columns, (), deadline).answers_among([row], {})
    return bit_set(map(bool, answers))


class AnswerSets:
    """A test of candidate rows against every query of a space, from the most general queries down."""

    def __init__(
        self,
        reasoner: Reasoner,
        template: Template,
        order: Preorder[VariantChoice],
        columns: Sequence[Variable],
        whole_queries: Iterable[SpaceQuery],
        deadline: Deadline,
        earlier: ColumnFacts | None = None,
    ) -> None:
        self._order = order
        self._columns = columns
        parts, block_of = list(template.parts(apart=columns)), cache(partial(_block, template, columns))
        self._blocks = []
        for choice in order.members:
            deadline.check()
            self._blocks.append([block_of(part, tuple([choice[at] for at in part.positions])) for part in parts])
        patterns = [*whole_queries, *(block for blocks in self._blocks for block in blocks)]
        self.matcher = BatchMatcher(reasoner, patterns, template.graphs, deadline, earlier)
        # By column, the blocks that are a class of it.
        self._classes: dict[tuple[Variable, ...], dict[SpaceQuery, Concept]] = defaultdict(dict)
        for block in dict.fromkeys(block for blocks in self._blocks for block in blocks):
            if concept := self.matcher.class_in(block):
                self._classes[block.columns][block] = concept
        self._keys: dict[tuple[Variable, ...], list[Row]] = {}
        self._tested: dict[SpaceQuery, int] = defaultdict(int)
        self._passed: dict[SpaceQuery, int] = defaultdict(int)

    def answers_among(self, rows: list[Row], known: dict[int, int]) -> list[int]:
        """The answers among the rows for each query, given those of some."""
        answers = [known.get(number, (1 << len(rows)) - 1) for number in range(len(self._blocks))]
        for number, bits in known.items():
            for block in self._blocks[number]:
                self._tested[block] |= bits
                self._passed[block] |= bits
        # Many queries have the same answers, and then share one integer.
        distinct: dict[int, int] = {}
        for level in self._levels():
            untested: dict[SpaceQuery, int] = defaultdict(int)
            for number in level:
                for parent in self._order.parents[number]:
                    answers[number] &= answers[parent]
                for block in self._blocks[number]:
                    untested[block] |= answers[number] & ~self._tested[block]
            self._test(rows, {block: bits for block, bits in untested.items() if bits})
            for number in level:
                for block in self._blocks[number]:
                    answers[number] &= self._passed[block]
                answers[number] = distinct.setdefault(answers[number], answers[number])
        return answers

    def _levels(self) -> list[list[int]]:
        """The queries by their distance from the top. Those of one level share each request."""
        depths: list[int] = []
        levels: dict[int, list[int]] = defaultdict(list)
        for number, parents in enumerate(self._order.parents):
            depths.append(max((depths[parent] + 1 for parent in parents), default=0))
            levels[depths[-1]].append(number)
        return [levels[depth] for depth in sorted(levels)]

    def _test(self, rows: list[Row], untested: dict[SpaceQuery, int]) -> None:
        """Tests each block on its untested rows, and notes those that pass.

        Where one class of a column is due, all are decided, which costs little more.
        """
        batches = []
        for columns, classes in self._classes.items():
            if bits := reduce(or_, (untested.pop(block, 0) for block in classes)):
                terms = [term for (term,) in compress(self._projected(rows, columns), flags_of(bits))]
                self.matcher.demand_classes(tuple(classes.values()), set(terms))
                batches.append((classes, bits, terms))
        keys = {block: self._projected(rows, block.columns) for block in untested}
        candidates = {block: dict.fromkeys(compress(keys[block], flags_of(bits))) for block, bits in untested.items()}
        for block, passing in self.matcher.accepted(candidates).items():
            self._tested[block] |= untested[block]
            if passing:
                self._passed[block] |= bit_set(map(passing.__contains__, keys[block]))
        for classes, bits, terms in batches:
            for known, alike in split(bits, self.matcher.classes(terms)):
                for block in (block for block, concept in classes.items() if concept in known):
                    self._passed[block] |= alike
            for block in classes:
                self._tested[block] |= bits

    def _projected(self, rows: list[Row], columns: tuple[Variable, ...]) -> list[Row]:
        if columns not in self._keys:
            places = [self._columns.index(column) for column in columns]
            self._keys[columns] = [tuple([row[place] for place in places]) for row in rows]
        return self._keys[columns]


def _block(
    template: Template, columns: Sequence[Variable], part: Component, variants: tuple[Variant, ...]
) -> SpaceQuery:
    atoms = (*map(template.atom, part.positions, variants), *part.tests)
    variables = variables_of(atoms)
    named = frozenset(template.head.values()).intersection(variables)
    block = SpaceQuery(tuple(column for column in columns if column in variables), atoms, named)
    # Further from the row, a constant stays a class of one, so that a tree rolls up into a single class.
    is_deep = block.columns and sum(map(is_edge, atoms)) > 1
    return block if is_deep else block.with_constants()
