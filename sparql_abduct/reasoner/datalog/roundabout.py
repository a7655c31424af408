"""Rules that reach a class only by a roundabout way: whatever meets their body has that class already. Given

    NuclearChromosome ≡ Chromosome ⊓ ∃partOf.Nucleus         ChromosomePart ≡ Component ⊓ ∃partOf.NuclearChromosome

the second definition leads to ∃partOf.Nucleus, but so does its own last conjunct, and in fewer steps. A shortest
derivation of that class never uses the definition, so it is left out wherever only that class is wanted. The same holds
on the way to NuclearPart ≡ Component ⊓ ∃partOf.Nucleus, whose own definition is met no later. Ontologies like the Gene
Ontology have thousands of such definitions, and each would multiply the search.

Steps are counted so that a plain subclass rule costs nothing, and any other rule one.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

from sparql_abduct.logic.clauses import is_plain
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Concept, Inclusion, Restriction, Role, Rule, ValueLink, is_helper
from sparql_abduct.logic.terms import THING
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy, is_single_link
from sparql_abduct.runtime.deadline import Deadline

# Helpers that nest deeper are not compared, and their rules are kept.
_DEEPEST = 16
# The first rules for a class are those of the widest subclasses, which are the likeliest to cover another.
_MOST_COMPARED = 4

# Whether the first class of a pair gives the second.
_Verdicts: TypeAlias = dict[tuple[Concept, Concept], bool]


class RoundaboutRules:
    """The test, for one set of saturated rules, of whether a conjunction is a roundabout way to a class."""

    def __init__(
        self,
        concluding: Mapping[Concept, Sequence[Inclusion | Restriction]],
        parents: Mapping[Concept, Sequence[Concept]],
        roles: RoleHierarchy,
        goals: Container[Concept],
    ) -> None:
        """Prepares the test. A helper among the `goals` may get members from outside these rules."""
        self._concluding = concluding
        self._roles = roles
        self._goals = goals
        self._decided: _Verdicts = {}
        self._parents = parents
        self._above: dict[Concept, frozenset[Concept]] = {}

    def above(self, concept: Concept) -> frozenset[Concept]:
        """The class and those above it by plain subclass rules."""
        if concept not in self._above:
            # The walk stops at the classes for which that is known.
            met = reachable([concept], lambda sub: () if sub in self._above else self._parents.get(sub, ()))
            self._above[concept] = frozenset(met).union(*(self._above[each] for each in met if each in self._above))
        return self._above[concept]

    def leads_round(self, rule: Inclusion, wanted: Concept, kept: Sequence[Inclusion] = ()) -> bool:
        """Whether the rule's body gives the wanted class without it, or the body of a rule that is `kept` for that."""
        return self._is_met(wanted, rule) or any(
            all(self._is_met(part, rule) for part in other.body) for other in kept[:_MOST_COMPARED]
        )

    def _is_met(self, wanted: Concept, rule: Inclusion) -> bool:
        """Whether some class of the rule's body gives the wanted one in no more steps than it takes itself."""
        for part in rule.body:
            supposed: _Verdicts = {}
            if self._gives(part, wanted, supposed, _DEEPEST):
                self._decided.update(supposed)
                return True
        return False

    def _gives(self, known: Concept, wanted: Concept, supposed: _Verdicts, depth: int) -> bool:
        """Whether each derivation of the one class holds a derivation of the other that is no longer.

        A helper is never stored, so it is enough that each of its rules does. That is proved by induction on the
        derivation, and the pairs that are `supposed` are its hypothesis.
        """
        pair = known, wanted
        if wanted == THING or wanted in self.above(known) or pair in supposed:
            return True
        rules = self._concluding.get(known) if is_helper(known) and known not in self._goals else None
        if not rules or not depth:
            return False
        if pair in self._decided:
            return self._decided[pair]
        earlier = len(supposed)
        supposed[pair] = True
        if all(self._is_given_by(rule, wanted, supposed, depth - 1) for rule in rules):
            return True
        while len(supposed) > earlier:
            supposed.popitem()
        self._decided[pair] = False
        return False

    def _is_given_by(self, rule: Inclusion | Restriction, wanted: Concept, supposed: _Verdicts, depth: int) -> bool:
        if isinstance(rule, Inclusion):
            return any(self._gives(part, wanted, supposed, depth) for part in rule.body)
        others = (other for other in self._restrictions_below.get(wanted, ()) if self._implies(rule.role, other.role))
        return any(self._gives(rule.filler, other.filler, supposed, depth) for other in others)

    def _implies(self, sub: Role, sup: Role) -> bool:
        return sup in self._roles.supers(sub) and not (is_single_link(sup) and self._roles.chains(sub))

    @cached_property
    def _restrictions_below(self) -> dict[Concept, list[Restriction]]:
        """For each class, the restrictions that conclude it or a subclass."""
        below: dict[Concept, list[Restriction]] = defaultdict(list)
        for rule in (rule for rules in self._concluding.values() for rule in rules if isinstance(rule, Restriction)):
            for concept in self.above(rule.head):
                below[concept].append(rule)
        return dict(below)


