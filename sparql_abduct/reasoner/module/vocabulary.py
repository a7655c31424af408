"""The vocabulary of a module: which of a program's classes and properties the data uses at all."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.module import fetch_patterns as patterns

_TRIPLES_OF_SMALL_DATA = 5_000


class UsedNames:
    """The questions about names in use, and their answers.

    A few names are asked for one by one. Many are looked for among the triples of small data. Large data is taken to
    use them all, as it mostly does.
    """

    def __init__(self, *, lists_classes: bool, expects_many: bool) -> None:
        """With `expects_many`, the first request reads the names of small data before anyone has asked."""
        self._lists_classes = lists_classes
        self._reads_data = expects_many
        # None until the store has said.
        self._is_small: bool | None = None
        self._used: set[Term] = set()
        self._asked_classes: set[Term] = set()
        self._asked_properties: set[Term] = set()
        self._classes: dict[Term, None] = {}
        self._properties: dict[Term, None] = {}
        self.is_wanted = False

    def among(self, classes: Sequence[Term], properties: Sequence[Term]) -> frozenset[Term] | None:
        """Those that the data uses, and perhaps more of them. None until the next request has its reply."""
        taken: list[Term] = []
        is_known = True
        for names, asked, wanted, is_listed in (
            (classes, self._asked_classes, self._classes, self._lists_classes),
            (properties, self._asked_properties, self._properties, False),
        ):
            unasked = [] if self._is_small else [name for name in names if name not in asked]
            if is_listed or len(unasked) <= patterns.MOST_LISTED:
                wanted.update(dict.fromkeys(unasked))
                is_known &= not unasked
            elif self._is_small is None:
                self._reads_data, is_known = True, False
            else:
                taken += unasked
        self.is_wanted |= not is_known
        return frozenset([*self._used.intersection([*classes, *properties]), *taken]) if is_known else None

    def lacks_property(self, name: Term) -> bool:
        """Whether the replies so far show that no triple has the property."""
        return name not in self._used and (bool(self._is_small) or name in self._asked_properties)

    def request(self) -> Iterator[str]:
        yield from patterns.names_in_use(list(self._classes), list(self._properties))
        if self._reads_data:
            yield from patterns.first_names(_TRIPLES_OF_SMALL_DATA)

    def record(self, used: Iterable[Term], stopped: Collection[Term]) -> None:
        """Notes the outcome of the last request, given the tags of the patterns that stopped at their bound."""
        self._used.update(used)
        self._asked_classes.update(self._classes)
        self._asked_properties.update(self._properties)
        if self._reads_data:
            self._is_small = patterns.IN_USE not in stopped
        self._classes, self._properties, self._reads_data, self.is_wanted = {}, {}, False, False
