"""Gathers the evidence for some families, in at most four rounds of bounded surveys.

1. Without a summary, how much each class and property is used. A summary has the same counts.
2. The classes of the individuals that many candidates share, unless the search has read them.
3. Those individuals beside their peers, a sample of the other candidates, and what joins the peers' linked pairs.
4. The leads: candidates that are joined in such a way, or that lack a link which their peers have.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

from sparql_abduct.abduction.canonical_forms import is_column
from sparql_abduct.abduction.families import Family
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import OWL, THING, TYPE, Term, can_be_named, is_iri
from sparql_abduct.ranking.evidence import Clue, Comparison, End, Evidence
from sparql_abduct.ranking.hierarchy import NameHierarchy
from sparql_abduct.ranking.signals import Gap, common_tokens, name_shares, tokens_of, words_of
from sparql_abduct.retrieval import surveys
from sparql_abduct.retrieval.surveys import Group, Path, Rows, Survey, Surveyor
from sparql_abduct.store.summary import Census

T = TypeVar("T")

PEERS = 32
# The classes, and the properties, of one choice that are told apart.
MOST_CLASSES = 10
MOST_PROPERTIES = 4
_MOST_NAMES = 400
_MOST_ENDS = 12
_MOST_CLASSIFIED = 8
_MEMBERS = 6
# A column with no more values is not a choice among many: each value is compared with its own peers.
_FEW_VALUES = 3
_PATHS = 3
_TOKENS = 6
_LEADS = 12
# Of a clue's reliability: below the first it is not followed, and above the second no class is searched.
_WEAK, _STRONG = 0.2, 0.8
_NO_CLASSES = {THING, f"<{OWL}NamedIndividual>"}


class Gatherer:
    """Fills `evidence` round by round, so that what came before a failure or a timeout is kept."""

    def __init__(
        self,
        surveyor: Surveyor,
        hierarchy: NameHierarchy,
        census: Census | None,
        known_classes: Callable[[Term], Collection[Term] | None],
    ) -> None:
        self.evidence = Evidence()
        self._surveyor = surveyor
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

    def gather(self, families: Sequence[Family]) -> None:
        """`families` have been counted, and the smallest come first."""
        ends, classified = self._places(families)
        self._classify([*(end.individual for end in ends), *classified])
        compared = [*ends, *(End(each, TYPE) for each in classified if self.evidence.classes[each])]
        samples: dict[Role, list[Term]] = {}
        for end, others in ends.items():
            if len(others) > _FEW_VALUES:
                samples.setdefault(inverse(end.role), _spread(others, PEERS))
        routes = {end: surveys.routes(self._peers(end), self._spelt(end.role)) for end in ends if ends[end]}
        sampled = {role: surveys.degrees(surveys.these(some), self._spelt(role)) for role, some in samples.items()}
        names = dict.fromkeys(chain.from_iterable(classified.values()))
        groups = {name: surveys.members(name, _MEMBERS) for name in names}
        groups |= {each: surveys.these([each]) for each in classified if classified[each]}
        self._surveyor.send(
            chain(
                *map(self._comparing, compared),
                *(some.values() for some in routes.values()),
                sampled.values(),
                *map(_describing, groups.values()),
            )
        )
        self.evidence.comparisons |= {end: self._comparison(end) for end in compared}
        for role, survey in sampled.items():
            self.evidence.samples[role] = self._note_degrees(role, survey)
        self.evidence.members = {name: self._features(groups[name]) for name in names}
        for each in classified.keys() & groups.keys():
            self.evidence.features[each] = self._features(groups[each]).get(each, words_of(each))
        self._follow({end: self._paths(some) for end, some in routes.items()}, ends)
        self._respell(ends)

    def compare(self, end: End) -> Comparison:
        """One individual beside its peers. It takes no request if it was among those gathered."""
        spellings = self._hierarchy.equivalent_roles(end.role) if end.role != TYPE else ()
        self._count({property_of(role): False for role in spellings})
        self._classify([end.individual])
        self._surveyor.send(self._comparing(end))
        return self._comparison(end)

    def _respell(self, ends: Iterable[End]) -> None:
        """Notes how the peers spell each link, and files the evidence under every spelling."""
        evidence, spellings = self.evidence, self._hierarchy.equivalent_roles
        for survey in chain.from_iterable(map(self._comparing, ends)):
            evidence.spelt.update(row["w"] for row in self._surveyor.rows(survey) if "w" in row)

        def respelt(by_end: dict[End, T]) -> dict[End, T]:
            others = {End(each, other): value for (each, role), value in by_end.items() for other in spellings(role)}
            return others | by_end

        evidence.comparisons, evidence.clues = respelt(evidence.comparisons), respelt(evidence.clues)
        evidence.degrees = respelt(evidence.degrees)
        others = {other: sample for role, sample in evidence.samples.items() for other in spellings(role)}
        evidence.samples = others | evidence.samples

    def _count(self, names: dict[Term, bool]) -> None:
        """`names` says of each whether it is a class."""
        uses = self.evidence.uses
        names = {name: is_class for name, is_class in names.items() if name not in uses and can_be_named(name)}
        if census := self._census:
            for name, is_class in names.items():
                uses[name] = min((census.classes if is_class else census.properties).get(name, 0), surveys.MOST_COUNTED)
            return
        asked = {name: surveys.uses(name, is_class=is_class) for name, is_class in names.items()}
        self._surveyor.send(asked.values())
        for name, survey in asked.items():
            uses[name] = sum(surveys.number_in(row["z"]) for row in self._surveyor.rows(survey))

    def _places(self, families: Sequence[Family]) -> tuple[dict[End, list[Term]], dict[Term, list[Term]]]:
        """The shared ends, each with its stored candidates; and the individuals that may lack a class, with those."""
        ends: dict[End, dict[Term, None]] = defaultdict(dict)
        classified: dict[Term, dict[Term, None]] = defaultdict(dict)
        for family in families:
            for choices, places in zip(family.predicate_choices, family.ends, strict=True):
                terms = [_stored_at(family, place) for place in places]
                shared = [some if len(some) <= _FEW_VALUES else [] for some in terms]
                if len(places) == 1:
                    for each in shared[0]:
                        classified[each] |= dict.fromkeys(in_use(choices, self.evidence, MOST_CLASSES))
                    continue
                for name in in_use(choices, self.evidence, MOST_PROPERTIES):
                    for role, near, far in (name, shared[0], terms[1]), (inverse(name), shared[1], terms[0]):
                        for each in near:
                            ends[End(each, role)] |= dict.fromkeys(far)
        return (
            {end: list(others) for end, others in islice(ends.items(), _MOST_ENDS)},
            {each: list(names) for each, names in islice(classified.items(), _MOST_CLASSIFIED)},
        )

    def _classify(self, individuals: Iterable[Term]) -> None:
        found = {each: self._known_classes(each) for each in individuals if each not in self.evidence.classes}
        if unknown := [each for each, names in found.items() if names is None]:
            survey = surveys.classes(surveys.these(unknown))
            self._surveyor.send([survey])
            read = _classes_in(self._surveyor.rows(survey))
            found |= {each: read.get(each) for each in unknown}
        self.evidence.classes |= {each: _telling(names or ()) for each, names in found.items()}
        several = (names for each in found if len(names := self.evidence.classes[each]) > 1)
        self._count(dict.fromkeys(sorted(chain.from_iterable(several)), True))

    def _peer_class(self, individual: Term) -> Term | None:
        """The rarest of its classes that has other members."""
        uses = self.evidence.uses
        names = self.evidence.classes[individual]
        return min(names, key=lambda name: (uses.get(name, 0) < 2, uses.get(name, 0), name), default=None)

    def _peers(self, end: End, members: Callable[[Term, int], Group] = surveys.members) -> Group:
        """Without a class, those with the role will do as a source of linked pairs."""
        name = self._peer_class(end.individual)
        return members(name, PEERS) if name else surveys.having(self._spelt(end.role), PEERS)

    def _spelt(self, role: Role) -> list[Role]:
        """The spellings of the role that the data uses."""
        spellings = self._hierarchy.equivalent_roles(role)
        return [other for other in spellings if self.evidence.uses.get(property_of(other))] or [role]

    def _comparing(self, end: End) -> list[Survey]:
        groups = surveys.these([end.individual]), self._peers(end, surveys.mixed_members)
        return [surveys.links(group, self._spelt(end.role)) for group in groups]

    def _comparison(self, end: End) -> Comparison:
        own, peers = (_values_in(self._surveyor.rows(survey)) for survey in self._comparing(end))
        peers.pop(end.individual, None)
        return Comparison(own.get(end.individual, {}), self._peer_class(end.individual), peers)

    def _note_degrees(self, role: Role, survey: Survey) -> list[Term]:
        rows = [row for row in self._surveyor.rows(survey) if "x" in row and can_be_named(row["x"])]
        self.evidence.degrees |= {End(row["x"], role): surveys.number_in(row["y"]) for row in rows}
        found = _classes_in(rows)
        self.evidence.classes |= {each: _telling(names) for each, names in found.items()}
        return sorted(found)

    def _features(self, group: Group) -> dict[Term, set[str]]:
        features: dict[Term, set[str]] = {}
        for mark, survey in zip(("", "^"), _describing(group), strict=True):
            for row in self._surveyor.rows(survey):
                features.setdefault(row["x"], words_of(row["x"])).update([mark + row["z"]] * (row["z"] != TYPE))
        return features

    def _paths(self, routes: dict[str, Survey]) -> list[Clue]:
        """The paths that join the most pairs. Each pair is found by the link itself, too."""
        joined: dict[Path | None, set[tuple[Term, Term]]] = defaultdict(set)
        for route, survey in routes.items():
            for row in self._surveyor.rows(survey):
                joined[surveys.path_in(route, row)].add((row["x"], row["y"]))
        pairs = len(set().union(*joined.values()))
        clues = [Clue(path, pairs, len(some), {}) for path, some in joined.items() if path]
        return sorted(clues, key=lambda clue: (-clue.hits, len(clue.path or ()), clue.path))

    def _follow(self, paths: dict[End, list[Clue]], candidates: dict[End, list[Term]]) -> None:
        followed: dict[End, list[tuple[Clue, Survey]]] = {}
        searched: dict[End, list[Survey]] = {}
        for end, clues in paths.items():
            back, roles = self._spelt(inverse(end.role)), set(self._hierarchy.equivalent_roles(end.role))
            # The link itself is no clue, and nor is a path that starts with it or ends with it.
            apart = (clue for clue in clues if roles.isdisjoint(clue.path or ()) and clue.reliability > _WEAK)
            followed[end] = [
                (clue, surveys.degrees(surveys.reached(end.individual, clue.path or ()), back))
                for clue in islice(apart, _PATHS)
            ]
            is_pinned = any(clue.reliability > _STRONG and len(clue.path or ()) == 1 for clue, _ in followed[end])
            groups = () if is_pinned else self._searches(end, candidates[end])
            searched[end] = [surveys.degrees(group, back) for group in groups]
        self._surveyor.send(chain((survey for some in followed.values() for _, survey in some), *searched.values()))
        for end in paths:
            back, clues = inverse(end.role), []
            for clue, survey in followed[end]:
                found = [each for each in self._note_degrees(back, survey) if each != end.individual]
                # A path that reaches more than were read narrows nothing down.
                if len(found) < surveys.MOST_REACHED - 1:
                    clues.append(clue._replace(shares={each: 1 / len(found) for each in found}))
            leads = [each for survey in searched[end] for each in self._note_degrees(back, survey)]
            leads += (each for clue in clues for each in clue.shares)
            if (named := self._named_alike(end, candidates[end])).reliability > _WEAK:
                pool = dict.fromkeys([*leads, *_spread(candidates[end], _MOST_NAMES)])
                clues.append(named._replace(shares=name_shares(end.individual, pool, self._common(end, candidates[end]))))
            self.evidence.clues[end] = clues
            self.evidence.leads += self._best(end, leads)

    def _best(self, end: End, leads: Iterable[Term]) -> list[Term]:
        evidence, back = self.evidence, inverse(end.role)
        sample = evidence.samples.get(back, ())
        usual, degrees = {evidence.classes[each] for each in sample}, [evidence.degrees[End(x, back)] for x in sample]

        def promise(lead: Term) -> tuple[bool, float, float, Term]:
            share = sum(clue.reliability * clue.shares.get(lead, 0) for clue in evidence.clues[end])
            gap = Gap(evidence.degrees[End(lead, back)], degrees)
            return evidence.classes[lead] not in usual, -share, -gap.odds(), lead

        return sorted(set(leads), key=promise)[:_LEADS]

    def _searches(self, end: End, candidates: Sequence[Term]) -> Iterator[Group]:
        """Through the commonest classes of the candidates: for a like name, and for those who lack the link.

        The values that several peers share are leads too.
        """
        back, evidence = inverse(end.role), self.evidence
        sample = evidence.samples.get(back, []) if len(candidates) > PEERS else []
        values = Counter(value for some in evidence.comparisons[end].of_peers.values() for value in sorted(some))
        if sample and (shared := [each for each, count in values.most_common(_LEADS) if count > 1 and is_iri(each)]):
            yield surveys.these(shared)
        counts = Counter(name for each in sample for name in sorted(evidence.classes[each]))
        rare = sorted(tokens_of(end.individual) - self._common(end, candidates), key=lambda token: (-len(token), token))
        for name, count in counts.most_common(2):
            if rare and self._named_alike(end, candidates).reliability > _WEAK:
                yield surveys.named_like(name, rare[:_TOKENS], _LEADS)
            linked = sum(name in evidence.classes[each] and evidence.degrees[End(each, back)] > 0 for each in sample)
            if linked > _STRONG * count:
                yield surveys.lacking(name, self._spelt(back), _LEADS)

    def _common(self, end: End, candidates: Sequence[Term]) -> set[str]:
        """The tokens that many names have, at this end or at the other."""
        sample = self.evidence.samples.get(inverse(end.role), candidates)
        peers = self.evidence.comparisons[end].of_peers
        values = {value for some in peers.values() for value in some}
        return common_tokens({*sample, *values}) | common_tokens(peers)

    def _named_alike(self, end: End, candidates: Sequence[Term]) -> Clue:
        """Whether a peer shares a rare token with one of its values."""
        common = self._common(end, candidates)
        linked = {peer: some for peer, some in self.evidence.comparisons[end].of_peers.items() if some}
        hits = sum(any((tokens_of(peer) & tokens_of(value)) - common for value in some) for peer, some in linked.items())
        return Clue(None, len(linked), hits, {})


def in_use(names: Iterable[Term], evidence: Evidence, most: int) -> list[Term]:
    """The names that the data uses most."""
    return sorted(filter(evidence.uses.get, names), key=lambda name: -evidence.uses[name])[:most]


def _stored_at(family: Family, place: Term) -> list[Term]:
    terms = dict.fromkeys(row[int(place[1:])] for row in family.rows) if is_column(place) else [place]
    return list(filter(can_be_named, terms))


def _spread(terms: Sequence[Term], most: int) -> list[Term]:
    """A sample from all over, since neighbours in a list are alike."""
    return list(terms) if len(terms) <= most else [terms[step * len(terms) // most] for step in range(most)]


def _describing(group: Group) -> list[Survey]:
    return [surveys.properties(group, outward=True), surveys.properties(group, outward=False)]


def _telling(names: Iterable[Term]) -> frozenset[Term]:
    return frozenset(name for name in names if can_be_named(name) and name not in _NO_CLASSES)


def _classes_in(rows: Rows) -> dict[Term, list[Term]]:
    found: dict[Term, list[Term]] = defaultdict(list)
    for row in rows:
        found[row["x"]] += [row["z"]] if "z" in row else []
    return found


def _values_in(rows: Rows) -> dict[Term, dict[Term, set[Term]]]:
    found: dict[Term, dict[Term, set[Term]]] = defaultdict(dict)
    for row in rows:
        values = found[row["x"]]
        if "y" in row:
            values.setdefault(row["y"], set()).update(filter(is_iri, [row["z"]] if "z" in row else []))
    if len(rows) >= surveys.MOST_LINKS and len(found) > 1:
        # The reply ends in the middle of this one's values.
        del found[rows[-1]["x"]]
    return dict(found)
