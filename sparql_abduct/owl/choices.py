"""What rules can say of a union on the superclass side, which holds by one of several cases.

With U for the union of A and B:

    A ⊑ C   B ⊑ C         A ⊓ C ⊑ ⊥   B ⊓ D ⊑ ⊥
    ─────────────         ─────────────────────
        U ⊑ C                 U ⊓ C ⊓ D ⊑ ⊥

No case is concluded from ruling out the others. Such rules give roundabout suggestions, as in "it has a role and is an
event, so it is a post", and with them questions on the pizza ontology run out of time.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TypeAlias

from sparql_abduct.logic.atoms import is_negation
from sparql_abduct.logic.rules import (
    Concept,
    Existential,
    Inclusion,
    Origin,
    Rule,
    ValueLink,
    clash,
    is_clash,
    is_helper,
)

# The conjuncts of one case. One that has no name is the digest of its expression.
Disjunct: TypeAlias = tuple[Concept, ...]
_EXCLUDES = "#excludes"


class ToldRules:
    """The superclasses, successors and disjoint classes that rules give a class with no further condition.

    It serves normalization, and keeps the axioms of each step. `reasoner.hierarchy` is read from the finished rules.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._parents: dict[Concept, list[Inclusion]] = defaultdict(list)
        self._disjoint: dict[Concept, list[tuple[Concept, Origin]]] = defaultdict(list)
        self._successors: dict[Concept, list[Existential | ValueLink]] = defaultdict(list)
        for rule in rules:
            if isinstance(rule, Existential | ValueLink):
                self._successors[rule.trigger].append(rule)
            elif not isinstance(rule, Inclusion) or is_about_cases(rule):
                continue
            elif len(rule.body) == 1:
                self._parents[rule.body[0]].append(rule)
            elif is_disjointness(rule):
                for one, other in rule.body, rule.body[::-1]:
                    self._disjoint[one].append((other, rule.origin))
        self.above = cache(self._above)
        self.excluders = cache(self._excluders)

    def _above(self, case: Disjunct) -> dict[Concept, Origin]:
        found: dict[Concept, Origin] = dict.fromkeys(case, ())
        for concept in (pending := list(case)):
            for rule in self._parents.get(concept, ()):
                if rule.head not in found:
                    found[rule.head] = (*found[concept], *rule.origin)
                    pending.append(rule.head)
        return found

    def _excluders(self, case: Disjunct) -> dict[Concept, Origin]:
        found: dict[Concept, Origin] = {}
        for concept, path in self.above(case).items():
            for other, origin in self._disjoint.get(concept, ()):
                found.setdefault(other, (*path, *origin))
        return found

    def successors(self, case: Disjunct) -> dict[tuple[str, str], Existential | ValueLink]:
        """The existentials and hasValues of a case by role and filler, each with all the axioms on the way to it."""
        return {
            rule[1:3]: rule._replace(origin=(*path, *rule.origin))
            for concept, path in self.above(case).items()
            for rule in self._successors.get(concept, ())
        }


def is_disjointness(rule: Inclusion) -> bool:
    return len(rule.body) == 2 and is_clash(rule.head)


def is_about_cases(rule: Inclusion) -> bool:
    """Whether the rule only serves to find that every case of a union is contradicted."""
    return any(concept.startswith((_EXCLUDES, clash("#union"))) for concept in (rule.head, *rule.body))


def rules_for_choice(union: Concept, cases: Sequence[Disjunct], told: ToldRules) -> Iterator[Rule]:
    above = [told.above(case) for case in cases]
    shared = [name for name in above[0] if not is_negation(name) and all(name in each for each in above)]
    covered: set[Concept] = set()
    for name in sorted(shared, key=lambda name: (-len(told.above((name,))), is_helper(name))):
        if name not in covered:
            covered.update(told.above((name,)))
            yield Inclusion((union,), name, _joined(each[name] for each in above))
    inherited = told.successors(tuple(shared))
    successors = [told.successors(case) for case in cases]
    for key, rule in successors[0].items():
        if key not in inherited and all(key in each for each in successors):
            yield rule._replace(trigger=union, origin=_joined(each[key].origin for each in successors))
    # What contradicts a shared class contradicts the union by the rules above.
    known = told.excluders(tuple(shared))
    excluders = [{name: why for name, why in told.excluders(case).items() if name not in known} for case in cases]
    for name in [name for name in excluders[0] if all(name in each for each in excluders)]:
        yield Inclusion(
            tuple(sorted((union, name))), clash(f"{union} {name}"), _joined([each.pop(name) for each in excluders])
        )
    if all(excluders):
        helpers = [f"{_EXCLUDES}({' '.join(case)} in {union})" for case in cases]
        for helper, classes in zip(helpers, excluders, strict=True):
            yield from (Inclusion((name,), helper, origin) for name, origin in classes.items())
        yield Inclusion(tuple(sorted({union, *helpers})), clash(union))


def _joined(origins: Iterable[Origin]) -> Origin:
    return tuple(dict.fromkeys(axiom for origin in origins for axiom in origin))
