"""Gathers the counts for some families of explanations, in a few rounds of bounded surveys.

1. Without a summary, how much each class and property is used.
2. The individuals that many candidates share, each beside its peers; and a sample of the other candidates.
3. Where there are stored candidates to choose from, the clues, the habits and the leads.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import chain, islice
from typing import TypeVar

from sparql_abduct.abduction.canonical_forms import column_number, is_column
from sparql_abduct.abduction.families import Family
from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.clues import FEW_VALUES, Trail, follow_clues
from sparql_abduct.evidence.comparisons import TypedValues
from sparql_abduct.evidence.counts import FEW, Counts, End
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.odds import spread, words_of
from sparql_abduct.evidence.peers import PEERS
from sparql_abduct.evidence.surveys import Population, SurveyRows
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, can_be_named
from sparql_abduct.runtime.caches import kept_by_owner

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
_PLAINLY_LACKING = 10
_MEMBERS = 6
# Where fewer peers have a link, those who have one at all show where such links lead.
_FEW_LINKS = 8


class Gatherer:
    """The collector of `counts`. It works round by round, so that what came before a failure or a timeout is kept."""

    def __init__(self, evidence: Evidence, read_ahead: Callable[[], None] | None = None) -> None:
        """`read_ahead` notes what a later stage will read, so that it travels with the request for the clues."""
        self._read_ahead = read_ahead
        self.counts = Counts()
        self._evidence = evidence
        self._surveyor = evidence.surveyor
        self._peers = evidence.peers
        self._hierarchy = evidence.hierarchy

    def count(self, families: Sequence[Family]) -> None:
        """Counts the uses of the families' names, in every spelling."""
        names: dict[Term, bool] = {}
        for family in families:
            for choices, ends in zip(family.predicate_choices, family.ends, strict=True):
                spellings = self._hierarchy.equivalent_roles if ends[1:] else self._hierarchy.equivalent_classes
                names |= {property_of(other): not ends[1:] for name in choices for other in (name, *spellings(name))}
        counted = list(islice(filter(can_be_named, names), _MOST_NAMES))
        self.counts.uses |= self._surveyor.awaiting(
            lambda: {name: self._peers.uses(name, is_class=names[name]) for name in counted}
        )

    def gather(self, families: Sequence[Family], *, are_whole: bool) -> None:
        """Reads the counts for the families' facts from the store.

        `families` have been counted, and the smallest come first. `are_whole` if they have all of their rows.
        """
        ends, classified = self._places(families)
        self.counts.choices |= {end: len(candidates) for end, candidates in ends.items()}
        try:
            self._evidence.awaiting(lambda: self._read(ends, classified))
            is_only_one = are_whole and sum(family.size() for family in families) == 1
            self._follow({end: ends[end] for end in self._worth_following(ends, is_only_one)}, are_all=are_whole)
        finally:
            self._respell(ends)

    def _worth_following(self, ends: Mapping[End, Sequence[Term]], is_only_one: bool) -> list[End]:
        """The ends at which clues could change the order, or show a lack that the peers do not."""
        precedence = cache(self.counts.precedence)
        gaps = {end: self.counts.comparisons[end].gap() for end in ends}
        odds = {
            end: gaps[end].odds()
            for end, candidates in ends.items()
            if any(precedence(end) <= precedence(End(each, inverse(end.role))) for each in candidates)
            and not (is_only_one and not gaps[end].own and gaps[end].odds() > _PLAINLY_LACKING)
        }
        best = sorted(odds, key=lambda end: -odds[end])[:_MOST_TRAILS]
        return [end for end in best if odds[end] > _NEGLIGIBLE * odds[best[0]]]

    def seek_values(self, end: End) -> None:
        """Reads what points to a value for an end that was compared with its peers, and had no stored candidates."""
        if end in self.counts.comparisons and end not in self.counts.clues:
            linked = self._surveyor.awaiting(lambda: self._linked(end))
            candidates = sorted({value for some in linked.values() for value in some if can_be_named(value)})
            self._surveyor.awaiting(lambda: self._sample({end: candidates}))
            self._follow({end: candidates}, are_all=False)

    def _read(self, ends: Mapping[End, Sequence[Term]], classified: Mapping[Term, Sequence[Term]]) -> None:
        """Notes all that the second round gives, as far as the replies are there."""
        counts, peers, misses = self.counts, self._peers, self._surveyor.misses
        individuals = [*(end.individual for end in ends), *classified]
        classes = {each: peers.classes_of(each) for each in individuals}
        uses = {name: peers.uses(name, is_class=True) for some in classes.values() for name in sorted(some)}
        compared = [*ends, *(End(each, TYPE) for each in classified if classes[each])]
        comparisons = {end: peers.compare(*end) for end in compared}
        for end in ends:
            # A trail will want these, and starts only from the end that has the most to choose from.
            far = (End(each, inverse(end.role)) for each in ends[end])
            if not ends[end] or any(len(ends.get(each, ())) <= len(ends[end]) for each in far):
                peers.links_of(end.individual)
            # An only link that leads to anything is nearly sure to have its value sought.
            if (ends[end] and not self._surveyor.census) or (not ends[end] and len(ends) == 1):
                peers.sample(PeerGroup(end.role), end.role)
        self._sample(ends)
        described = [each for each in classified if classified[each]]
        if max((*counts.uses.values(), *uses.values()), default=0) < FEW:
            # With no peers to go by, their other links say what sort of thing they are.
            described += (end.individual for end in ends)
        features = [self._features(surveys.these([each]), is_general=False) for each in described]
        members = {
            name: self._features(surveys.members(name, _MEMBERS), is_general=True)
            for name in dict.fromkeys(chain.from_iterable(classified.values()))
        }
        if self._surveyor.misses == misses:
            counts.classes |= classes
            counts.uses |= uses
            counts.comparisons |= comparisons
            counts.members |= members
            counts.features |= {each: some for found in features for each, some in found.items()}

    def _sample(self, ends: Mapping[End, Sequence[Term]]) -> None:
        """Notes the classes and the numbers of links of some candidates, for each role that has many."""
        samples: dict[Role, list[Term]] = {}
        for end, others in sorted(ends.items(), key=lambda entry: -len(entry[1])):
            if len(others) > FEW_VALUES:
                samples.setdefault(inverse(end.role), spread(others, PEERS))
        for role, some in samples.items():
            survey = surveys.degrees(surveys.these(some), self._peers.spellings(role))
            self.counts.samples[role] = self.counts.note_degrees(role, self._surveyor.read(survey, is_general=True))

    def _follow(self, ends: Mapping[End, Sequence[Term]], *, are_all: bool) -> None:
        def trails() -> list[Trail]:
            return [
                Trail(end, candidates, self._linked(end), self.counts, self._peers, are_all=are_all)
                for end, candidates in ends.items()
            ]

        found = self._surveyor.awaiting(trails)
        if found and self._read_ahead:
            self._read_ahead()
            for survey in chain.from_iterable(trail.general for trail in found):
                self._surveyor.read(survey, is_general=True)
            self._evidence.neighbourhood.fetch()
        follow_clues(found, self._surveyor)

    def _linked(self, end: End) -> Mapping[Term, TypedValues]:
        """The peers with their values. Where few have one, also whoever has the role."""
        peers = self.counts.comparisons[end].of_peers
        have = sum(map(bool, peers.values()))
        if (have >= _FEW_LINKS or have == len(peers) > FEW_VALUES) and not self.counts.are_strangers(inverse(end.role)):
            return peers
        others = self._peers.sample(PeerGroup(end.role), end.role).of_peers
        return {each: some for each, some in {**peers, **others}.items() if each != end.individual}

    def _respell(self, ends: Mapping[End, Sequence[Term]]) -> None:
        """Notes how the peers spell their links to such candidates, and files the counts under each spelling."""
        counts, spellings = self.counts, self._hierarchy.equivalent_roles
        for end, candidates in ends.items():
            if comparison := counts.comparisons.get(end):
                far = {name for each in candidates for name in counts.classes.get(each, ())}
                read = self._peers.surveys_of(end.individual, comparison.group or PeerGroup(end.role), end.role)
                rows = [row for survey in read for row in self._surveyor.rows(survey) if "w" in row]
                counts.spelt.update(row["w"] for row in [row for row in rows if row.get("z") in far] or rows)

        def respell(by_end: dict[End, T]) -> None:
            others = {End(each, other): value for (each, role), value in by_end.items() for other in spellings(role)}
            by_end |= others | by_end

        respell(counts.choices)
        respell(counts.comparisons)
        respell(counts.clues)
        respell(counts.habits)
        respell(counts.degrees)
        respell(counts.rarities)
        others = {other: sample for role, sample in counts.samples.items() for other in spellings(role)}
        counts.samples = others | counts.samples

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
                        classified[each] |= dict.fromkeys(in_use(choices, self.counts, MOST_CLASSES))
                    continue
                for name in in_use(choices, self.counts, MOST_PROPERTIES) or choices[: self.counts.is_scant]:
                    for role, near, far in (name, shared[0], terms[1]), (inverse(name), shared[1], terms[0]):
                        for each in near:
                            ends[End(each, role)] |= dict.fromkeys(far)
        return (
            {end: list(others) for end, others in islice(ends.items(), _MOST_ENDS)},
            {each: list(names) for each, names in islice(classified.items(), _MOST_CLASSIFIED)},
        )

    def _features(self, population: Population, *, is_general: bool) -> dict[Term, set[str]]:
        """The roles of each individual, and the words of its name."""
        outgoing, incoming = (
            _features_in(self._surveyor.read(surveys.properties(population, outward=way), is_general=is_general), way)
            for way in (True, False)
        )
        return {each: {*outgoing.get(each, ()), *incoming.get(each, ())} for each in outgoing | incoming}


@kept_by_owner
def _features_in(rows: SurveyRows, is_outward: bool) -> dict[Term, set[str]]:
    """The features that a reply to `surveys.properties` shows."""
    features = {each: words_of(each) for each in dict.fromkeys(row["x"] for row in rows)}
    for row in rows:
        if row["z"] != TYPE:
            features[row["x"]].add(row["z"] if is_outward else inverse(row["z"]))
    return features


def in_use(names: Iterable[Term], counts: Counts, most: int) -> list[Term]:
    """The names that the data uses most."""
    return sorted(filter(counts.uses.get, names), key=lambda name: -counts.uses[name])[:most]


def _stored_at(family: Family, place: Term) -> list[Term]:
    terms = dict.fromkeys(row[column_number(place)] for row in family.rows) if is_column(place) else [place]
    return list(filter(can_be_named, terms))
