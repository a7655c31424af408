"""Sends a module's requests, and turns the replies into triples whose terms mean the same in every round."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

import pyoxigraph

from sparql_abduct.deadline import Deadline
from sparql_abduct.store import fetch_patterns as patterns
from sparql_abduct.store.base import CutReply, Store
from sparql_abduct.store.blank_nodes import BlankGroups, has_blank
from sparql_abduct.terms import ABD, Term, Triple, is_literal

# Stores cap the text of a query, and compile a long UNION slowly.
_MOST_CHARACTERS = 400_000
_MOST_PATTERNS = 64
_BLANK_DEPTHS = (0, 2, 6, 14)


class Reader:
    def __init__(
        self, store: Store, graphs: Sequence[str], deadline: Deadline, properties: Iterable[Term] = ()
    ) -> None:
        """`properties` are those that the question's rules read."""
        self.deadline = deadline
        self.properties = sorted(properties)
        self.requests = 0
        # Why some replies were not whole.
        self.cuts: dict[str, None] = {}
        self.blank_nodes: dict[Term, tuple[Triple, ...]] = {}
        self._store = store
        self._graphs = graphs
        self._spellings: dict[Term, Term] = {}

    def keep_spelling(self, terms: Iterable[Term]) -> None:
        """Stores answer 1.50 with 1.5. Replies will spell these values as they are spelt here."""
        self._spellings.update({_by_value(term): term for term in terms if is_literal(term) and term[-1] == ">"})

    def read(self, request: Sequence[str]) -> list[Triple]:
        triples: dict[Triple, None] = {}
        for part in _parts(request):
            reply = self.construct(part)
            triples.update(dict.fromkeys(self._with_named_blanks(part) if any(map(has_blank, reply)) else reply))
        return [self._respelt(triple) for triple in triples] if self._spellings else list(triples)

    def construct(self, pattern: str) -> list[Triple]:
        self.requests += 1
        try:
            return self._store.construct(pattern, self.deadline, self._graphs)
        except CutReply as cut:
            self.cuts[str(cut)] = None
            return list(cut.triples)

    def _with_named_blanks(self, pattern: str) -> list[Triple]:
        for depth in _BLANK_DEPTHS:
            reply = self.construct(
                patterns.union([pattern, patterns.blank_surroundings(pattern, self.properties, depth)])
            )
            groups = BlankGroups(reply, self.properties)
            if groups.are_within(depth):
                break
        else:
            self.cuts[f"The data has a path of more than {depth} blank nodes, which was not followed further."] = None
        names, described = groups.named()
        self.blank_nodes.update(described)
        renamed = ((names.get(subject, subject), name, names.get(value, value)) for subject, name, value in reply)
        return [triple for triple in renamed if not has_blank(triple)]

    def _respelt(self, triple: Triple) -> Triple:
        subject, name, value = triple
        is_typed = is_literal(value) and value[-1] == ">"
        return (subject, name, self._spellings.get(_by_value(value), value)) if is_typed else triple


def _parts(request: Sequence[str]) -> Iterator[str]:
    batch: list[str] = []
    for pattern in request:
        if len(batch) == _MOST_PATTERNS or (batch and sum(map(len, batch)) + len(pattern) > _MOST_CHARACTERS):
            yield patterns.union(batch)
            batch = []
        batch.append(pattern)
    if batch:
        yield patterns.union(batch)


@lru_cache(maxsize=1 << 14)
def _by_value(literal: Term) -> Term:
    """The literal as a store that keeps values, not spellings, gives it back."""
    store = pyoxigraph.Store()
    store.load(f"<{ABD}s> <{ABD}p> {literal} .", pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    return str(next(iter(store)).object)
