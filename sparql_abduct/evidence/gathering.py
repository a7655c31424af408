"""Gathers the evidence for some families, in a few rounds of bounded surveys.

1. Without a summary, how much each class and property is used. A summary has the same counts.
2. The classes of the individuals that many candidates share, unless the search has read them.
3. Those individuals beside their peers, and a sample of the other candidates.
4. Where there are stored candidates to choose from, the clues and the leads.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import TypeVar

from sparql_abduct.abduction.canonical_forms import column_number, is_column
from sparql_abduct.abduction.families import Family
from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.clues import FEW_VALUES, Trail, follow_clues
from sparql_abduct.evidence.comparisons import Comparison, TypedValues
from sparql_abduct.evidence.counts import Counts, End, classes_in
from sparql_abduct.evidence.groups import Group
from sparql_abduct.evidence.odds import spread, words_of
from sparql_abduct.evidence.peers import PEERS, telling, values_in
from sparql_abduct.evidence.surveys import Population, Survey, Surveyor
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, can_be_named
from sparql_abduct.reasoner.hierarchy import ToldHierarchy
from sparql_abduct.store.summary import Census

T = TypeVar("T")

# The classes, and the properties, of one choice that are told apart.
MOST_CLASSES = 10
MOST_PROPERTIES = 4
_MOST_NAMES = 400
_MOST_ENDS = 16
_MOST_CLASSIFIED = 8
_MOST_TRAILS = 4
# An end whose gap is this much less than the best one's is not worth a search for its other end.
_NEGLIGIBLE = 0.003
_MEMBERS = 6
_FEW_LINKS = 3


class Gatherer:
    """The collector of `evidence`. It works round by round, so that what came before a failure or a timeout is kept."""

    def __init__(
        self,
        surveyor: Surveyor,
        hierarchy: ToldHierarchy,
        census: Census | None,
        known_classes: Callable[[Term], Collection[Term] | None],
    ) -> None:
        self.evidence = Counts()
        self.surveyor = surveyor
        self._hierarchy = hierarchy
        self._census = census
        self._known_classes = known_classes

    def count(self, families: Sequence[Family]) -> None:
        """Counts the uses of the families' names, in every spelling."""
        names: dict[Term, bool] = {}
        for family in families:
            for choices, ends in zip(family.predicate_choices, family.ends, strict=True):
                spellings = self._hierarchy.equivalent_roles if ends[1:] else self._hierarchy.equivalent_classes
                names |= {property_of(other): not ends[1:] for name in choices for other in (name, *spellings(name))}
        self._count(dict(islice(names.items(), _MOST_NAMES)))

    def gather(self, families: Sequence[Family], also: Iterable[Survey], *, are_whole: bool) -> None:
        """Reads the evidence for the families' facts from the store.

        `families` have been counted, and the smallest come first. `are_whole` if they have all of their rows. The
        surveys in `also` travel in the same request.
        """
        ends, classified = self._places(families)
        self._classify([*(end.individual for end in ends), *classified])
        compared = [*ends, *(End(each, TYPE) for each in classified if self.evidence.classes[each])]
        samples: dict[Role, list[Term]] = {}
        for end, others in sorted(ends.items(), key=lambda entry: -len(entry[1])):
            if len(others) > FEW_VALUES:
                samples.setdefault(inverse(end.role), spread(others, PEERS))
        sampled = {role: surveys.degrees(surveys.these(some), self._spelt(role)) for role, some in samples.items()}
        spelt = {end: self._spelt(end.role) for end in ends if ends[end]}
        at_large = {end: surveys.links(surveys.having(roles, _FEW_LINKS * 3), roles) for end, roles in spelt.items()}
        names = dict.fromkeys(chain.from_iterable(classified.values()))
        groups = {name: surveys.members(name, _MEMBERS) for name in names}
        described = dict.fromkeys(each for each in classified if classified[each])
        if self.evidence.is_scant:
            # With no peers to go by, their other links say what sort of thing they are.
            described |= dict.fromkeys(end.individual for end in ends)
        groups |= {each: surveys.these([each]) for each in described}
        own, of_peers = ([self._comparing(end)[side] for end in compared] for side in (0, 1))
        self.surveyor.send(
            chain(own, also, *(_describing(groups[each]) for each in groups if each not in names)),
            general=chain(
                of_peers, sampled.values(), at_large.values(), *(_describing(groups[name]) for name in names)
            ),
        )
        self.evidence.comparisons |= {end: self._comparison(end) for end in compared}
        for role, survey in sampled.items():
            self.evidence.samples[role] = self.evidence.note_degrees(role, self.surveyor.rows(survey))
        self.evidence.members = {name: self._features(groups[name]) for name in names}
        for each in described:
            self.evidence.features |= self._features(groups[each])
        odds = {end: self.evidence.comparisons[end].gap().odds() for end in at_large}
        trails = [
            Trail(
                end,
                ends[end],
                self._linked(end, at_large[end]),
                self.evidence,
                self._spelt,
                self._size_of,
                are_all=are_whole,
            )
            for end in sorted(odds, key=lambda end: -odds[end])[:_MOST_TRAILS]
            if odds[end] > _NEGLIGIBLE * max(odds.values())
        ]
        try:
            follow_clues(trails, self.surveyor)
        finally:
            self._respell(ends)

    def compare(self, end: End, also: Iterable[Survey] = ()) -> Comparison:
        """One individual beside its peers. The surveys in `also` travel in the same request."""
        spellings = self._hierarchy.equivalent_roles(end.role) if end.role != TYPE else ()
        self._classify([end.individual], also_counted=map(property_of, spellings))
        own, of_peers = self._comparing(end)
        self.surveyor.send([own, *also], general=[of_peers])
        return self._comparison(end)

    def _linked(self, end: End, at_large: Survey) -> Mapping[Term, TypedValues]:
        """The peers with their values. Where hardly any has one, whoever has the role."""
        peers = self.evidence.comparisons[end].of_peers
        if sum(map(bool, peers.values())) >= _FEW_LINKS:
            return peers
        others = values_in(self.surveyor.rows(at_large))
        return {each: some for each, some in {**peers, **others}.items() if each != end.individual}

    def _respell(self, ends: Mapping[End, Sequence[Term]]) -> None:
        """Notes how the peers spell their links to such candidates, and files the evidence under each spelling."""
        evidence, spellings = self.evidence, self._hierarchy.equivalent_roles
        for end, candidates in ends.items():
            far = {name for each in candidates for name in evidence.classes.get(each, ())}
            rows = [row for survey in self._comparing(end) for row in self.surveyor.rows(survey) if "w" in row]
            evidence.spelt.update(row["w"] for row in [row for row in rows if row.get("z") in far] or rows)

        def respelt(by_end: dict[End, T]) -> dict[End, T]:
            others = {End(each, other): value for (each, role), value in by_end.items() for other in spellings(role)}
            return others | by_end

        evidence.comparisons, evidence.clues = respelt(evidence.comparisons), respelt(evidence.clues)
        evidence.degrees, evidence.rarities = respelt(evidence.degrees), respelt(evidence.rarities)
        others = {other: sample for role, sample in evidence.samples.items() for other in spellings(role)}
        evidence.samples = others | evidence.samples

    def _count(self, names: dict[Term, bool]) -> None:
        """Notes how often the data uses each name. `names` says of each whether it is a class."""
        uses = self.evidence.uses
        names = {name: is_class for name, is_class in names.items() if name not in uses and can_be_named(name)}
        if census := self._census:
            for name, is_class in names.items():
                uses[name] = min((census.classes if is_class else census.properties).get(name, 0), surveys.MOST_COUNTED)
            return
        asked = {name: surveys.uses(name, is_class=is_class) for name, is_class in names.items()}
        self.surveyor.send(asked.values())
        for name, survey in asked.items():
            uses[name] = sum(surveys.number_in(row["z"]) for row in self.surveyor.rows(survey))

    def _places(self, families: Sequence[Family]) -> tuple[dict[End, list[Term]], dict[Term, list[Term]]]:
        """The shared ends, each with its stored candidates; and the individuals that may lack a class, with those."""
        ends: dict[End, dict[Term, None]] = defaultdict(dict)
        classified: dict[Term, dict[Term, None]] = defaultdict(dict)
        for family in families:
            for choices, places in zip(family.predicate_choices, family.ends, strict=True):
                terms = [_stored_at(family, place) for place in places]
                shared = [some if len(some) <= FEW_VALUES else [] for some in terms]
                if len(places) == 1:
                    for each in shared[0]:
                        classified[each] |= dict.fromkeys(in_use(choices, self.evidence, MOST_CLASSES))
                    continue
                used = in_use(choices, self.evidence, MOST_PROPERTIES)
                for name in choices[:1] if not used and self.evidence.is_scant else used:
                    for role, near, far in (name, shared[0], terms[1]), (inverse(name), shared[1], terms[0]):
                        for each in near:
                            ends[End(each, role)] |= dict.fromkeys(far)
        return (
            {end: list(others) for end, others in islice(ends.items(), _MOST_ENDS)},
            {each: list(names) for each, names in islice(classified.items(), _MOST_CLASSIFIED)},
        )

    def _classify(self, individuals: Iterable[Term], also_counted: Iterable[Term] = ()) -> None:
        """Reads and counts their classes. The properties in `also_counted` travel in the same request."""
        found = {each: self._known_classes(each) for each in individuals if each not in self.evidence.classes}
        if unknown := [each for each, names in found.items() if names is None]:
            survey = surveys.classes(surveys.these(unknown))
            self.surveyor.send([survey])
            read = classes_in(self.surveyor.rows(survey))
            found |= {each: read.get(each) for each in unknown}
        self.evidence.classes |= {each: telling(names or ()) for each, names in found.items()}
        classes = {name: True for each in found for name in sorted(self.evidence.classes[each])}
        self._count(dict.fromkeys(also_counted, False) | classes)

    def _size_of(self, name: Term) -> int:
        """The number of a class's members, or 0 where that is not known."""
        return (self._census.classes if self._census else self.evidence.uses).get(name, 0)

    def _peer_class(self, individual: Term) -> Term | None:
        """The rarest of its classes that has other members."""
        uses = self.evidence.uses
        names = self.evidence.classes[individual]
        return min(names, key=lambda name: (uses.get(name, 0) < 2, uses.get(name, 0), name), default=None)

    def _peers(self, end: End) -> Population:
        """The individuals to compare an end with.

        Without a class, those with the role will do as a source of linked pairs.
        """
        name = self._peer_class(end.individual)
        return surveys.mixed(Group.of_class(name), PEERS) if name else surveys.having(self._spelt(end.role), PEERS)

    def _spelt(self, role: Role) -> list[Role]:
        """The spellings of the role that the data uses."""
        spellings = self._hierarchy.equivalent_roles(role)
        return [other for other in spellings if self.evidence.uses.get(property_of(other))] or [role]

    def _comparing(self, end: End) -> list[Survey]:
        groups = surveys.these([end.individual]), self._peers(end)
        return [surveys.links(population, self._spelt(end.role)) for population in groups]

    def _comparison(self, end: End) -> Comparison:
        own, peers = (values_in(self.surveyor.rows(survey)) for survey in self._comparing(end))
        peers.pop(end.individual, None)
        name = self._peer_class(end.individual)
        return Comparison(own.get(end.individual, {}), Group.of_class(name) if name else None, peers)

    def _features(self, population: Population) -> dict[Term, set[str]]:
        features: dict[Term, set[str]] = defaultdict(set)
        for mark, survey in zip(("", "^"), _describing(population), strict=True):
            for row in self.surveyor.rows(survey):
                features[row["x"]].update([mark + row["z"]] * (row["z"] != TYPE))
        return {each: roles | words_of(each) for each, roles in features.items()}


def in_use(names: Iterable[Term], evidence: Counts, most: int) -> list[Term]:
    """The names that the data uses most."""
    return sorted(filter(evidence.uses.get, names), key=lambda name: -evidence.uses[name])[:most]


def _stored_at(family: Family, place: Term) -> list[Term]:
    terms = dict.fromkeys(row[column_number(place)] for row in family.rows) if is_column(place) else [place]
    return list(filter(can_be_named, terms))


def _describing(population: Population) -> list[Survey]:
    return [surveys.properties(population, outward=True), surveys.properties(population, outward=False)]
