"""The fixes that link a member to a stored individual, to which some rule points.

    a path    one or two other links lead to it
    a name    its name has the member's rare words
    a place   it lacks its one such link, where nearly all of its class have theirs

Each rule is first tried on the peers, as if they had lost their links. How often it is right there is its chance.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.counts import Clue, End
from sparql_abduct.evidence.odds import common_tokens, likeness, tokens_of
from sparql_abduct.evidence.surveys import MOST_SEARCHED, RolePath, Survey
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import TYPE, Term, can_be_named, is_variable
from sparql_abduct.questions.audit.lookups import batches
from sparql_abduct.questions.audit.mending.proposals import Proposal
from sparql_abduct.questions.audit.mending.scene import Scene, link_between
from sparql_abduct.results import reasons
from sparql_abduct.results.additions import addition_in_words
from sparql_abduct.results.model import Fix
from sparql_abduct.results.prose import links_in_words

_FEWEST_PEERS = 3
_PAIRS = 16
_MOST_PATHS = 4
_MOST_CLASSES = 4
_MOST_REACHED = 10_000
_NEARLY_ALL = 0.9
# A rule that would find a smaller share of the peers' values is not followed for the members.
_WEAK = 0.2
# A word that more names have tells too little to be worth its comparisons.
_MOST_NAMESAKES = 200
_LIKELIER_THAN_NOT = 0.5
_WORTH_NAMING = 0.1
# The chance that a namesake serves the member as well as its one owner. No peer shows it, so it is a prior.
_SHARED = 0.55
_VALUES_NAMED = 3


class Guesses(NamedTuple):
    """By member, the links to a value that is likelier than not, and a sentence that names weaker values."""

    proposals: dict[Term, list[Proposal]]
    hints: dict[Term, list[str]]


class _Rule(NamedTuple):
    """A clue as the peers bear it out, and the values to which it points from an individual."""

    clue: Clue
    pointing: Callable[[Term], Collection[Term]]


class _Pool(NamedTuple):
    """The members of the classes that the peers' values are in."""

    everyone: set[Term]
    # Those that have room for the link. None stands for anything, where the values have no class.
    free: set[Term] | None
    share_taken: float


def guessed_values(scene: Scene) -> Guesses:
    """Seeks the far end of the part's link, where that is left open."""
    guesses, part = Guesses({}, {}), scene.part
    if not part.link or part.link[1] == TYPE or not is_variable(part.link[2]) or part.link[2] in part.anchors:
        return guesses
    linked = {peer: named for peer, some in scene.right_values.items() if (named := {*filter(can_be_named, some)})}
    if len(linked) < _FEWEST_PEERS:
        return guesses
    finder = _ValueFinder(scene, linked)
    chances_at = cache(finder.chances)
    for member, near in scene.nears.items():
        chances = [(value, chance / scene.sites[member].choices, why) for value, chance, why in chances_at(near)]
        if chances and chances[0][1] > _LIKELIER_THAN_NOT:
            guesses.proposals[member] = [finder.proposal(member, near, *chances[0])]
        if weaker := [(value, chance) for value, chance, _ in chances if chance >= _WORTH_NAMING]:
            guesses.hints[member] = [reasons.likeliest(weaker)]
    return guesses


