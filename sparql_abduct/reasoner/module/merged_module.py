"""A module in which the names that owl:sameAs ties are one individual."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, product

from sparql_abduct.logic.atoms import arity_of, predicate_of, terms_of
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.facts import Scan, Sources
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import SAME_AS, TYPE, Atom, Term, can_be_named, is_blank, is_iri
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.module.reader import Reader


class MergedModule(Module):
    """A module under owl:sameAs.

    Any name of an individual has the facts of all its names, and replies use one of them: its representative.
    The first request also asks whether the data has owl:sameAs at all. If not, this is a plain module.
    """

    def __init__(
        self,
        reader: Reader,
        ontology_facts: FactSet,
        preferred: Iterable[Term],
        foremost: Iterable[Term] = (),
        *,
        lists_classes: bool = False,
    ) -> None:
        """Starts an empty module.

        Of an individual's names, the first among `preferred` stands for it, or else the first in the alphabet.
        """
        super().__init__(reader, ontology_facts, foremost, lists_classes=lists_classes)
        # None until the store has said.
        self.merges: bool | None = True if ontology_facts.subjects(SAME_AS) else None
        self._ranks = {term: rank for rank, term in enumerate(dict.fromkeys(preferred))}
        self._names: dict[Term, tuple[Term, ...]] = {}

    def fetch(self) -> None:
        if self.has_wants:
            self._may_merge()
        super().fetch()

    def _may_merge(self) -> bool:
        if self.merges is None and (used := self.vocabulary((), (SAME_AS,))) is not None:
            self.merges = bool(used)
        return self.merges is not False

    def _names_at_hand(self, term: Term) -> tuple[Term, ...] | None:
        """All the individual's names, the representative first."""
        if not is_iri(term) or not self._may_merge():
            return (term,)
        if self.merges is None:
            return None
        if term not in self._names:
            found, is_whole = [term], True
            for name in found:
                for role in SAME_AS, inverse(SAME_AS):
                    others = super().links(role, name)
                    is_whole &= others is not None
                    found += [other for other in others or () if is_iri(other) and other not in found]
            if not is_whole:
                return None
            found.sort(key=lambda name: (self._ranks.get(name, math.inf), not can_be_named(name), name))
            self._names.update(dict.fromkeys(found, tuple(found)))
        return self._names[term]

    def _representatives_at_hand(self, terms: Iterable[Term]) -> dict[Term, None] | None:
        groups = list(map(self._names_at_hand, terms))
        return None if None in groups else {names[0]: None for names in filter(None, groups)}

    def names(self, terms: Collection[Term]) -> dict[Term, tuple[Term, ...]]:
        """For each of the terms that has other names: all of them, the representative first. Waits for the store."""
        while self._may_merge() and self._representatives_at_hand(terms) is None:
            self.fetch()
        return {term: names for term in terms if len(names := self._names.get(term, ())) > 1} if self.merges else {}

    def representatives(self, terms: Collection[Term]) -> dict[Term, Term]:
        """For each of the terms that another name stands for, that name. Waits for the store."""
        return {term: names[0] for term, names in self.names(terms).items() if names[0] != term}

    def has(self, role: Role, term: Term) -> bool | None:
        if self.merges is False:
            return super().has(role, term)
        names = self._names_at_hand(term)
        return _any([Module.has(self, role, name) for name in names or [term]], is_whole=names is not None)

    def narrowed(self, roles: Sequence[Role], term: Term) -> Sequence[Role] | None:
        if self.merges is False or len(roles) <= patterns.MOST_LISTED:
            return super().narrowed(roles, term)
        names = self._names_at_hand(term)
        lists = [Module.narrowed(self, roles, name) for name in names or [term]]
        return None if names is None or None in lists else list(dict.fromkeys(chain(*filter(None, lists))))

    def has_link(self, name: Term, subject: Term, value: Term) -> bool | None:
        if self.merges is False:
            return super().has_link(name, subject, value)
        subjects, values = self._names_at_hand(subject), self._names_at_hand(value)
        pairs = product(subjects or [subject], values or [value])
        return _any([Module.has_link(self, name, *pair) for pair in pairs], is_whole=bool(subjects and values))

    def links(self, role: Role, term: Term, enough: float = math.inf) -> Collection[Term] | None:
        if self.merges is False or is_blank(term) or not self._may_merge():
            return super().links(role, term, enough)
        names = self._names_at_hand(term)
        lists = [Module.links(self, role, name, enough) for name in names or [term]]
        if names is None or None in lists:
            return None
        found = dict.fromkeys(other for some in filter(None, lists) for other in some)
        merged = found if role == TYPE else self._representatives_at_hand(found)
        if merged is not None and len(merged) < enough <= len(found):
            # A sample may have shrunk to what looks like the whole list.
            return self.links(role, term)
        return merged

    def scan(self, sources: Sources, window: float) -> Scan | None:
        may_merge, found = self._may_merge(), super().scan(sources, window)
        if found is None or not may_merge:
            return found
        members = {source: self._representatives_at_hand(terms) for source, terms in found.members.items()}
        if None in members.values():
            return None
        return Scan({source: list(terms or ()) for source, terms in members.items()}, found.is_whole)

    def as_stored(self, fact: Atom) -> Sequence[Atom]:
        terms = terms_of(fact)
        for ends in product(*(self._names.get(term, [term]) for term in terms)) if self.merges else ():
            stored: Atom = (predicate_of(fact), *ends)
            if self._is_stored(stored):
                return [stored, *(link for pair in zip(terms, ends, strict=True) for link in self._ties(*pair))]
        return [fact]

    def _is_stored(self, fact: Atom) -> bool:
        name, ends = predicate_of(fact), terms_of(fact)
        link = (TYPE, *ends, name) if arity_of(fact) == 1 else (name, *ends)
        return self.stored.has_link(*link) or self._given.has_link(*link)

    def _ties(self, start: Term, end: Term) -> list[Atom]:
        """A shortest way by owl:sameAs from one name to another."""
        ways: dict[Term, list[Atom]] = {start: []}
        for name in (pending := [start]):
            for other in self._names.get(start, ()):
                links = [link for link in ((SAME_AS, name, other), (SAME_AS, other, name)) if self._is_stored(link)]
                if links and other not in ways:
                    ways[other] = [*ways[name], links[0]]
                    pending.append(other)
        return ways[end]


def _any(replies: Sequence[bool | None], *, is_whole: bool) -> bool | None:
    return True if any(replies) else False if is_whole and None not in replies else None
