"""The answers of every query of a space, as bit sets over one list of rows. Only the most general queries are run."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from operator import itemgetter
from typing import NamedTuple

from sparql_abduct.logic.terms import Term, Variable
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.exploration.answer_sets import AnswerSets
from sparql_abduct.questions.exploration.bit_sets import bit_set, flags_of
from sparql_abduct.questions.exploration.matching import BatchMatcher
from sparql_abduct.questions.exploration.preorder import Preorder
from sparql_abduct.questions.exploration.space_query import SpaceQuery
from sparql_abduct.questions.exploration.template import Template, VariantChoice
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.reasoner.module.column_facts import ColumnFacts
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline


class SpaceAnswers(NamedTuple):
    """The answers of all queries of a space: one list of rows, and a bit set over it for each query."""

    rows: list[Row]
    # By the number that the order gives a query, the positions of its rows.
    of: list[int]
    omissions: tuple[Omission, ...]

    def rows_of(self, number: int) -> list[Row]:
        return list(compress(self.rows, flags_of(self.of[number])))


class SpaceCompiler:
    """The computation of the answers of a template's queries.

    What one call has read of the store, the next does not read again.
    """

    def __init__(self, reasoner: Reasoner, template: Template, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._template = template
        self._deadline = deadline
        self._columns = tuple(template.head.values())
        self._stored: ColumnFacts | None = None
        # For each most general query, its rows or more, and whether they are exactly its rows.
        self._tops: dict[VariantChoice, tuple[set[Row], bool]] = {}

    def answers(self, order: Preorder[VariantChoice]) -> SpaceAnswers:
        """The answers of each query of the order."""
        self._drop_unshareable()
        tops = [choice for choice, parents in zip(order.members, order.parents, strict=True) if not parents]
        new = {top: self._pattern(top).with_constants() for top in tops if top not in self._tops}
        answer_sets = AnswerSets(
            self._reasoner, self._template, order, self._columns, new.values(), self._deadline, self._stored
        )
        self._stored = answer_sets.matcher.stored
        self._run(new, answer_sets.matcher)
        found = {order.number[top]: self._tops[top] for top in tops}
        rows = sorted(set[Row]().union(*(some for some, _ in found.values())))
        known = {number: bit_set(map(some.__contains__, rows)) for number, (some, exact) in found.items() if exact}
        return SpaceAnswers(rows, answer_sets.answers_among(rows, known), answer_sets.matcher.omissions)

    def few_values(
        self, variables: Iterable[Variable], own_rows: Sequence[Row], most: int
    ) -> dict[Variable, set[Term]]:
        """The values that variables take in the query as it is written, for those that take at most `most`."""
        whole = self._pattern(self._template.original)
        found: dict[Variable, set[Term]] = {}
        hidden: dict[Variable, SpaceQuery] = {}
        for variable in variables:
            if variable in self._columns:
                found[variable] = set(map(itemgetter(self._columns.index(variable)), own_rows))
            elif own_rows:
                hidden[variable] = SpaceQuery((variable,), whole.atoms, frozenset(self._columns))
        if hidden:
            self._drop_unshareable()
            forms = [form for pattern in hidden.values() for form in (pattern, pattern.with_constants())]
            matcher = BatchMatcher(self._reasoner, forms, self._template.graphs, self._deadline, self._stored)
            self._stored = matcher.stored
            for variable, pattern in hidden.items():
                found[variable] = {term for (term,) in matcher.few_rows(pattern, most) or ()}
        return {variable: values for variable, values in found.items() if 0 < len(values) <= most}

    def _drop_unshareable(self) -> None:
        """Forgets what was read, if it has blank nodes or was cut.

        The names of blank nodes depend on the reader, and each matcher has its own.
        """
        if self._stored and (self._stored.reader.blank_nodes or self._stored.reader.cuts):
            self._stored, self._tops = None, {}

    def _pattern(self, choice: VariantChoice) -> SpaceQuery:
        return SpaceQuery(self._columns, self._template.atoms(choice))

    def _run(self, tops: Mapping[VariantChoice, SpaceQuery], matcher: BatchMatcher) -> None:
        candidates = {top: matcher.candidates(pattern) for top, pattern in tops.items()}
        self._tops.update({top: (rows, False) for top, rows in candidates.items() if rows is not None})
        others = [top for top in tops if candidates[top] is None]
        exact = matcher.rows([tops[top] for top in others])
        self._tops.update({top: (rows, True) for top, rows in zip(others, exact, strict=True)})
