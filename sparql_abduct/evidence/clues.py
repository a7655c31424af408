"""Finds what points to the other end of a missing link: what else joins the linked pairs of peers, and their habits.

Heads work for their department, so a department's missing head is sought among those who work for it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.comparisons import TypedValues
from sparql_abduct.evidence.counts import Clue, Counts, End
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.habits import Habit, sharing_a_link, values_counted
from sparql_abduct.evidence.odds import common_tokens, is_prefix, name_shares, spread, tokens_of
from sparql_abduct.evidence.peers import Peers
from sparql_abduct.evidence.surveys import MOST_SEARCHED, Population, RolePath, Survey, Surveyor, SurveyRows
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Term, can_be_named
from sparql_abduct.runtime.caches import kept_by_owner

# A column with no more values is not a choice among many: each value is compared with its own peers.
FEW_VALUES = 3
# The linked pairs that are studied. Where the query admits any value, weak clues are all that there is.
_PAIRS, _PAIRS_FOR_ANY = 12, 64
_FEW_PAIRS = 4
_PATHS = 6
_TOKENS = 6
_LEADS = 12
_MOST_NAMES = 400
# A likeness of names that fewer of the pairs bear out is not followed.
_WEAK = 0.12
# Where more than this share of a class has a link, those who lack it are sought.
_NEARLY_ALL = 0.8
# A search by name reads each member of a class. In a vast one, it would read so small a part that a find is luck.
_LARGE_CLASS = 1_000
_VAST_CLASS = 3 * MOST_SEARCHED


class _Path(NamedTuple):
    """A path that joins linked pairs. If the individual has its first step, the surveys that follow it."""

    clue: Clue
    from_individual: Survey | None = None
    from_peers: Survey | None = None


def follow_clues(trails: Sequence["Trail"], surveyor: Surveyor) -> None:
    """Sends the surveys of the trails, and adds what they find to the counts.

    It usually takes two requests. The first is about peers and whole classes alone, and is kept with the summary.
    """
    surveyor.send(general=(survey for trail in trails for survey in trail.general))
    paths = [trail.paths(surveyor) for trail in trails]
    sure = [[path.from_individual for path in some if path.clue.coverage > _NEARLY_ALL] for some in paths]
    by_name = [
        [*trail.searches(surveyor, costly=False), *([] if any(some) else trail.searches(surveyor, costly=True))]
        for trail, some in zip(trails, sure, strict=True)
    ]
    surveyor.send(
        chain(*by_name, filter(None, (path.from_individual for path in chain(*paths)))),
        chain(*(trail.habits.values() for trail in trails), filter(None, (path.from_peers for path in chain(*paths)))),
    )
    for trail, own_paths, followed, searches in zip(trails, paths, sure, by_name, strict=True):
        found = [_individuals_in(surveyor.rows(survey)) for survey in followed if survey]
        if found and not any(len(some) == 1 for some in found):
            searches += trail.searches(surveyor, costly=True)
            surveyor.send(searches)
        trail.conclude(own_paths, searches, surveyor)


class Trail:
    """The search for the other end of one missing link."""

    def __init__(
        self,
        end: End,
        candidates: Sequence[Term],
        linked: Mapping[Term, TypedValues],
        counts: Counts,
        peers: Peers,
        *,
        are_all: bool,
    ) -> None:
        """Starts the trail from one end of a missing link.

        `linked` are like individuals with their values. `are_all` if there is no other candidate.
        """
        self._end = end
        self._candidates = candidates
        self._has_choice = len(candidates) > FEW_VALUES or not are_all
        self._counts = counts
        self._peers = peers
        self._own_links = peers.links_of(end.individual)
        self._back = inverse(end.role)
        self._roles, self._roles_back = peers.spellings(end.role), peers.spellings(self._back)
        self._sample = counts.samples.get(self._back, [])
        self._is_sampled = not are_all or 0 < len(self._sample) < len(candidates)
        self._are_strangers = self._is_sampled and counts.are_strangers(self._back)
        self._values = Counter(chain.from_iterable(linked.values()))
        self._common = common_tokens(frozenset([*(self._sample or candidates), *self._values]))
        self._common |= common_tokens(frozenset(linked))
        # Links to such as the candidates say most.
        far = {name for each in self._sample or candidates for name in counts.classes.get(each, ())}
        pairs = [
            [(peer, value) for value in sorted(some) if can_be_named(value)]
            for peer, some in sorted(linked.items())
            if some and can_be_named(peer)
        ]
        alike = [[(peer, value) for peer, value in some if not far.isdisjoint(linked[peer][value])] for some in pairs]
        has_alike = sum(map(len, alike)) >= _FEW_PAIRS and not self._are_strangers
        self._linked = [some for some in (alike if has_alike else pairs) if some]
        in_turn = filter(None, chain.from_iterable(zip_longest(*self._linked)))
        self._pairs = list(islice(in_turn, _PAIRS_FOR_ANY if self._are_strangers else _PAIRS))

    @cached_property
    def routes(self) -> dict[str, Survey]:
        return surveys.routes(self._pairs) if self._pairs else {}

    @cached_property
    def habits(self) -> dict[PeerGroup, Survey]:
        """The surveys of the values that like individuals have. There are none where no two peers share a value."""
        if not self._has_choice or (len(self._values) == self._values.total() and not self._are_strangers):
            return {}
        groups = [PeerGroup(self._end.role), *sharing_a_link(self._own_links)]
        return {group: surveys.value_counts(group, self._roles) for group in groups}

    @cached_property
    def _known_values(self) -> list[Survey]:
        """The survey of a few of the peers' values, which are better candidates than strangers."""
        values = [each for each, _ in self._values.most_common() if can_be_named(each)][:_LEADS]
        return [self._degrees(surveys.these(sorted(values)))] if values and self._are_strangers else []

    @cached_property
    def _far_classes(self) -> list[tuple[Term, int]]:
        """The candidates' commonest classes, with their counts in the sample. None if all candidates were sampled."""
        classes = (name for each in self._sample for name in sorted(self._counts.classes[each]))
        return Counter(classes).most_common(2) if self._is_sampled else []

    @cached_property
    def _gaps(self) -> dict[Term, Survey]:
        """For each of those classes whose members nearly all have the link, the survey of those that lack it."""
        counts, linked = self._counts, Counter[Term]()
        for each in self._sample:
            linked.update(counts.classes[each] if counts.degrees[End(each, self._back)] else ())
        return {
            name: self._degrees(surveys.lacking(name, self._roles_back, _LEADS))
            for name, count in self._far_classes
            if linked[name] > _NEARLY_ALL * count
        }

    @property
    def general(self) -> list[Survey]:
        """The surveys that are the same for every individual of the class."""
        sizes = (surveys.uses(name, is_class=True) for name in self._gaps)
        return [*self.routes.values(), *self._known_values, *self._gaps.values(), *sizes]

    def searches(self, surveyor: Surveyor, *, costly: bool) -> list[Survey]:
        """The surveys for members with a like name: in the large ones of the candidates' classes, or in the others."""
        rare = sorted(tokens_of(self._end.individual) - self._common, key=lambda token: (-len(token), token))
        sizes = range(_LARGE_CLASS, _VAST_CLASS) if costly else range(_LARGE_CLASS)
        known = surveyor.census.classes if surveyor.census else self._counts.uses
        groups = (
            surveyor.namesakes(name, rare[:_TOKENS], _LEADS)
            for name, _ in self._far_classes
            if known.get(name, 0) in sizes and rare and self._by_token.coverage > _WEAK
        )
        return list(map(self._degrees, filter(None, groups)))

    def _degrees(self, population: Population) -> Survey:
        return surveys.degrees(population, self._roles_back)

    def paths(self, surveyor: Surveyor) -> list[_Path]:
        """The paths that join the most pairs, other than the link itself."""
        joined: dict[RolePath, set[tuple[Term, Term]]] = defaultdict(set)
        for route, survey in self.routes.items():
            for path, some in _pairs_by_path(surveyor.rows(survey), route).items():
                if path[1:] or path[0] not in self._roles:
                    joined[path] |= some
        pairs = len(self._pairs)
        clues = [Clue(path, "", pairs, len(some), pairs, {}) for path, some in joined.items()]
        clues = sorted((clue for clue in clues if clue.hits > 1), key=lambda c: (-c.hits, len(c.path), c.path))
        own_roles = {role for role, _ in self._own_links}
        is_cut = len(self._own_links) >= surveys.MOST_LINKS
        followed = [clue for clue in clues if is_cut or clue.path[0] in own_roles][:_PATHS]
        # A few candidates have been compared with their own peers already.
        describe = self._degrees if self._has_choice else surveys.listing
        starts = sorted({peer for peer, _ in self._pairs})
        return [
            *(_Path(clue) for clue in clues[:1] if clue not in followed),
            *(
                _Path(
                    clue,
                    describe(surveys.reached(self._end.individual, clue.path)),
                    surveys.setting_out(starts, clue.path) if clue.coverage < _NEARLY_ALL else None,
                )
                for clue in followed
            ),
        ]

    def conclude(self, paths: Sequence[_Path], by_name: Sequence[Survey], surveyor: Surveyor) -> None:
        """Adds the clues, the habits and the leads to the counts."""
        counts, own, clues = self._counts, self._end.individual, []
        searches = [*by_name, *self._known_values, *self._gaps.values()]
        leads = [each for survey in searches for each in counts.note_degrees(self._back, surveyor.rows(survey))]
        for name, survey in self._gaps.items():
            few = _individuals_in(surveyor.rows(survey))
            size = sum(surveys.number_in(row["z"]) for row in surveyor.rows(surveys.uses(name, is_class=True)))
            if len(few) < _LEADS:
                counts.rarities |= {End(each, self._back): size / len(few) for each in few}
        taken = {own, *counts.comparisons[self._end].own}
        for clue, from_individual, from_peers in paths:
            rows = surveyor.rows(from_individual) if from_individual else SurveyRows()
            found = counts.note_degrees(self._back, rows) if self._has_choice else _individuals_in(rows)
            starts = set(_individuals_in(surveyor.rows(from_peers))) if from_peers else None
            tried = max(clue.hits, sum(starts is None or peer in starts for peer, _ in self._pairs))
            # A path that reaches more than were read narrows nothing down.
            if len(found) < surveys.MOST_REACHED:
                clues.append(_pointing_to(clue._replace(tried=tried), [each for each in found if each not in taken]))
                leads += clues[-1].shares
        pool = list(dict.fromkeys([*leads, *spread(self._candidates, _MOST_NAMES)]))
        counts.clues[self._end] = [*clues, *self._clues_by_name(pool)]
        counts.habits[self._end] = self._habits(surveyor)
        counts.leads[self._end] = list(dict.fromkeys(leads))

    def _habits(self, surveyor: Surveyor) -> list[Habit]:
        comparison = self._counts.comparisons[self._end]
        found = {group: values_counted(surveyor.rows(survey)) for group, survey in self.habits.items()}
        if comparison.group:
            found.setdefault(comparison.group, Counter(comparison.values))
        habits = (Habit.of(group, values, comparison.own) for group, values in found.items())
        return [habit for habit in habits if habit.favourites]

    def _clues_by_name(self, candidates: Sequence[Term]) -> list[Clue]:
        if self._by_token.coverage <= _WEAK:
            return []
        own = self._end.individual
        by_token = self._by_token._replace(shares=name_shares(own, candidates, self._common))
        for test in is_prefix, lambda one, other: is_prefix(other, one):
            if (clue := self._by_names("have names that start alike", test)).coverage > _WEAK:
                return [by_token, _pointing_to(clue, [each for each in by_token.shares if test(own, each)])]
        return [by_token]

    @cached_property
    def _by_token(self) -> Clue:
        words = "have a rare part of their names in common"
        return self._by_names(words, lambda one, other: bool((tokens_of(one) & tokens_of(other)) - self._common))

    def _by_names(self, words: str, test: Callable[[Term, Term], bool]) -> Clue:
        """How many peers have a value whose name passes the test."""
        hits = sum(any(test(*pair) for pair in some) for some in self._linked)
        return Clue((), words, len(self._linked), hits, len(self._linked), {})


@kept_by_owner
def _pairs_by_path(rows: SurveyRows, route: str) -> dict[RolePath, set[tuple[Term, Term]]]:
    """The reply to one of `surveys.routes`."""
    pairs = defaultdict(set)
    for row in rows:
        if path := surveys.path_in(route, row):
            pairs[path].add((row["x"], row["y"]))
    return pairs


@kept_by_owner
def _individuals_in(rows: SurveyRows) -> list[Term]:
    return sorted({row["x"] for row in rows if "x" in row and can_be_named(row["x"])})


def _pointing_to(clue: Clue, individuals: Sequence[Term]) -> Clue:
    return clue._replace(shares={each: 1 / len(individuals) for each in individuals})
