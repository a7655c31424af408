"""Finds what else joins the linked pairs of an individual's peers, and follows that from the individual.

Heads work for their department, so a department's missing head is sought among those who work for it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice, zip_longest

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.comparisons import TypedValues
from sparql_abduct.evidence.counts import Clue, Counts, End
from sparql_abduct.evidence.odds import Gap, common_tokens, is_prefix, name_shares, spread, tokens_of
from sparql_abduct.evidence.surveys import MOST_SEARCHED, Population, RolePath, Survey, Surveyor, SurveyRows
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import Term, can_be_named

# A column with no more values is not a choice among many: each value is compared with its own peers.
FEW_VALUES = 3
_PAIRS = 12
_PATHS = 4
_TOKENS = 6
_LEADS = 12
_MOST_NAMES = 400
# A lead with less than this share of the best one's promise is not looked into.
_WORTH_PROBING = 0.02
# A clue that is less reliable is not followed.
_WEAK = 0.12
# Where more than this share of a class has a link, those who lack it are sought.
_NEARLY_ALL = 0.8
# A search by name reads each member of a class. In a vast one, it would read so small a part that a find is luck.
_LARGE_CLASS = 1_000
_VAST_CLASS = 3 * MOST_SEARCHED


def follow_clues(trails: Sequence["Trail"], surveyor: Surveyor) -> None:
    """Sends the surveys of the trails, and adds the clues that they find to the evidence.

    It usually takes two requests. The first is about peers and whole classes alone, and is kept with the summary.
    """
    surveyor.send((), general=(survey for trail in trails for survey in trail.general))
    paths = [trail.paths(surveyor) for trail in trails]
    sure = [[survey for clue, survey in some if clue.reliability > _NEARLY_ALL] for some in paths]
    by_name = [
        [*trail.searches(surveyor, costly=False), *([] if some else trail.searches(surveyor, costly=True))]
        for trail, some in zip(trails, sure, strict=True)
    ]
    surveyor.send(chain(*by_name, (survey for some in paths for _, survey in some)))
    for trail, own_paths, followed, searches in zip(trails, paths, sure, by_name, strict=True):
        if followed and not any(len(_individuals_in(surveyor.rows(survey))) == 1 for survey in followed):
            searches += trail.searches(surveyor, costly=True)
            surveyor.send(searches)
        trail.conclude(own_paths, searches, surveyor)


class Trail:
    """The search for the other end of one missing link."""

    def __init__(
        self,
        end: End,
        candidates: Sequence[Term],
        peers: Mapping[Term, TypedValues],
        evidence: Counts,
        spelt: Callable[[Role], list[Role]],
        size_of: Callable[[Term], int],
        *,
        are_all: bool,
    ) -> None:
        """Starts the trail from one end of a missing link.

        `spelt` gives the spellings of a role that the data uses. `are_all` if there is no other candidate.
        """
        self._end = end
        self._candidates = candidates
        self._has_choice = len(candidates) > FEW_VALUES or not are_all
        self._evidence = evidence
        self._size_of = size_of
        self._back = inverse(end.role)
        self._roles, self._roles_back = spelt(end.role), spelt(self._back)
        self._sample = evidence.samples.get(self._back, [])
        self._is_sampled = not are_all or 0 < len(self._sample) < len(candidates)
        self._peers = peers
        values = {value for some in self._peers.values() for value in some}
        self._common = common_tokens({*(self._sample or candidates), *values}) | common_tokens(self._peers)
        # Links to such as the candidates say most.
        far = {name for each in self._sample or candidates for name in evidence.classes.get(each, ())}
        linked = [
            [(peer, value) for value in sorted(some) if can_be_named(value)]
            for peer, some in sorted(self._peers.items())
            if some and can_be_named(peer)
        ]
        alike = [[pair for pair in some if not far.isdisjoint(self._peers[pair[0]][pair[1]])] for some in linked]
        self._linked = [some for some in (alike if sum(map(len, alike)) >= _PAIRS / 3 else linked) if some]
        self._pairs = list(islice(filter(None, chain.from_iterable(zip_longest(*self._linked))), _PAIRS))

    @cached_property
    def routes(self) -> dict[str, Survey]:
        return surveys.routes(self._pairs) if self._pairs else {}

    @cached_property
    def _far_classes(self) -> list[tuple[Term, int]]:
        """The candidates' commonest classes, with their counts in the sample. None if all candidates were sampled."""
        classes = (name for each in self._sample for name in sorted(self._evidence.classes[each]))
        return Counter(classes).most_common(2) if self._is_sampled else []

    @cached_property
    def _gaps(self) -> dict[Term, Survey]:
        """For each of those classes whose members nearly all have the link, the survey of those that lack it."""
        evidence, linked = self._evidence, Counter[Term]()
        for each in self._sample:
            linked.update(evidence.classes[each] if evidence.degrees[End(each, self._back)] else ())
        return {
            name: self._degrees(surveys.lacking(name, self._roles_back, _LEADS))
            for name, count in self._far_classes
            if linked[name] > _NEARLY_ALL * count
        }

    @cached_property
    def _favourites(self) -> list[Survey]:
        """The survey of the values that several peers share, if there are any."""
        values = Counter(value for some in self._linked for _, value in some) if self._is_sampled else Counter()
        shared = [each for each, count in values.most_common(_LEADS) if count > 1]
        return [self._degrees(surveys.these(shared))] if shared else []

    @property
    def general(self) -> list[Survey]:
        """The surveys that are the same for every individual of the class."""
        sizes = (surveys.uses(name, is_class=True) for name in self._gaps)
        return [*self.routes.values(), *self._favourites, *self._gaps.values(), *sizes]

    def searches(self, surveyor: Surveyor, *, costly: bool) -> list[Survey]:
        """The surveys for members with a like name: in the large ones of the candidates' classes, or in the others."""
        rare = sorted(tokens_of(self._end.individual) - self._common, key=lambda token: (-len(token), token))
        sizes = range(_LARGE_CLASS, _VAST_CLASS) if costly else range(_LARGE_CLASS)
        groups = (
            surveyor.namesakes(name, rare[:_TOKENS], _LEADS)
            for name, _ in self._far_classes
            if self._size_of(name) in sizes and rare and self._by_token.reliability > _WEAK
        )
        return list(map(self._degrees, filter(None, groups)))

    def _degrees(self, population: Population) -> Survey:
        return surveys.degrees(population, self._roles_back)

    def paths(self, surveyor: Surveyor) -> list[tuple[Clue, Survey]]:
        """The paths that join the most pairs, other than the link itself, each with the survey that follows it."""
        joined: dict[RolePath, set[tuple[Term, Term]]] = defaultdict(set)
        for route, survey in self.routes.items():
            for row in surveyor.rows(survey):
                if (path := surveys.path_in(route, row)) and (path[1:] or path[0] not in self._roles):
                    joined[path].add((row["x"], row["y"]))
        clues = [Clue(path, "", len(self._pairs), len(some), {}) for path, some in joined.items()]
        clues.sort(key=lambda clue: (-clue.hits, len(clue.path), clue.path))
        # A few candidates have been compared with their own peers already.
        describe = self._degrees if self._has_choice else surveys.listing
        return [
            (clue, describe(surveys.reached(self._end.individual, clue.path)))
            for clue in clues[:_PATHS]
            if clue.reliability > _WEAK
        ]

    def conclude(self, paths: Sequence[tuple[Clue, Survey]], by_name: Sequence[Survey], surveyor: Surveyor) -> None:
        """Adds the clues and the best leads to the evidence."""
        evidence, own, clues = self._evidence, self._end.individual, []
        searches = [*self._favourites, *by_name, *self._gaps.values()]
        leads = [each for survey in searches for each in evidence.note_degrees(self._back, surveyor.rows(survey))]
        for name, survey in self._gaps.items():
            few = _individuals_in(surveyor.rows(survey))
            size = sum(surveys.number_in(row["z"]) for row in surveyor.rows(surveys.uses(name, is_class=True)))
            if len(few) < _LEADS:
                evidence.rarities |= {End(each, self._back): size / len(few) for each in few}
        for clue, survey in paths:
            rows = surveyor.rows(survey)
            found = evidence.note_degrees(self._back, rows) if self._has_choice else _individuals_in(rows)
            # A path that reaches more than were read narrows nothing down.
            if len(found) < surveys.MOST_REACHED:
                clues.append(_pointing_to(clue, [each for each in found if each != own]))
                leads += clues[-1].shares
        pool = list(dict.fromkeys([*leads, *spread(self._candidates, _MOST_NAMES)]))
        if self._by_token.reliability > _WEAK:
            clues.append(self._by_token._replace(shares=name_shares(own, pool, self._common)))
            for test in is_prefix, lambda one, other: is_prefix(other, one):
                if (clue := self._by_names("have names that start alike", test)).reliability > _WEAK:
                    clues.append(_pointing_to(clue, [each for each in clues[-1].shares if test(own, each)]))
                    break
        evidence.clues[self._end] = clues
        evidence.leads += self._best(leads, clues) if self._has_choice else ()

    def _best(self, leads: Sequence[Term], clues: Sequence[Clue]) -> list[Term]:
        evidence = self._evidence
        usual = {evidence.classes[each] for each in self._sample}
        degrees = tuple(evidence.degrees[End(each, self._back)] for each in self._sample)

        def promise(lead: Term) -> tuple[bool, float, Term]:
            share = sum(clue.reliability * clue.shares.get(lead, 0) for clue in clues) + 1 / len(self._candidates)
            gap = Gap(evidence.degrees[End(lead, self._back)], degrees)
            return evidence.classes[lead] not in usual, -share * gap.odds(), lead

        ranked = sorted(map(promise, set(leads)))[:_LEADS]
        return [lead for _, odds, lead in ranked if odds <= _WORTH_PROBING * ranked[0][1]]

    @cached_property
    def _by_token(self) -> Clue:
        words = "have a rare part of their names in common"
        return self._by_names(words, lambda one, other: bool((tokens_of(one) & tokens_of(other)) - self._common))

    def _by_names(self, words: str, test: Callable[[Term, Term], bool]) -> Clue:
        """How many peers have a value whose name passes the test."""
        return Clue((), words, len(self._linked), sum(any(test(*pair) for pair in some) for some in self._linked), {})


def _individuals_in(rows: SurveyRows) -> list[Term]:
    return sorted({row["x"] for row in rows if "x" in row and can_be_named(row["x"])})


def _pointing_to(clue: Clue, individuals: Sequence[Term]) -> Clue:
    return clue._replace(shares={each: 1 / len(individuals) for each in individuals})
