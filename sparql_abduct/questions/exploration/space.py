"""A compiled query space. Nothing here reads the store."""

import hashlib
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

from sparql_abduct.errors import InputError
from sparql_abduct.questions.exploration.bit_sets import positions
from sparql_abduct.questions.exploration.compilation import SpaceAnswers
from sparql_abduct.questions.exploration.label_cache import LabelCache
from sparql_abduct.questions.exploration.preorder import Preorder
from sparql_abduct.questions.exploration.rendering import as_sparql
from sparql_abduct.questions.exploration.result import AnswerRow
from sparql_abduct.questions.exploration.template import Template, VariantChoice
from sparql_abduct.runtime.deadline import Deadline

# Measured roughly: a query's choice, id, parents and text, and a row with its label.
_BYTES_A_QUERY = 1_500
_BYTES_A_ROW = 300


@lru_cache(maxsize=4096)
def id_of(choice: VariantChoice) -> str:
    """A short name for a query of a space, which is the same in every process."""
    return hashlib.blake2b(" ".join(choice).encode(), digest_size=6).hexdigest()


class QuerySpace:
    """All queries that a template gives, ordered from general to specific, with the answers of each."""

    def __init__(
        self,
        template: Template,
        order: Preorder[VariantChoice],
        answers: SpaceAnswers,
        warnings: Sequence[str],
        seconds: float,
    ) -> None:
        self.template = template
        self.order = order
        self.warnings = tuple(warnings)
        self.seconds = seconds
        self.labels = LabelCache(template.graphs)
        self._compiled = time.monotonic()
        self._answers = answers
        self._by_id = {id_of(choice): choice for choice in order.number}
        self._texts: dict[VariantChoice, str] = {}
        self._by_text: dict[str, VariantChoice] = {}
        alike: dict[int, int] = defaultdict(int)
        for number, bits in enumerate(answers.of):
            alike[bits] |= 1 << number
        self._alike = [alike[bits] for bits in answers.of]
        self.bytes = sum(map(sys.getsizeof, [*alike, *alike.values(), *order.up, *order.down]))
        self.bytes += _BYTES_A_QUERY * len(order.number) + _BYTES_A_ROW * len(answers.rows) * len(template.head)

    @property
    def age(self) -> float:
        return time.monotonic() - self._compiled

    def answers(self, choice: VariantChoice) -> int:
        return self._answers.of[self.order.number[choice]]

    def sample(self, answers: int, size: int) -> tuple[AnswerRow, ...]:
        rows, names = self._answers.rows, self.template.head
        return tuple([dict(zip(names, rows[at], strict=True)) for at in islice(positions(answers), size)])

    def neighbours(self, choice: VariantChoice) -> dict[str, list[VariantChoice]]:
        """The nearest narrower, broader, tightest and loosest queries.

        This is Definition 4 of Andreşel et al., with one query for each set of equivalent ones.
        """
        order = self.order
        number = order.number[choice]
        up, down, alike = order.up[number] ^ 1 << number, order.down[number] ^ 1 << number, self._alike[number]
        found = {
            "narrower": order.highest(down & ~alike),
            "broader": order.lowest(up & ~alike),
            "tightest": order.lowest(down & alike),
            "loosest": order.highest(up & alike),
        }
        return {name: [order.members[each] for each in numbers] for name, numbers in found.items()}

    def text(self, choice: VariantChoice) -> str:
        if choice not in self._texts:
            text = as_sparql(self.template, choice)
            self._by_text.setdefault(" ".join(text.split()), choice)
            self._texts[choice] = text
        return self._texts[choice]

    def find(self, name: str, deadline: Deadline) -> VariantChoice:
        """The query with this id or text."""
        name = " ".join(name.split())
        if name in self._by_id:
            return self._by_id[name]
        for choice in self.order.number if "{" in name else ():
            if name in self._by_text:
                break
            deadline.check()
            self.text(choice)
        if name not in self._by_text:
            raise InputError(
                "The option at names no query of this space. Give the id or the query of an entry, with the same"
                " query, marks and axioms as before. If the data has changed since, start again without at."
            )
        return self._by_text[name]
