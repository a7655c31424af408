"""A bounded sample of the store around a question, in all graphs."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import accumulate, filterfalse, islice
from operator import itemgetter
from typing import TypeVar

from sparql_abduct.evidence.names.labels import READABLE
from sparql_abduct.evidence.names.wikibase import is_entity, leads_to_statements
from sparql_abduct.evidence.samples import Lookup, read_sample
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import (
    STORED_BLANK,
    TYPE,
    Term,
    Triple,
    can_be_named,
    is_blank,
    is_iri,
    is_literal,
    is_unnameable,
)
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.owl.vocabulary import LABEL
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.values.equality import stored_form
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.sparql.text.pattern_text import MOST_CHARACTERS

T = TypeVar("T")

MOST_DESCRIBED = 12

_MOST_LOOKUPS = 48
_FEW_TERMS = 6
_FOLLOWED_A_LOOKUP, _DESCRIBED_A_LOOKUP = 400, 40
# The triples read for each term of a look-up, and for all of them.
_TRIPLES_A_TERM, _INCOMING_A_TERM, _TRIPLES_A_LOOKUP = 200, 40, 2000
# In the place of a role: every link from a term, and every link to it.
_OUTGOING, _INCOMING = "*", "^*"
# Also in that place: a term's links by property, for when they are too many to read, and its labels.
_BY_PROPERTY, _LABELS = "*/", "*@"
_TRIPLES_BY_PROPERTY, _TERMS_BY_PROPERTY = 600, 12
_LONGEST_BATCH = 20_000


@kept_by_owner
def _asserted_facts(ontology: Ontology) -> dict[Term, list[Triple]]:
    """The facts in the ontology's files, by each of their ends."""
    found = defaultdict(list)
    for fact in ontology.facts:
        found[fact[0]].append(fact)
        found[fact[2]].append(fact)
    return dict(found)


