"""The stored facts, read a property at a time for whole sets of individuals.

A module describes each individual that it meets, which suits the few of a why-not question. The answers of a space
are thousands, and all are asked about the same few properties.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import filterfalse

from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.facts import Scan, Sources
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Atom, Term, Triple, is_blank, is_literal, is_unnameable
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.reasoner.module.module import FEW_LISTS, Module
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.sparql.text.pattern_text import union, values_clauses
from sparql_abduct.store.summary import Summary

# The store reads about this many triples of one property in the time that it takes to look up one individual.
_TRIPLES_A_LOOKUP = 2
_NONE = frozenset[Term]()
# Virtuoso fails to compile a UNION with a bare isBlank.
_IS_NAMED = "FILTER(IF(isBlank({}), 1, 0) = 0)"
# How ?o has the property ?s, and how it is the value of it, each with the marker that reports it.
_WAYS = ("?o ?s ?any", patterns.SUBJECT_OF), ("?any ?s ?o", patterns.OBJECT_OF)


class RoleColumn:
    """The links of one role that have been read so far, and the terms for which they are all known."""

    def __init__(self, role: Role, given: FactSet) -> None:
        self.role = role
        self.links = {term: frozenset(given.links(role, term)) for term in given.subjects(role)}
        self.holders = {*self.links}
        # The terms of which all links are known, and those of which it is known whether they have any.
        self.listed: set[Term] = set()
        self.tested: set[Term] = set()
        self.is_listed = self.is_tested = False

    def add(self, terms: Set[Term], targets: frozenset[Term]) -> None:
        """Links each term to each target. Terms with the same links share one set."""
        longer = {term: self.links[term] | targets for term in self.links.keys() & terms}
        self.links.update(dict.fromkeys(terms, targets))
        self.links.update(longer)
        self.holders.update(terms)

    def add_pairs(self, pairs: Iterable[tuple[Term, Term]]) -> None:
        lists: dict[Term, list[Term]] = defaultdict(list)
        for term, target in pairs:
            lists[term].append(target)
        self.links.update({term: self.links.get(term, _NONE).union(targets) for term, targets in lists.items()})
        self.holders.update(lists)

    def unlisted(self, terms: set[Term]) -> set[Term]:
        return set() if self.is_listed else self._askable(terms - self.listed)

    def untested(self, terms: set[Term]) -> set[Term]:
        return set() if self.is_tested else self._askable(terms - self.holders - self.tested)

    def _askable(self, terms: set[Term]) -> set[Term]:
        """Those of the terms that a request can tell more about.

        A blank node comes with all its links, and a literal has none of its own.
        """
        named = {term for term in terms if not is_blank(term) and not is_unnameable(term)}
        return named if is_inverse(self.role) else set(filterfalse(is_literal, named))


class ColumnFacts:
    """An implementation of `Facts` that reads the store a role at a time, and takes the same questions for sets.

    The summary only chooses how to ask.
    """

    def __init__(self, reader: Reader, ontology_facts: FactSet, summary: Summary | None) -> None:
        self.reader = reader
        self._given = ontology_facts
        self._summary = summary
        self._columns: dict[Role, RoleColumn] = {}
        self._scanner = Module(reader, ontology_facts)
        self._wants_scan = False
        self._lists: dict[Role, set[Term]] = defaultdict(set)
        self._tests: dict[Role, set[Term]] = defaultdict(set)
        self._samples: dict[tuple[Role, Term], float] = {}

    def build_on(self, earlier: "ColumnFacts") -> None:
        self._columns = earlier._columns

    def column(self, role: Role) -> RoleColumn:
        if role not in self._columns:
            self._columns[role] = RoleColumn(role, self._given)
        return self._columns[role]

    def has_at_most(self, role: Role, triples: int) -> bool:
        """Whether the summary shows that the role's property has at most so many triples."""
        return self._summary is not None and self._summary.properties.get(property_of(role), 0) <= triples

    def note(
        self,
        terms: set[Term],
        listed: Collection[Role],
        links: Mapping[tuple[Role, Term], set[Term]],
        holders: Mapping[Role, set[Term]],
    ) -> None:
        """Takes all links of the terms by the `listed` roles, and for other roles those of the terms that have one.

        `links` has the terms by a role and its value.
        """
        for (role, value), linked in links.items():
            self.column(role).add(linked, frozenset([value]))
            self.column(inverse(role)).add({value}, frozenset(linked))
        for role in listed:
            self.column(role).listed |= terms
        for role in *listed, *holders:
            self.column(role).tested |= terms
            self.column(role).holders.update(holders.get(role, ()))

    def want_links(self, role: Role, terms: set[Term]) -> bool:
        """Notes that all links of the terms by the role are wanted, and says whether any have to be fetched."""
        if missing := self.column(role).unlisted(terms):
            self._lists[role] |= missing
        return bool(missing)

    def want_presence(self, role: Role, terms: set[Term]) -> bool:
        """Notes the question whether each term has the role, and says whether any answer has to be fetched."""
        if missing := self.column(role).untested(terms):
            self._tests[role] |= missing
        return bool(missing)

    def types(self, individual: Term) -> frozenset[Term] | None:
        found = self.links(TYPE, individual)
        return None if found is None else frozenset(found)

    def has(self, role: Role, term: Term) -> bool | None:
        return None if self.want_presence(role, {term}) else term in self.column(role).holders

    def narrowed(self, roles: Sequence[Role], term: Term) -> Sequence[Role]:
        return roles

    def has_link(self, name: Term, subject: Term, value: Term) -> bool | None:
        if value in self.column(name).links.get(subject, ()):
            return True
        return None if self.column(inverse(name)).unlisted({value}) and self.want_links(name, {subject}) else False

    def links(self, role: Role, term: Term, enough: float = math.inf) -> Collection[Term] | None:
        column = self.column(role)
        found = column.links.get(term, ())
        if column.is_listed or term in column.listed or len(found) >= enough or not column.unlisted({term}):
            return found
        if enough == math.inf:
            self._lists[role].add(term)
        else:
            self._samples[role, term] = max(enough, self._samples.get((role, term), 0))
        return None

    def scan(self, sources: Sources, window: float) -> Scan | None:
        found = self._scanner.scan(sources, window)
        self._wants_scan |= found is None
        return found

    def vocabulary(self, classes: Sequence[Term], properties: Sequence[Term]) -> frozenset[Term]:
        return frozenset([*classes, *properties])

    def as_stored(self, fact: Atom) -> Sequence[Atom]:
        return [fact]

    def expect(self, individuals: Iterable[Term]) -> None:
        """Does nothing, since no column is read before it is asked for."""

    def fetch(self) -> None:
        """Reads all that is wanted, and records which columns are then known for which terms."""
        if self._wants_scan:
            self._fetch_scans()
        if len(self._samples) > FEW_LISTS:
            for role, term in self._samples:
                self._lists[role].add(term)
            self._samples.clear()
        # A small property is read whole, and a list answers the test for presence too.
        all_listed = {role for role, terms in self._lists.items() if self._is_small(role, terms)}
        tests = {
            role: terms - self._lists.get(role, set()) for role, terms in self._tests.items() if role not in all_listed
        }
        all_tested = {role for role, terms in tests.items() if terms and self._is_small(role, terms)}
        self._store(self.reader.read(list(self._request(tests, all_listed, all_tested))))
        self._mark_known(tests, all_listed, all_tested)
        for wants in self._lists, self._tests, self._samples:
            wants.clear()

    def _request(self, tests: Mapping[Role, set[Term]], all_listed: Set[Role], all_tested: Set[Role]) -> Iterator[str]:
        """The patterns for all that is wanted. The last two sets have the roles to read for every individual."""
        yield from (patterns.some_links(role, term, enough) for (role, term), enough in self._samples.items())
        yield from map(_all_links, sorted(all_listed))
        yield from map(_all_holders, sorted(all_tested))
        for names, is_backward, terms in _batches(self._lists, but=all_listed):
            yield from _links(names, is_backward, terms)
        for names, is_backward, terms in _batches(tests, but=all_tested):
            yield from _holders(names, is_backward, terms)

    def _mark_known(self, tests: Mapping[Role, set[Term]], all_listed: Set[Role], all_tested: Set[Role]) -> None:
        """Notes in each column for which terms the reply has settled it."""
        for (role, term), enough in self._samples.items():
            # A sample that falls short is the whole list.
            if len(self.column(role).links.get(term, ())) < enough:
                self._lists[role].add(term)
        for role in {*self._lists, *tests}:
            column = self.column(role)
            column.listed.update(self._lists.get(role, ()))
            column.tested.update(self._lists.get(role, ()), tests.get(role, ()))
            column.is_listed |= role in all_listed
            column.is_tested |= role in all_listed or role in all_tested

    def _fetch_scans(self) -> None:
        self._scanner.fetch()
        self._wants_scan = False
        stored = self._scanner.stored
        names = (TYPE, *self.reader.properties)
        self._store((s, name, o) for name in names for s in stored.subjects(name) for o in stored.links(name, s))

    def _is_small(self, role: Role, terms: Collection[Term]) -> bool:
        """Whether to read all triples of the property, which then settles it for every individual."""
        return property_of(role) != TYPE and self.has_at_most(role, _TRIPLES_A_LOOKUP * len(terms))

    def _store(self, triples: Iterable[Triple]) -> None:
        pairs: dict[Term, list[tuple[Term, Term]]] = defaultdict(list)
        for subject, name, value in triples:
            pairs[name].append((subject, value))
        for marker in patterns.SUBJECT_OF, patterns.OBJECT_OF:
            for name, holder in pairs.pop(marker, ()):
                self.column(patterns.role_marked_by(name, marker)).holders.add(holder)
        for name, found in pairs.items():
            self.column(name).add_pairs(found)
            self.column(inverse(name)).add_pairs((value, subject) for subject, value in found)


