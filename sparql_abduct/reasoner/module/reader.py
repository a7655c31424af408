"""The sending of a module's CONSTRUCT requests, as triples whose terms mean the same in every round."""

from collections.abc import Iterable, Mapping, Sequence

from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.reasoner.module.blank_nodes import BlankNodeGroups, BlankNodeTraversal, has_blank
from sparql_abduct.reasoner.module.spellings import Spellings
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import MOST_CHARACTERS, in_batches, union
from sparql_abduct.store.base import CutReply, Store
from sparql_abduct.store.embedded import EmbeddedStore

# Stores compile a long UNION slowly.
_MOST_PATTERNS = 64
_CHARACTERS_WHEN_EMBEDDED = 400_000
_LONGEST_BLANK_PATH = 16


class Reader:
    """One question's access to the store's triples.

    It batches patterns into requests, names blank nodes, and notes the replies that were cut.
    """

    def __init__(
        self, store: Store, graphs: Sequence[str], deadline: Deadline, properties: Iterable[Term] = ()
    ) -> None:
        """Sets up a reader of the graphs. `properties` are those that the question's rules read."""
        self.deadline = deadline
        self._followed = frozenset(properties)
        self.properties = sorted(self._followed)
        # Why some replies were not whole.
        self.cuts: dict[str, None] = {}
        self.blank_nodes: dict[Term, tuple[Triple, ...]] = {}
        self._store = store
        self._graphs = graphs
        self._spellings = Spellings(self.construct)

    def keep_spelling(self, terms: Iterable[Term]) -> None:
        """Makes replies have these literals wherever the store matches them, however it spells them."""
        self._spellings.keep(terms)

    def read(self, request: Sequence[str], scans: Mapping[Sources, float] | None = None) -> list[Triple]:
        """The triples of the patterns. `scans` names those among them, to find their blank nodes again."""
        triples: dict[Triple, None] = {}
        characters = _CHARACTERS_WHEN_EMBEDDED if isinstance(self._store, EmbeddedStore) else MOST_CHARACTERS
        for part in map(union, in_batches(request, _MOST_PATTERNS, characters)):
            reply = self.construct(part)
            if any(map(has_blank, reply)):
                reply = self._with_named_blanks(part, BlankNodeTraversal(reply, scans or {}, self._followed))
            triples.update(dict.fromkeys(reply))
        return self._spellings.respelt(list(triples))

    def construct(self, pattern: str) -> list[Triple]:
        try:
            return self._store.construct(pattern, self.deadline, self._graphs)
        except CutReply as cut:
            self.cuts[str(cut)] = None
            return list(cut.triples)

    def _with_named_blanks(self, pattern: str, traversal: BlankNodeTraversal) -> list[Triple]:
        for _ in range(_LONGEST_BLANK_PATH):
            reply = self.construct(union([pattern, *traversal.request()]))
            if not traversal.go_further(reply):
                break
        else:
            self.cuts[f"A path of more than {_LONGEST_BLANK_PATH} blank nodes was not followed to its end."] = None
        names, described = BlankNodeGroups(reply, self._followed).named()
        self.blank_nodes.update(described)
        renamed = ((names.get(subject, subject), name, names.get(value, value)) for subject, name, value in reply)
        return [triple for triple in renamed if not has_blank(triple) and triple[1] != patterns.DESCRIBED]