class Neighbourhood:
    """The triples that have been sampled around a question, indexed by their ends, with the graphs that hold them.

    Reading never waits. What is not there yet is noted and counted in `misses`, and `fetch` asks for it all at once.
    """

    def __init__(self, reasoner: Reasoner, surveyor: Surveyor) -> None:
        self._reasoner = reasoner
        self._surveyor = surveyor
        self._links: dict[Term, dict[Role, dict[Term, None]]] = defaultdict(lambda: defaultdict(dict))
        # For each term and role that was read, whether the reply was whole.
        self._read: dict[tuple[Term, Role], bool] = {}
        # The terms whose first links filled a reply, and the properties of which one has too many values to be read.
        self._hubs: set[Term] = set()
        self._crowded: set[tuple[Term, Term]] = set()
        self._replies: dict[Lookup, list[Triple]] = {}
        # The links to blank nodes, with the look-up that found them. It is sent again if they are followed.
        self._hidden: dict[tuple[Term, Role], Lookup] = {}
        self._wanted_links: dict[Role, dict[Term, None]] = defaultdict(dict)
        self._wanted: dict[Lookup, None] = {}
        self._graph_names: dict[Term, bool | None] = {}
        self._seen_graphs: set[Term] = set()
        self._asserted = _asserted_facts(reasoner.ontology)
        self._met: set[Term] = set()
        # The triples that the ontology's files gave, which the store need not have.
        self._from_files: set[Triple] = set()
        self.fetches = 0
        # The graphs in which each triple was seen. None is the default graph.
        self.graphs: dict[Triple, set[Term | None]] = defaultdict(set)
        # By property, the number of triples that were seen.
        self.uses: Counter[Term] = Counter()
        self.terms: set[Term] = set()
        # The individuals of which abduction looked for facts and found none.
        self.unseen: set[Term] = set()

    @property
    def misses(self) -> int:
        """How often a read has found nothing yet, here or among the surveys."""
        return self._surveyor.misses

    def follow(self, terms: Iterable[Term], role: Role) -> bool:
        """Asks for the terms' links by the role. False if some have more than were read."""
        is_whole = True
        for term in terms:
            if term in self._asserted:
                self._add_asserted(term)
            if (term, role) in self._hidden:
                self.look_up(self._hidden[term, role]._replace(opens_blanks=True))
            is_nameless = is_blank(term) or is_unnameable(term)
            if is_nameless or (is_literal(term) and not is_inverse(role)) or self._is_described(term, role):
                continue
            if (term, role) in self._read:
                is_whole &= self._read[term, role]
            else:
                self._wanted_links[role][term] = None
                self._surveyor.misses += 1
        return is_whole

    def describe(self, terms: Collection[Term], *, incoming: bool = True) -> None:
        """Asks for the terms' links by any role."""
        self.follow([term for term in terms if not is_entity(term)], _OUTGOING)
        if large := [term for term in terms if term in self._hubs or is_entity(term)]:
            self.follow(large, _BY_PROPERTY)
            self.follow(large, _LABELS)
        if incoming:
            self.follow(terms, _INCOMING)

    def name(self, terms: Collection[Term]) -> None:
        """Asks for the links that say what the terms are called, and perhaps for more."""
        self.follow(filter(is_entity, terms), _LABELS)
        self.describe([term for term in terms if not is_entity(term)], incoming=False)

    def roles(self, term: Term) -> list[Role]:
        """The roles that the term was seen to have, but for those that lead to Wikibase's statements."""
        roles = self.links(term)
        return [role for role in roles if not leads_to_statements(role)] if is_entity(term) else list(roles)

    def is_cut(self, term: Term) -> bool:
        """Whether the term has more links than a description reads."""
        return is_entity(term) or any(self._read.get((term, each)) is False for each in (_OUTGOING, _INCOMING))

    def look_up(self, lookup: Lookup) -> list[Triple]:
        if lookup not in self._replies:
            self._wanted[lookup] = None
            self._surveyor.misses += 1
        found = self._replies.get(lookup, [])
        if not lookup.opens_blanks and not lookup.containing and lookup.limit > 1 and any(map(_has_blank, found)):
            return self.look_up(lookup._replace(opens_blanks=True))
        return found

    def roles_between(
        self, terms: Sequence[Term], others: Sequence[Term], *, incoming: bool = True
    ) -> dict[Term, list[Role]]:
        """For each of the terms, the roles by which one link leads from it to any of the others."""
        for subjects, objects in [(terms, others), (others, terms)][: 1 + incoming]:
            unread = tuple(each for each in subjects if can_be_named(each) and not self._shows_links(each, objects))
            if unread and objects:
                self.look_up(Lookup(_TRIPLES_A_LOOKUP, unread, (), tuple(objects)))

        def joins(term: Term, role: Role) -> bool:
            return (incoming or not is_inverse(role)) and any(each in self._links[term][role] for each in others)

        return {term: sorted(role for role in self.roles(term) if joins(term, role)) for term in terms}

    def _shows_links(self, term: Term, values: Sequence[Term]) -> bool:
        """Whether the term's description has all its links to the values."""
        if self._read.get((term, _OUTGOING)):
            return True
        unread = (
            each for role in self.links(term) if (term, role) in self._crowded for each in self._links[term][role]
        )
        return bool(self._read.get((term, _BY_PROPERTY))) and all(map(is_iri, values)) and all(map(is_literal, unread))

    def has_graph(self, name: Term) -> bool:
        self._surveyor.misses += self._graph_names.setdefault(name, None) is None
        return bool(self._graph_names[name])

    @property
    def graph_names(self) -> list[Term]:
        """The named graphs in which a triple was seen."""
        return sorted(self._seen_graphs)

    def is_stored(self, triple: Triple) -> bool:
        """Whether a reply showed the triple in the default graph."""
        return None in self.graphs.get(triple, ()) and triple not in self._from_files

    def has_seen(self, term: Term) -> bool:
        """Whether a reply showed the term at an end of a triple of the default graph."""
        return any(
            self.is_stored(fact_of(term, role, each)) for role, some in self.links(term).items() for each in some
        )

    def is_absent(self, triple: Triple) -> bool:
        """Whether all such links of the subject were read, and the default graph lacks this one."""
        subject, name, value = triple
        return self.has_all(subject, name) and is_iri(value) and None not in self.graphs.get(triple, ())

    def has_all(self, term: Term, role: Role) -> bool:
        """Whether all of the term's links by the role were read."""
        return bool(self._read.get((term, role))) or self._is_described(term, role)

    def _is_described(self, term: Term, role: Role) -> bool:
        """Whether the term's description has all its links by the role."""
        if self._read.get((term, _INCOMING if is_inverse(role) else _OUTGOING)):
            return True
        if not is_iri(role) or not self._read.get((term, _BY_PROPERTY)) or (term, role) in self._crowded:
            return False
        # Where the description of an entity has no such link, there may yet be statements or strings.
        return not is_entity(term) or (role in self.links(term) and not leads_to_statements(role))

    def links(self, term: Term) -> Mapping[Role, Collection[Term]]:
        return self._links.get(term, {})

    def neighbours(self, term: Term, role: Role) -> Collection[Term]:
        links = self._links.get(term)
        return links[role] if links and role in links else ()

    def adopt(self, module: Module, graph: Term | None, individuals: Iterable[Term]) -> None:
        """Takes over a few of the facts that abduction has read, so that the first request can look further."""
        terms = {term for term in individuals if module.has_met(term)}
        asked = set(terms)
        for _ in range(2):
            facts = [
                fact_of(term, role, other)
                for term in sorted(terms)[:MOST_DESCRIBED]
                for role in (TYPE, inverse(TYPE), *module.stored.roles_of(term))
                for other in islice(module.stored.links(role, term), MOST_DESCRIBED)
                if not other.startswith(STORED_BLANK)
            ]
            for fact in sorted(facts):
                self._add(fact, graph)
            terms = {end for subject, name, value in facts if name != TYPE for end in (subject, value)} - terms
        self.unseen |= asked - self.terms

    def fetch(self) -> None:
        """Sends one request for all that was missed."""
        covered = {
            self._lookup(terms, role): (terms, role)
            for role, wanted in self._wanted_links.items()
            for terms in _batches(list(wanted), role)
        }
        lookups = list(dict.fromkeys([*self._wanted, *covered]))[:_MOST_LOOKUPS]
        del lookups[max(bisect(list(accumulate(each.length for each in lookups)), MOST_CHARACTERS), 1) :]
        names = [name for name, exists in self._graph_names.items() if exists is None]
        self._wanted.clear()
        self._wanted_links.clear()
        replies = self._send(lookups, names) if lookups or names else {}
        self._surveyor.send()
        self._replies |= replies
        for lookup in replies.keys() & covered.keys():
            terms, role = covered[lookup]
            self._read |= {(term, role): len(replies[lookup]) < lookup.limit for term in terms}
            if role == _OUTGOING and len(replies[lookup]) >= lookup.limit:
                links = Counter(subject for subject, _, _ in replies[lookup])
                self._hubs.update(terms if max(links.values()) >= _TRIPLES_A_TERM else ())

    def awaiting(self, question: Callable[[], T]) -> T:
        """The answer to a question that reads the sample, once nothing that it needs is missing."""
        while True:
            misses, answer = self.misses, question()
            if misses == self.misses:
                return answer
            self.fetch()

    def _lookup(self, terms: tuple[Term, ...], role: Role) -> Lookup:
        if role == _BY_PROPERTY:
            return Lookup(len(terms) * _TRIPLES_BY_PROPERTY, terms, by_property=True)
        if role == _LABELS:
            return Lookup(_TRIPLES_A_LOOKUP, terms, (LABEL,), languages=READABLE)
        limit = min(len(terms) * (_INCOMING_A_TERM if role == _INCOMING else _TRIPLES_A_TERM), _TRIPLES_A_LOOKUP)
        names = () if role in (_OUTGOING, _INCOMING) else (property_of(role),)
        if not is_inverse(role):
            return Lookup(limit, terms, names)
        # A large class fills the reply from the default graph, and a look into the named ones would pass over it all.
        summary = self._reasoner.summary() if role == _INCOMING else None
        is_filled = summary and any(summary.classes.get(term, 0) > _TRIPLES_A_LOOKUP for term in terms)
        return Lookup(limit, (), names, terms, everywhere=not is_filled)

    def _send(self, lookups: Sequence[Lookup], names: Sequence[Term]) -> dict[Lookup, list[Triple]]:
        self.fetches += 1
        sample = read_sample(self._surveyor, self._reasoner.graphs, lookups, names)
        self._graph_names |= {name: name in sample.existing_graphs for name in names}
        self.terms.update(sample.existing_graphs)
        self._crowded |= sample.crowded
        for triple in sorted(sample.around_blanks):
            self._add(self._own(triple), None)
        replies: dict[Lookup, list[Triple]] = {}
        for lookup, found in sample.triples.items():
            replies[lookup] = []
            for triple, graph in sorted(found, key=itemgetter(0)):
                has_blank = _has_blank(triple)
                own = self._own(triple) if has_blank else triple
                replies[lookup].append(own)
                if lookup.opens_blanks or graph or not has_blank:
                    self._add(own, graph)
                elif not lookup.containing:
                    self._hide(own, lookup)
        return replies

    def _hide(self, triple: Triple, lookup: Lookup) -> None:
        """Notes only that there is such a link, until someone follows it."""
        subject, name, value = triple
        for term, role in (subject, name), (stored_form(value), inverse(name)):
            self._links[term].setdefault(role, {})
            self._hidden.setdefault((term, role), lookup)
        self.terms.update(triple)

    def _own(self, triple: Triple) -> Triple:
        """The triple with blank node labels that no other reply has."""
        subject, name, value = triple
        subject, value = (f"{end}.{self.fetches}" if is_blank(end) else end for end in (subject, value))
        return subject, name, value

    def _add_asserted(self, term: Term) -> None:
        if term not in self._met:
            self._met.add(term)
            for fact in self._asserted[term][:_TRIPLES_A_TERM]:
                self._from_files.add(fact)
                self._add(fact, None)

    def _add(self, triple: Triple, graph: Term | None) -> None:
        subject, name, value = triple[0], triple[1], stored_form(triple[2])
        graphs = self.graphs[subject, name, value]
        if not graphs:
            self.uses[name] += 1
            self.terms.update((subject, name, value))
            self._links[subject][name][value] = None
            self._links[value][inverse(name)][subject] = None
        graphs.add(graph)
        if graph:
            self.terms.add(graph)
            self._seen_graphs.add(graph)


def fact_of(term: Term, role: Role, other: Term) -> Triple:
    return (other, inverse(role), term) if is_inverse(role) else (term, role, other)


def _batches(terms: Sequence[Term], role: Role) -> list[tuple[Term, ...]]:
    if role == _BY_PROPERTY:
        sorts = [tuple(filter(is_entity, terms)), tuple(filterfalse(is_entity, terms))]
        return [some[at : at + _TERMS_BY_PROPERTY] for some in sorts for at in range(0, len(some), _TERMS_BY_PROPERTY)]
    size = _DESCRIBED_A_LOOKUP if role in (_OUTGOING, _INCOMING) else _FOLLOWED_A_LOOKUP
    size = max(min(size, _LONGEST_BATCH * len(terms) // sum(map(len, terms))), 1)
    if role == _INCOMING and len(terms) <= _FEW_TERMS:
        # A hub among them would crowd out the others, and each of their links would then take a request.
        size = 1
    return [tuple(terms[start : start + size]) for start in range(0, len(terms), size)]


def _has_blank(triple: Triple) -> bool:
    return is_blank(triple[0]) or is_blank(triple[2])
