"""The fixes that give a class to an individual which has none: the one that lacks it, or the far end of its link.

The class is that of the stored individuals which it is most like, in its properties and the words of its name.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.odds import likeness
from sparql_abduct.logic.terms import TYPE, Term, can_be_named
from sparql_abduct.questions.audit.lookups import Lookups, Profile
from sparql_abduct.questions.audit.mending.open_fixes import MISSING_BY_PEERS
from sparql_abduct.questions.audit.mending.proposals import Proposal
from sparql_abduct.questions.audit.mending.scene import Scene
from sparql_abduct.results import reasons
from sparql_abduct.results.additions import addition_in_words
from sparql_abduct.results.model import Fix

# The odds of a class grow by e to this power with its members' likeness, and are even with those of no class here.
_SHARPNESS = 16
_LIKENESS_OF_NONE = 0.7
_MUCH_LIKE = 2 / 3
_MOST_ROLES = 12
_SAMPLED_HOLDERS = 24
_MOST_EXAMPLES = 300
_MOST_NEIGHBOURS = 3
_LIKELIER_THAN_NOT = 0.5


def missing_classes(scene: Scene) -> dict[Term, list[Proposal]]:
    """By member, the classes to add."""
    part, lookups = scene.part, scene.lookups
    if not part.link:
        return {}
    if part.link[1] == TYPE:
        wanted, examples = [part.link[2]], list(scene.peers)
        examples += scene.shortfall.answers.sample if part.link[0] == part.root else ()
        lacking = {member: [near] for member, near in scene.nears.items() if not scene.profiles[near].classes}
    else:
        wanted, examples = part.far_classes, [value for some in scene.right_values.values() for value in some]
        lacking = {member: _unclassified_values(scene, near) for member, near in scene.nears.items()}
    if not wanted or not any(lacking.values()):
        return {}
    profiles = lookups.profiles([*examples, *(each for some in lacking.values() for each in some)])
    unclassified = [profiles[each] for some in lacking.values() for each in some]
    classifier = _Classifier([profiles[each] for each in examples if each in profiles], unclassified, wanted, lookups)
    return {
        member: [
            Proposal(fix) for each in some for fix in classifier.fixes(profiles[each], scene.peers_of(member).rate)
        ]
        for member, some in lacking.items()
    }


def _unclassified_values(scene: Scene, near: Term) -> list[Term]:
    found = [value for value, each in scene.values[near].items() if can_be_named(value) and not each.classes]
    return sorted(found)[:_MOST_NEIGHBOURS]


class _Classifier:
    """The judge of which class an individual has lost, by examples of the wanted classes and of their rivals."""

    def __init__(
        self, examples: Sequence[Profile], unclassified: Iterable[Profile], wanted: Sequence[Term], lookups: Lookups
    ) -> None:
        roles = Counter(role for each in unclassified for role in sorted(each.degrees)).most_common(_MOST_ROLES)
        samples = (surveys.listing(surveys.mixed(PeerGroup(role), _SAMPLED_HOLDERS)) for role, _ in roles)
        rivals = lookups.profiles(sorted({row["x"] for rows in lookups.surveyed(samples) for row in rows}))
        self._examples = [*_distinct(examples)[:_MOST_EXAMPLES], *_distinct(rivals.values())]
        self._holders = list(rivals.values())
        members = {name for each in examples for name in each.classes}
        self._wanted = wanted
        above = lookups.hierarchy.superclasses
        stored = {name for classes, _ in self._examples for name in classes}
        # Where no stored class lies below the wanted ones, those follow by other axioms.
        self._fitting = {name for name in stored if all(each in above(name) for each in wanted)} or members

    def fixes(self, it: Profile, passing: float) -> Iterator[Fix]:
        """The likeliest stored class, if it is likelier than not, and then the wanted classes themselves.

        That a class is missing is as likely as the share of its peers that pass, or of its likes that have one.
        """
        likes = [each for each in self._holders if likeness(it.features, each.features) > _MUCH_LIKE]
        chance_of_fault = max(passing, sum(bool(each.classes) for each in likes) / (len(likes) + 1))
        nearest: dict[frozenset[Term], float] = {}
        for classes, features in self._examples:
            nearest[classes] = max(likeness(it.features, features), nearest.get(classes, 0))
        odds = {classes: math.exp(_SHARPNESS * (each - _LIKENESS_OF_NONE)) for classes, each in nearest.items()}

        def chance(names: Collection[Term]) -> float:
            return sum(each for classes, each in odds.items() if not classes.isdisjoint(names)) / (
                1 + sum(odds.values())
            )

        def fix(names: Sequence[Term], confidence: float, *lines: str) -> Fix:
            triples = tuple((it.individual, TYPE, name) for name in names)
            lines = reasons.unclassified(it.individual), *lines
            return Fix("data", addition_in_words(triples), confidence * chance_of_fault, lines, insert=triples)

        best = max(sorted(self._fitting), key=lambda name: chance([name]), default=None)
        if best and chance([best]) > _LIKELIER_THAN_NOT:
            fit = max(each for classes, each in nearest.items() if best in classes)
            degree = (
                "has the same properties as" if fit == 1 else "is much like" if fit > _MUCH_LIKE else "is partly like"
            )
            yield fix([best], chance([best]), f"It {degree} a stored {best}.")
        yield fix(self._wanted, MISSING_BY_PEERS * (chance(self._fitting) if self._fitting else _LIKELIER_THAN_NOT))


def _distinct(profiles: Iterable[Profile]) -> list[tuple[frozenset[Term], frozenset[str]]]:
    return list(dict.fromkeys((each.classes, each.features) for each in profiles if each.classes))
