"""The module: the part of the store that one question reads, fetched in rounds of one CONSTRUCT each."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.facts import Scan, Sources
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import THING, TYPE, Atom, Term, Triple, is_blank, is_iri, is_literal, is_unnameable
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.reasoner.module.role_lists import RoleLists
from sparql_abduct.reasoner.module.vocabulary import UsedNames
from sparql_abduct.reasoner.values.equality import stored_form

# Up to this many individuals are described in full when first met, which saves later rounds.
FEW_INDIVIDUALS = 48
# Up to this many neighbour lists get a limit each; more share one, in a block.
FEW_LISTS = 32
_MOST_FOREMOST = 16
_MOST_DESCRIBED_TRIPLES = 2_000
# What a block of lists may hold beyond what was asked for, before a hub among them is taken to crowd out the others.
_SPARE_LINKS = 20_000
_MANY_TESTS = 2_000
_LARGEST_LIMIT = 10**9


@dataclass
class _Wants:
    """What the next round is to fetch."""

    individuals: dict[Term, None] = field(default_factory=dict)
    presence: dict[tuple[Role, Term], None] = field(default_factory=dict)
    links: dict[tuple[Role, Term], float] = field(default_factory=dict)
    triples: dict[Triple, None] = field(default_factory=dict)
    scans: dict[Sources, float] = field(default_factory=dict)


class Module:
    """The `Facts` of one question, fetched from the store as they are asked for.

    Everything is read live: nothing outlasts the question.
    """

    def __init__(
        self, reader: Reader, ontology_facts: FactSet, foremost: Iterable[Term] = (), *, lists_classes: bool = False
    ) -> None:
        """Starts an empty module.

        An individual's description has its links by the properties that the reader follows. If those are many, it has
        its links by the `foremost` ones, and says which other roles the individual has.
        With `lists_classes`, it asks by name which classes are in use, however many they are.
        """
        self.reader = reader
        self.stored = FactSet()
        self._given = ontology_facts
        self._lists_roles = len(reader.properties) > patterns.MOST_LISTED
        self._properties = dict.fromkeys(islice(foremost, _MOST_FOREMOST) if self._lists_roles else reader.properties)
        self._role_lists = RoleLists()
        self._vocabulary = UsedNames(lists_classes=lists_classes, expects_many=self._lists_roles)
        # The lists whose block a hub filled.
        self._crowded: set[tuple[Role, Term]] = set()
        self._wants = _Wants()
        self._expected: dict[Term, None] = {}
        # Individuals whose outgoing links, or whose incoming properties, are all known.
        self._described: set[Term] = set()
        self._probed: set[Term] = set()
        self._whole: set[tuple[Role, Term]] = set()
        self._present: set[tuple[Role, Term]] = set()
        self._marked_roles: dict[Term, list[Role]] = defaultdict(list)
        self._absent: set[tuple[Role, Term] | Triple] = set()
        self._scans: dict[tuple[Sources, float], Scan] = {}

    @property
    def size(self) -> int:
        """The triples fetched, those that only say that a link exists included."""
        return self.stored.size + len(self._present)

    def has_met(self, individual: Term) -> bool:
        return individual in self._probed or (TYPE, individual) in self._whole

    def types(self, individual: Term) -> frozenset[Term] | None:
        found = self.links(TYPE, individual)
        return None if found is None else frozenset(found)

    def known_types(self, individual: Term) -> frozenset[Term] | None:
        """The individual's stored classes if they have been read. Unlike `types`, it asks for nothing."""
        return self.types(individual) if self._is_whole(TYPE, individual) else None

    def is_known_to_lack(self, role: Role, term: Term) -> bool:
        """Whether the replies so far show that the term has no link by the role. It asks for nothing."""
        return self._is_whole(role, term) and not (self.stored.has(role, term) or self._given.has(role, term))

    def has(self, role: Role, term: Term) -> bool | None:
        if (role, term) in self._present or self.stored.has(role, term) or self._given.has(role, term):
            return True
        if self._is_whole(role, term):
            return False
        if not (self._lists_roles and self._role_lists.want(role, term)):
            self._wants.presence[role, term] = None
        self._wants.individuals[term] = None
        return None

    def narrowed(self, roles: Sequence[Role], term: Term) -> Sequence[Role] | None:
        if len(roles) <= patterns.MOST_LISTED or not self._lists_roles:
            return roles
        asked, kept = _by_direction(tuple(roles)), {*self.stored.roles_of(term), *self._given.roles_of(term)}
        kept.update(self._marked_roles.get(term, ()), [TYPE, inverse(TYPE)])
        is_waiting = False
        for any_role, some in asked.items():
            has_none = is_blank(term) or is_unnameable(term) or (is_literal(term) and not is_inverse(any_role))
            if has_none or self._role_lists.has_all(any_role, term):
                continue
            if self._role_lists.want(any_role, term):
                is_waiting, self._wants.individuals[term] = True, None
            else:
                kept |= some
        return None if is_waiting else sorted(role for some in asked.values() for role in some & kept)

    def has_link(self, name: Term, subject: Term, value: Term) -> bool | None:
        if self.stored.has_link(name, subject, value) or self._given.has_link(name, subject, stored_form(value)):
            return True
        triple = (subject, name, value)
        if self._is_whole(name, subject) or self._is_whole(inverse(name), value) or triple in self._absent:
            return False
        self._wants.triples[triple] = self._wants.individuals[subject] = None
        return None

    def links(self, role: Role, term: Term, enough: float = math.inf) -> Collection[Term] | None:
        found, given = self.stored.links(role, term), self._given.links(role, term)
        if len(found) >= enough or self._is_whole(role, term):
            return {*found, *given} if given else found
        self._wants.links[role, term] = max(enough, self._wants.links.get((role, term), 0))
        self._wants.individuals[term] = None
        return None

    def scan(self, sources: Sources, window: float) -> Scan | None:
        found = self._scans.get((sources, window)) or self._scans.get((sources, math.inf))
        if found is None and sources == Sources():
            return Scan({}, is_whole=True)
        if found is None and sources.classes and len(sources.roles) > patterns.MOST_LISTED and window < math.inf:
            # The members that are stated mostly fill the window, and then the roles need not be named.
            stated = Module.scan(self, Sources(sources.classes), window)
            if stated is None or not stated.is_whole:
                return stated
        if found is None:
            self._wants.scans[sources] = max(window, self._wants.scans.get(sources, 0))
        return found

    def vocabulary(self, classes: Sequence[Term], properties: Sequence[Term]) -> frozenset[Term] | None:
        if (used := self._vocabulary.among(classes, properties)) is None:
            return None
        return self._given.vocabulary(classes, properties) | used

    def as_stored(self, fact: Atom) -> Sequence[Atom]:
        return [fact]

    def expect(self, individuals: Iterable[Term]) -> None:
        new = dict(self._expected)
        for individual in filter(self._is_new, individuals):
            new[individual] = None
            if len(new) > FEW_INDIVIDUALS:
                return
        self._expected = new

    def _is_new(self, term: Term) -> bool:
        return is_iri(term) and term not in self._probed and not is_unnameable(term)

    def _is_whole(self, role: Role, term: Term) -> bool:
        if (role, term) in self._whole or (role, term) in self._absent or is_blank(term):
            return True
        if self._lists_roles and self._role_lists.has_all(role, term) and (role, term) not in self._present:
            return True
        if is_inverse(role):
            is_known_absent = term in self._probed and property_of(role) in self._properties
            return (is_known_absent and (role, term) not in self._present) or is_unnameable(term)
        is_described = term in self._described and (role == TYPE or role in self._properties)
        return is_described or is_literal(term) or is_unnameable(term)

    @property
    def has_wants(self) -> bool:
        """Whether a question waits for the next fetch."""
        return self._wants != _Wants() or self._role_lists.are_wanted or self._vocabulary.is_wanted

    def fetch(self) -> None:
        if not self.has_wants:
            return
        wants = self._wants
        self.expect(wants.individuals)
        newcomers = sorted(self._expected)
        self._turn_round(wants)
        block = self._block_among(wants.links)
        replies = self.reader.read(self._request(wants, newcomers, block), wants.scans)
        self._wants, self._expected = _Wants(), {}
        marked: dict[str, list[Term]] = defaultdict(list)
        for triple in replies:
            if triple[1] not in (patterns.MORE, patterns.IN_USE):
                self._store(triple, marked)
        self._record(wants, newcomers, replies)
        self._record_links(wants, block)
        for sources, window in wants.scans.items():
            self._record_scan(sources, window, marked)

    def _turn_round(self, wants: _Wants) -> None:
        """Where thousands of subjects are tested for one link, first asks for those that have it. They may be few."""
        for (name, value), count in Counter((name, value) for _, name, value in wants.triples).items():
            pair, enough = (inverse(name), value), 2 * count
            if count > _MANY_TESTS and is_iri(value) and len(self.stored.links(*pair)) < count:
                wants.triples = {triple: None for triple in wants.triples if triple[1:] != (name, value)}
                wants.links[pair] = max(enough, wants.links.get(pair, 0))

    def _block_among(self, links: Mapping[tuple[Role, Term], float]) -> dict[tuple[Role, Term], float]:
        """The lists that share a limit, with how much is wanted of each."""
        untried = {pair: enough for pair, enough in links.items() if enough < math.inf and pair not in self._crowded}
        return untried if len(links) > FEW_LISTS else {}

    def _request(self, wants: _Wants, newcomers: Sequence[Term], block: dict[tuple[Role, Term], float]) -> list[str]:
        request: list[str] = []
        if newcomers:
            request.append(patterns.descriptions(newcomers, list(self._properties), _MOST_DESCRIBED_TRIPLES))
            if properties := [name for name in self._properties if not self._vocabulary.lacks_property(name)]:
                request.append(patterns.incoming(newcomers, properties))
        request += self._vocabulary.request()
        if self._lists_roles:
            request += self._role_lists.request(newcomers)

        def is_left(role: Role, term: Term) -> bool:
            """Whether the question is still to be asked: the description of a newcomer will not answer it."""
            return term not in self._expected or not (role == TYPE or role in self._properties)

        wants.links = {pair: enough for pair, enough in wants.links.items() if is_left(*pair)}
        wants.presence = {(role, term): None for role, term in wants.presence if is_left(property_of(role), term)}
        wants.triples = {(s, name, o): None for s, name, o in wants.triples if is_left(name, s)}
        request += patterns.presence(list(wants.presence))
        request += patterns.all_links([pair for pair, enough in wants.links.items() if enough == math.inf])
        request += patterns.all_links([pair for pair in block if pair in wants.links], _limit_of(block))
        alone = {pair: enough for pair, enough in wants.links.items() if enough < math.inf and pair not in block}
        request += (patterns.some_links(*pair, enough) for pair, enough in alone.items())
        request += patterns.given_triples(list(wants.triples))
        for sources, window in wants.scans.items():
            request += patterns.scan(sources, window)
        return list(dict.fromkeys(request))

    def _store(self, triple: Triple, marked: dict[str, list[Term]]) -> None:
        subject, name, value = triple
        if name == patterns.INDIVIDUAL:
            marked[THING].append(value)
        elif name in (patterns.SUBJECT_OF, patterns.OBJECT_OF):
            role = patterns.role_marked_by(subject, name)
            if value == patterns.MORE:
                marked[value].append(role)
            else:
                self._present.add((role, value))
                self._marked_roles[value].append(role)
                marked[role].append(value)
        else:
            self.stored.add(subject, name, value)
            if name == TYPE:
                marked[value].append(subject)

    def _record(self, wants: _Wants, newcomers: Sequence[Term], replies: Sequence[Triple]) -> None:
        """Notes what the reply shows not to be there."""
        described = set(newcomers)
        self._probed |= described
        if sum(subject in described for subject, _, _ in replies) < _MOST_DESCRIBED_TRIPLES:
            self._described |= described
        self._absent.update(pair for pair in wants.presence if pair not in self._present)
        self._absent.update(wants.triples)
        stopped = {tag for tag, name, _ in replies if name == patterns.MORE}
        self._vocabulary.record((subject for subject, name, _ in replies if name == patterns.IN_USE), stopped)
        self._role_lists.record(stopped)

    def _record_links(self, wants: _Wants, block: Mapping[tuple[Role, Term], float]) -> None:
        """Notes the lists that ended before their limit."""
        sizes = {pair: len(self.stored.links(*pair)) for pair in wants.links}
        self._whole.update(pair for pair, size in sizes.items() if size < wants.links[pair] and pair not in block)
        is_filled = sum(sizes.get(pair, 0) for pair in block) >= _limit_of(block)
        (self._crowded if is_filled else self._whole).update(sizes.keys() & block)

    def _record_scan(self, sources: Sources, window: float, marked: dict[str, list[Term]]) -> None:
        stopped = marked.get(patterns.MORE, ())
        names = [*sources.classes, *sources.roles, *([THING] if sources.everyone else [])]
        with_one_limit = [sources.classes, *([name] for name in names[len(sources.classes) :])]
        with_one_limit += [sources.roles] * (len(sources.roles) > patterns.FEW_ROLES)
        is_whole = all(sum(len(marked.get(name, ())) for name in group) < window for group in with_one_limit)
        is_whole &= not any(role in stopped for role in sources.roles)
        given = self._given.scan(sources, window).members
        members = {name: [*marked.get(name, ()), *given.get(name, ())] for name in names}
        scan = Scan({name: found for name, found in members.items() if found}, is_whole)
        self._scans[sources, math.inf if scan.is_whole else window] = scan


@lru_cache(maxsize=64)
def _by_direction(roles: tuple[Role, ...]) -> dict[Role, frozenset[Role]]:
    """The properties among the roles, and the inverses, each under any one of them."""
    groups = [role for role in roles if not is_inverse(role)], list(filter(is_inverse, roles))
    return {group[0]: frozenset(group) for group in groups if group}


def _limit_of(block: Mapping[tuple[Role, Term], float]) -> float:
    return min(sum(block.values()) + _SPARE_LINKS, _LARGEST_LIMIT)
