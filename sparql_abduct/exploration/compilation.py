"""The answers of every query of a space, as bit sets over one list of rows.

Only the most general queries are run. Any other has a part of its parents' answers, and splits into blocks
that share answer variables alone. A block is tested once for each row, however many queries have it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, partial, reduce
from itertools import compress, count
from operator import itemgetter, or_
from typing import NamedTuple, TypeVar

from sparql_abduct.atoms import is_edge, variables_of
from sparql_abduct.deadline import Deadline
from sparql_abduct.exploration.column_facts import ColumnFacts
from sparql_abduct.exploration.matching import Matcher, Pattern
from sparql_abduct.exploration.preorder import Preorder
from sparql_abduct.exploration.template import Choice, Part, Template, Variant
from sparql_abduct.ontology.ontology import Omission
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.reasoning.joins import Row
from sparql_abduct.rules import Concept
from sparql_abduct.terms import Term, Variable

Key = TypeVar("Key")
_DIGITS_TO_FLAGS, _FLAGS_TO_DIGITS = bytes.maketrans(b"01", b"\0\1"), bytes.maketrans(b"\0\1", b"01")


class Answers(NamedTuple):
    rows: list[Row]
    # By the number that the order gives a query, the positions of its rows.
    of: list[int]
    omissions: tuple[Omission, ...]

    def rows_of(self, number: int) -> list[Row]:
        return list(compress(self.rows, _flags(self.of[number])))


def positions(bits: int) -> Iterator[int]:
    digits = f"{bits:b}"
    end = len(digits)
    while (end := digits.rfind("1", 0, end)) >= 0:
        yield len(digits) - 1 - end


def bit_set(flags: Iterable[int]) -> int:
    """The set of the positions at which the flag is true."""
    return int(bytes(flags)[::-1].translate(_FLAGS_TO_DIGITS) or b"0", 2)


def _flags(bits: int) -> bytes:
    return f"{bits:b}".encode()[::-1].translate(_DIGITS_TO_FLAGS)


def _split(bits: int, keys: Iterable[Key]) -> Iterator[tuple[Key, int]]:
    """The subsets of a bit set whose positions have the same key."""
    alike: dict[Key, list[int]] = defaultdict(list)
    for position, key in zip(compress(count(), _flags(bits)), keys, strict=True):
        alike[key].append(position)
    for key, members in alike.items():
        flags = bytearray(members[-1] + 1)
        for position in members:
            flags[position] = True
        yield key, bit_set(flags)


def _block(template: Template, columns: Sequence[Variable], part: Part, variants: tuple[Variant, ...]) -> Pattern:
    atoms = (*map(template.atom, part.positions, variants), *part.tests)
    variables = variables_of(atoms)
    named = frozenset(template.head.values()).intersection(variables)
    block = Pattern(tuple(column for column in columns if column in variables), atoms, named)
    # Further from the row, a constant stays a class of one, so that a tree rolls up into a single class.
    is_deep = block.columns and sum(map(is_edge, atoms)) > 1
    return block if is_deep else block.with_constants()


class Compiler:
    """Finds the answers of a template's queries. What one call has read of the store, the next does not read again."""

    def __init__(self, reasoner: Reasoner, template: Template, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._template = template
        self._deadline = deadline
        self._columns = tuple(template.head.values())
        self._stored: ColumnFacts | None = None
        # For each most general query, its rows or more, and whether they are exactly its rows.
        self._tops: dict[Choice, tuple[set[Row], bool]] = {}

    def answers(self, order: Preorder[Choice]) -> Answers:
        self._drop_unshareable()
        tops = [choice for choice, parents in zip(order.members, order.parents, strict=True) if not parents]
        new = {top: self._pattern(top).with_constants() for top in tops if top not in self._tops}
        sieve = _Sieve(self._reasoner, self._template, order, self._columns, new.values(), self._deadline, self._stored)
        self._stored = sieve.matcher.stored
        self._run(new, sieve.matcher)
        found = {order.number[top]: self._tops[top] for top in tops}
        rows = sorted(set[Row]().union(*(some for some, _ in found.values())))
        known = {number: bit_set(map(some.__contains__, rows)) for number, (some, exact) in found.items() if exact}
        return Answers(rows, sieve.sift(rows, known), sieve.matcher.omissions)

    def few_values(
        self, variables: Iterable[Variable], own_rows: Sequence[Row], most: int
    ) -> dict[Variable, set[Term]]:
        """The values that variables take in the query as it is written, for those that take at most `most`."""
        whole = self._pattern(self._template.original)
        found: dict[Variable, set[Term]] = {}
        hidden: dict[Variable, Pattern] = {}
        for variable in variables:
            if variable in self._columns:
                found[variable] = set(map(itemgetter(self._columns.index(variable)), own_rows))
            elif own_rows:
                hidden[variable] = Pattern((variable,), whole.atoms, frozenset(self._columns))
        if hidden:
            self._drop_unshareable()
            forms = [form for pattern in hidden.values() for form in (pattern, pattern.with_constants())]
            matcher = Matcher(self._reasoner, forms, self._template.graphs, self._deadline, self._stored)
            self._stored = matcher.stored
            for variable, pattern in hidden.items():
                found[variable] = {term for (term,) in matcher.few_rows(pattern, most) or ()}
        return {variable: values for variable, values in found.items() if 0 < len(values) <= most}

    def _drop_unshareable(self) -> None:
        """The names of blank nodes depend on the reader, and each matcher has its own."""
        if self._stored and (self._stored.reader.blank_nodes or self._stored.reader.cuts):
            self._stored, self._tops = None, {}

    def _pattern(self, choice: Choice) -> Pattern:
        return Pattern(self._columns, self._template.atoms(choice))

    def _run(self, tops: Mapping[Choice, Pattern], matcher: Matcher) -> None:
        candidates = {top: matcher.candidates(pattern) for top, pattern in tops.items()}
        self._tops.update({top: (rows, False) for top, rows in candidates.items() if rows is not None})
        others = [top for top in tops if candidates[top] is None]
        exact = matcher.rows([tops[top] for top in others])
        self._tops.update({top: (rows, True) for top, rows in zip(others, exact, strict=True)})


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
    return bit_set(map(bool, answers))


class _Sieve:
    def __init__(
        self,
        reasoner: Reasoner,
        template: Template,
        order: Preorder[Choice],
        columns: Sequence[Variable],
        whole_queries: Iterable[Pattern],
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
        self.matcher = Matcher(reasoner, patterns, template.graphs, deadline, earlier)
        # By column, the blocks that are a class of it.
        self._classes: dict[tuple[Variable, ...], dict[Pattern, Concept]] = defaultdict(dict)
        for block in dict.fromkeys(block for blocks in self._blocks for block in blocks):
            if concept := self.matcher.class_in(block):
                self._classes[block.columns][block] = concept
        self._keys: dict[tuple[Variable, ...], list[Row]] = {}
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
        """Where one class of a column is due, all are decided, which costs little more."""
        batches = []
        for columns, classes in self._classes.items():
            if bits := reduce(or_, (untested.pop(block, 0) for block in classes)):
                terms = [term for (term,) in compress(self._projected(rows, columns), _flags(bits))]
                self.matcher.demand_classes(tuple(classes.values()), set(terms))
                batches.append((classes, bits, terms))
        keys = {block: self._projected(rows, block.columns) for block in untested}
        candidates = {block: dict.fromkeys(compress(keys[block], _flags(bits))) for block, bits in untested.items()}
        for block, passing in self.matcher.accepted(candidates).items():
            self._tested[block] |= untested[block]
            if passing:
                self._passed[block] |= bit_set(map(passing.__contains__, keys[block]))
        for classes, bits, terms in batches:
            for known, alike in _split(bits, self.matcher.classes(terms)):
                for block in (block for block, concept in classes.items() if concept in known):
                    self._passed[block] |= alike
            for block in classes:
                self._tested[block] |= bits

    def _projected(self, rows: list[Row], columns: tuple[Variable, ...]) -> list[Row]:
        if columns not in self._keys:
            places = [self._columns.index(column) for column in columns]
            self._keys[columns] = [tuple([row[place] for place in places]) for row in rows]
        return self._keys[columns]