class _ValueFinder:
    """The rules for one link, learnt from the peers that are `linked` to stored individuals."""

    def __init__(self, scene: Scene, linked: Mapping[Term, Collection[Term]]) -> None:
        self._scene, self._lookups, self._linked = scene, scene.lookups, linked
        stored = [scene.right_values[peer][value] for peer, some in linked.items() for value in sorted(some)]
        [(self._role, _)] = Counter(each.role for each in stored).most_common(1)
        classes = Counter(name for each in stored for name in sorted(each.classes))
        self._classes = [name for name, _ in classes.most_common(_MOST_CLASSES)]
        pairs = [(peer, min(some)) for peer, some in linked.items()]
        routes = surveys.routes(pairs[:_PAIRS])
        found, profiles = self._lookups.together(
            lambda: self._lookups.surveyed(routes.values()), lambda: self._lookups.profiles(end for _, end in pairs)
        )
        owned = sum(profiles[end].degrees.get(inverse(self._role)) == 1 for _, end in pairs)
        # Whether each value has just one such link, as a sensor has one owner.
        self._is_exclusive = owned >= _NEARLY_ALL * len(pairs)
        paths = self._commonest_paths(dict(zip(routes, found, strict=True)))
        pool, _ = self._lookups.together(
            self._read_pool, lambda: self._lookups.surveyed(self._walk(list(linked), path) for path in paths)
        )
        self._everyone, self._pool, self._share_taken = pool
        tried = [(path, self._rule(path, "", self._reaching(list(linked), path))) for path in paths]
        followed = [(path, rule.clue) for path, rule in tried if self._yield_of(rule) >= _WEAK]
        nears = sorted({*scene.nears.values()})
        self._lookups.surveyed(self._walk(some, path) for path, _ in followed for some in batches(nears))
        self._rules = [_Rule(clue, self._reaching(nears, path)) for path, clue in followed]
        self._taken_namesakes: _Rule | None = None
        self._rules += self._by_name()

    def _commonest_paths(self, routes: Mapping[str, Sequence[dict[str, Term]]]) -> list[RolePath]:
        joined = {(surveys.path_in(route, row), row["x"]) for route, rows in routes.items() for row in rows}
        own = self._lookups.hierarchy.equivalent_roles(self._role)
        # A path that starts with the link itself is lost with it.
        counts = Counter(path for path, _ in joined if path and path[0] not in (self._role, *own))
        return sorted((path for path in counts if counts[path] > 1), key=lambda p: (-counts[p], len(p), p))[
            :_MOST_PATHS
        ]

    def _read_pool(self) -> _Pool:
        if not self._classes:
            return _Pool(set(), None, 0)
        asked = [surveys.listing(surveys.members(name, MOST_SEARCHED)) for name in self._classes]
        if self._is_exclusive:
            back = [inverse(self._role)]
            asked += (surveys.listing(surveys.lacking(name, back, MOST_SEARCHED)) for name in self._classes)
        replies = [{row["x"] for row in rows if can_be_named(row["x"])} for rows in self._lookups.surveyed(asked)]
        everyone, free = (set[Term]().union(*some) for some in (replies, replies[-len(self._classes) :]))
        # Of a larger class only a part was read, in which a sole free member proves nothing.
        is_whole = all(len(some) < MOST_SEARCHED for some in replies)
        return _Pool(everyone, free, (len(everyone) - len(free)) / (len(everyone) + 1) if is_whole else 0)

    def _walk(self, starts: Sequence[Term], path: RolePath) -> Survey:
        ends = ["?x", *["?m"] * (len(path) - 1), "?y"]
        steps = " . ".join(" ".join(link_between(ends[at], role, ends[at + 1])) for at, role in enumerate(path))
        return Survey(f"SELECT ?x ?y {{ {surveys.these(starts)} {steps} }} LIMIT {_MOST_REACHED}")

    def _reaching(self, starts: Sequence[Term], path: RolePath) -> Callable[[Term], Collection[Term]]:
        reached = defaultdict(set)
        for rows in self._lookups.surveyed(self._walk(some, path) for some in batches(starts)):
            # A path that reaches more than were read narrows nothing down.
            for row in rows if len(rows) < _MOST_REACHED else ():
                reached[row["x"]].add(row["y"])
        return lambda start: [each for each in reached[start] if self._could_take(start, each)]

    def _could_take(self, start: Term, value: Term) -> bool:
        if start in self._linked and value in self._linked[start]:
            return True
        is_free = can_be_named(value) if self._pool is None else value in self._pool
        return is_free and value != start and value not in self._scene.values[start]

    def _by_name(self) -> Iterator[_Rule]:
        """The rule that points to the likest name, if that is as like as those of linked pairs are."""
        values = frozenset(self._everyone).union(*self._linked.values())
        common = common_tokens(values) | common_tokens(frozenset(self._linked))
        rare = cache(lambda term: tokens_of(term) - common)
        alike = sorted(max(likeness(rare(peer), rare(each)) for each in some) for peer, some in self._linked.items())
        if not (least := alike[len(alike) // 4]):
            return
        bearers = defaultdict(list)
        for value in values:
            for token in rare(value):
                bearers[token].append(value)

        def namesakes(start: Term) -> set[Term]:
            named = (bearers.get(token, ()) for token in rare(start))
            return {each for some in named if len(some) <= _MOST_NAMESAKES for each in some}

        def likest(start: Term) -> list[Term]:
            scores = {
                each: likeness(rare(start), rare(each)) for each in namesakes(start) if self._could_take(start, each)
            }
            best = max([least, *scores.values()])
            return [each for each, score in scores.items() if score == best]

        def taken(start: Term) -> list[Term]:
            found = (each for each in namesakes(start) if rare(each) <= rare(start) and each != start)
            return [] if likest(start) else [each for each in found if not self._could_take(start, each)]

        rule = self._rule((), "have a rare part of their names in common", likest)
        self._taken_namesakes = _Rule(rule.clue, taken) if self._is_exclusive else None
        yield rule

    def _rule(self, path: RolePath, words: str, pointing: Callable[[Term], Collection[Term]]) -> _Rule:
        found = {peer: pointing(peer) for peer in self._linked}
        hits = sum(any(each in self._linked[peer] for each in some) for peer, some in found.items())
        return _Rule(Clue(path, words, len(found), hits, sum(map(bool, found.values())), {}), pointing)

    def _yield_of(self, rule: _Rule) -> float:
        """The share of the peers for which a value that is drawn by the rule is one of their own."""
        found = ((rule.pointing(peer), own) for peer, own in self._linked.items())
        return sum(sum(each in own for each in some) / len(some) for some, own in found if some) / len(self._linked)

    def chances(self, near: Term) -> list[tuple[Term, float, tuple[str, ...]]]:
        """The likeliest values for an individual that lacks the link, each with its chance and the reasons."""
        found = [(rule.clue, rule.pointing(near)) for rule in self._rules]
        free = self._pool if self._pool and self._share_taken and len(self._pool) <= _VALUES_NAMED else ()
        chances = []
        for value in {*(each for _, some in found for each in some), *free}:
            if not self._could_take(near, value):
                continue
            clues = [(clue.hits / (clue.tried + 1) / len(some), clue) for clue, some in found if value in some]
            chance = max([self._share_taken / len(free) if value in free else 0, *(own for own, _ in clues)])
            for clue, some in found:
                if value not in some and (some or not clue.path):
                    chance *= 1 - clue.coverage
            why = (reasons.of_clue(End(near, self._role), value, clue) for _, clue in clues)
            chances.append((value, chance, tuple(why)))
        if self._taken_namesakes and not any(chance > _WORTH_NAMING for _, chance, _ in chances):
            clue, taken = self._taken_namesakes.clue, self._taken_namesakes.pointing(near)
            chance = _SHARED * clue.coverage / (len(taken) or 1)
            chances += ((each, chance, (reasons.of_clue(End(near, self._role), each, clue),)) for each in taken)
        return sorted(chances, key=lambda each: (-each[1], each[0]))[:_VALUES_NAMED]

    def proposal(self, member: Term, near: Term, value: Term, chance: float, why: tuple[str, ...]) -> Proposal:
        """The fix that adds the link. That one is missing is the surer where the value lacks its own."""
        scene, back, triple = self._scene, inverse(self._role), link_between(near, self._role, value)
        is_free, lines = self._could_take(near, value), (*scene.reason_for(member), *why)
        # A member that is not listed may have as good a claim to the value.
        are_rivals_known = len(scene.shortfall.listed) == scene.shortfall.failing.size
        fault = 1 - (1 - scene.peers_of(member).rate) * (1 - self._share_taken * (is_free and are_rivals_known))
        fault *= scene.resemblance(member)
        if not is_free:
            lines += (f"{value} has {links_in_words(1, back)} already, and those of its class seldom have more.",)
        elif self._share_taken > _LIKELIER_THAN_NOT:
            lines += (f"{value} has {links_in_words(0, back)}, unlike most others of its class.",)
        fix = Fix("data", addition_in_words([triple]), fault * chance, lines, insert=(triple,))
        return Proposal(fix, End(value, back) if self._is_exclusive and is_free else None)