def without_roundabout(
    rules: Sequence[Rule], roles: RoleHierarchy, goals: Collection[Concept], deadline: Deadline
) -> list[Rule]:
    """The rules, less the conjunctions that are a roundabout way to each class that a goal or a kept rule reads."""
    concluding: dict[Concept, list[Inclusion | Restriction]] = defaultdict(list)
    parents: dict[Concept, list[Concept]] = defaultdict(list)
    for rule in rules:
        if isinstance(rule, Inclusion | Restriction):
            concluding[rule.head].append(rule)
            if isinstance(rule, Inclusion) and is_plain(rule):
                parents[rule.body[0]].append(rule.head)
    walk = _Demand(concluding, RoundaboutRules(concluding, parents, roles, frozenset(goals)), deadline)
    taken = walk.conjunctions_for([*goals, *(rule.trigger for rule in rules if isinstance(rule, ValueLink))])
    return [rule for rule in rules if not isinstance(rule, Inclusion) or len(rule.body) == 1 or id(rule) in taken]


class _Demand:
    """A walk backward from the goals, which takes a conjunction once it is a direct way to a class that is read."""

    def __init__(
        self, concluding: Mapping[Concept, Sequence[Inclusion | Restriction]], test: RoundaboutRules, deadline: Deadline
    ) -> None:
        self._concluding = concluding
        self._test = test
        self._deadline = deadline
        self._read: set[Concept] = set()
        self._to_read: list[Concept] = []
        self._taken: set[int] = set()
        self._taken_below: dict[Concept, list[Inclusion]] = defaultdict(list)
        # For each class that nothing reads so far, the conjunctions that might be a direct way to it.
        self._waiting: dict[Concept, list[Inclusion]] = defaultdict(list)

    def conjunctions_for(self, goals: Iterable[Concept]) -> set[int]:
        """The ids of the conjunctions that are taken."""
        self._to_read += goals
        met: set[Concept] = set()
        while self._to_read:
            if (concept := self._to_read.pop()) in self._read:
                continue
            self._deadline.check()
            self._read.add(concept)
            for rule in sorted(self._waiting.pop(concept, ()), key=lambda rule: len(self._test.above(rule.head))):
                self._offer(rule, [concept])
            unmet = [concept]
            for sub in unmet:
                if sub not in met:
                    met.add(sub)
                    unmet += self._meet(sub)
        return self._taken

    def _meet(self, concept: Concept) -> Iterator[Concept]:
        """Looks at the rules that conclude the class, and gives its direct subclasses."""
        above = self._test.above
        for rule in self._concluding.get(concept, ()):
            if isinstance(rule, Restriction):
                self._to_read.append(rule.filler)
            elif len(rule.body) == 1:
                yield rule.body[0]
            else:
                self._offer(rule, sorted(above(concept).difference(*map(above, rule.body))))

    def _offer(self, rule: Inclusion, leads_to: Iterable[Concept]) -> None:
        for concept in leads_to:
            if id(rule) in self._taken:
                return
            if concept not in self._read:
                self._waiting[concept].append(rule)
            elif not self._test.leads_round(rule, concept, self._taken_below[concept]):
                self._take(rule)

    def _take(self, rule: Inclusion) -> None:
        self._taken.add(id(rule))
        self._to_read += rule.body
        for concept in self._test.above(rule.head):
            self._taken_below[concept].append(rule)
