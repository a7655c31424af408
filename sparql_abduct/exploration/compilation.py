"""The answers of every query of a space, as bit sets over one list of rows.

Only the most general queries are run. Any other has a part of its parents' answers, and splits into blocks
that share answer variables alone. A block is tested once for each row, however many queries have it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sparql_abduct.atoms import components, is_edge, variables_of
from sparql_abduct.deadline import Deadline
from sparql_abduct.exploration.matching import Matcher, Pattern
from sparql_abduct.exploration.preorder import Preorder
from sparql_abduct.exploration.template import Choice, Template
from sparql_abduct.ontology.ontology import Omission
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.reasoning.joins import Row
from sparql_abduct.terms import Variable


class Answers(NamedTuple):
    rows: list[Row]
    # By the number that the order gives a query, the positions of its rows.
    of: list[int]
    omissions: tuple[Omission, ...]


def positions(bits: int) -> Iterator[int]:
    digits = f"{bits:b}"
    end = len(digits)
    while (end := digits.rfind("1", 0, end)) >= 0:
        yield len(digits) - 1 - end


def bit_set(members: Iterable[int], size: int) -> int:
    digits = bytearray(b"0" * (size + 1))
    for member in members:
        digits[size - member] = ord("1")
    return int(digits, 2)


def blocks_of(template: Template, choice: Choice, columns: Sequence[Variable]) -> list[Pattern]:
    blocks = []
    for atoms in components(template.atoms(choice), apart=columns):
        variables = variables_of(atoms)
        named = frozenset(template.head.values()).intersection(variables)
        block = Pattern(tuple(column for column in columns if column in variables), tuple(atoms), named)
        # Further from the row, a constant stays a class of one, so that a tree rolls up into a single class.
        is_deep = block.columns and sum(map(is_edge, atoms)) > 1
        blocks.append(block if is_deep else block.with_constants())
    return blocks


def compile_answers(reasoner: Reasoner, template: Template, order: Preorder[Choice], deadline: Deadline) -> Answers:
    columns = tuple(template.head.values())
    tops = {
        number: Pattern(columns, template.atoms(choice)).with_constants()
        for number, choice in enumerate(order.members)
        if not order.parents[number]
    }
    sieve = _Sieve(reasoner, template, order, columns, tops.values(), deadline)
    found = sieve.matcher.rows(list(tops.values()))
    rows = sorted(set().union(*found))
    index = {row: position for position, row in enumerate(rows)}
    known = {number: bit_set(map(index.__getitem__, some), len(rows)) for number, some in zip(tops, found, strict=True)}
    return Answers(rows, sieve.sift(rows, known), sieve.matcher.omissions)


def queries_returning(
    reasoner: Reasoner,
    template: Template,
    order: Preorder[Choice],
    columns: Sequence[Variable],
    row: Row,
    deadline: Deadline,
) -> int:
    """The set of the queries that have an answer with these values. Only what the row leads to is read."""
    answers = _Sieve(reasoner, template, order, columns, (), deadline).sift([row], {})
    return bit_set((number for number, bits in enumerate(answers) if bits), len(answers))


class _Sieve:
    def __init__(
        self,
        reasoner: Reasoner,
        template: Template,
        order: Preorder[Choice],
        columns: Sequence[Variable],
        whole_queries: Iterable[Pattern],
        deadline: Deadline,
    ) -> None:
        self._order = order
        self._columns = columns
        self._blocks = []
        for choice in order.members:
            deadline.check()
            self._blocks.append(blocks_of(template, choice, columns))
        patterns = [*whole_queries, *(block for blocks in self._blocks for block in blocks)]
        self.matcher = Matcher(reasoner, patterns, template.graphs, deadline)
        self._tested: dict[Pattern, int] = defaultdict(int)
        self._passed: dict[Pattern, int] = defaultdict(int)

    def sift(self, rows: list[Row], known: dict[int, int]) -> list[int]:
        """The answers among the rows for each query, given those of some."""
        answers = [known.get(number, (1 << len(rows)) - 1) for number in range(len(self._blocks))]
        for number, bits in known.items():
            for block in self._blocks[number]:
                self._tested[block] |= bits
                self._passed[block] |= bits
        # Many queries have the same answers, and then share one integer.
        distinct: dict[int, int] = {}
        for level in self._levels():
            untested: dict[Pattern, int] = defaultdict(int)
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

    def _test(self, rows: list[Row], untested: dict[Pattern, int]) -> None:
        keys: dict[Pattern, dict[int, Row]] = {}
        for block, bits in untested.items():
            places = [self._columns.index(column) for column in block.columns]
            if len(places) == len(self._columns):
                keys[block] = {position: rows[position] for position in positions(bits)}
            else:
                keys[block] = {position: tuple([rows[position][i] for i in places]) for position in positions(bits)}
        accepted = self.matcher.accepted({block: dict.fromkeys(found.values()) for block, found in keys.items()})
        for block, passing in accepted.items():
            self._tested[block] |= untested[block]
            self._passed[block] |= bit_set((at for at, key in keys[block].items() if key in passing), len(rows))