def _batches(wants: Mapping[Role, set[Term]], but: Collection[Role]) -> Iterator[tuple[list[Term], bool, list[Term]]]:
    """The properties that are asked of the same terms in the same direction, so that the terms are sent once."""
    names: dict[tuple[bool, frozenset[Term]], list[Term]] = defaultdict(list)
    for role, terms in wants.items():
        if role not in but:
            names[is_inverse(role), frozenset(terms)].append(property_of(role))
    return ((some, is_backward, sorted(terms)) for (is_backward, terms), some in names.items())


def _links(names: Sequence[Term], is_backward: bool, terms: Sequence[Term]) -> Iterator[str]:
    # An individual has few links of its own, and one pass over them is quicker than a look-up for each property.
    if len(names) > 1 and not is_backward:
        return (f"{values} ?s ?p ?o FILTER(?p IN ({', '.join(names)}))" for values in values_clauses("?s", terms))
    lists = values_clauses("?o" if is_backward else "?s", terms)
    return (f"{values} ?s {name} ?o BIND({name} AS ?p)" for values in lists for name in names)


def _holders(names: Sequence[Term], is_backward: bool, terms: Sequence[Term]) -> Iterator[str]:
    link, marker = _WAYS[is_backward]
    for values in values_clauses("?o", terms):
        yield f"{values} VALUES ?s {{ {' '.join(names)} }} FILTER EXISTS {{ {link} }} BIND({marker} AS ?p)"


def _all_links(role: Role) -> str:
    name = property_of(role)
    return f"?s {name} ?o {_IS_NAMED.format('?s' if role == name else '?o')} BIND({name} AS ?p)"


def _all_holders(role: Role) -> str:
    name = property_of(role)
    link, marker = _WAYS[role != name]
    holders = f"SELECT DISTINCT ?o WHERE {{ {link.replace('?s', name)} {_IS_NAMED.format('?o')} }}"
    return f"{{ {holders} }} BIND({name} AS ?s) BIND({marker} AS ?p)"


def roles_of(individuals: Sequence[Term]) -> Iterator[str]:
    """Patterns for the properties that link each individual to another, and another to it."""
    for values in values_clauses("?o", individuals):
        yield union(
            f"{{ SELECT DISTINCT ?s ?o WHERE {{ {values} {link} FILTER(!isLiteral(?any)) }} }} BIND({marker} AS ?p)"
            for link, marker in _WAYS
        )
