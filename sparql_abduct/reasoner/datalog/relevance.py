"""The saturated rules that can help to derive given goals, and no others."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property

from sparql_abduct.logic.clauses import is_plain
from sparql_abduct.logic.digraphs import reachable, strong_components
from sparql_abduct.logic.rules import (
    Concept,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    Rule,
    ValueLink,
    is_clash,
    property_of,
)
from sparql_abduct.reasoner.datalog.closure import InclusionClosure
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy, is_single_link
from sparql_abduct.reasoner.datalog.roundabout import without_roundabout
from sparql_abduct.runtime.deadline import Deadline

# Trying a conjunction takes a closure. With more of them, that costs more time than it saves.
_MOST_CONJUNCTIONS_TRIED = 1_000
# With no more rules than this, a first pass for the roundabout ones does not pay.
FEW_RULES = 500
# Where functional properties tie so many classes together, pruning leaves nearly all, and takes longer than a search.
_MOST_CLASSES_PRUNED = 2_000


def relevant_of_whole(
    rules: Sequence[Rule],
    roles: RoleHierarchy,
    concepts: Collection[Concept],
    properties: Collection[str],
    deadline: Deadline,
) -> "RelevantRules":
    """As `relevant`, for the unsliced rules of an ontology in which most goals lead back to most classes."""
    kept = RelevantRules(rules, roles, concepts, properties, deadline)
    if len(kept.concluding) > _MOST_CLASSES_PRUNED:
        return kept
    return relevant(kept.rules(), roles, concepts, properties, deadline)


def relevant(
    rules: Sequence[Rule],
    roles: RoleHierarchy,
    concepts: Collection[Concept],
    properties: Collection[str],
    deadline: Deadline,
) -> "RelevantRules":
    # The constraints are only run forward, where a roundabout rule costs less than finding it does.
    if len(rules) > FEW_RULES and not any(map(is_clash, concepts)):
        rules = without_roundabout(rules, roles, concepts, deadline)
    kept = RelevantRules(rules, roles, concepts, properties, deadline)
    while needless := kept.needless(deadline):
        useful = [rule for rule in kept.rules() if id(rule) not in needless]
        kept = RelevantRules(useful, roles, concepts, properties, deadline)
    return kept


class RelevantRules:
    """The rules that a walk backward from the goals meets.

    A plain subclass rule only passes membership on. The classes that a goal or any other rule reads
    are the landmarks: two classes below the same landmarks are alike to these rules.
    """

    def __init__(
        self,
        rules: Iterable[Rule],
        roles: RoleHierarchy,
        concepts: Collection[Concept],
        properties: Collection[str],
        deadline: Deadline,
    ) -> None:
        self.concluding: dict[Concept, list[Inclusion | Restriction]] = {}
        self.inclusions: list[Inclusion] = []
        self.value_links: dict[str, list[ValueLink | Reflexive]] = defaultdict(list)
        # The plain subclass rules, in both directions.
        self.parents: dict[Concept, list[Concept]] = defaultdict(list)
        self.children: dict[Concept, list[Concept]] = defaultdict(list)
        self.properties: dict[str, None] = {}
        # The properties whose chains count, as a rule reads more than single links of them.
        self.chained: set[str] = set()
        self.landmarks = set(concepts)
        # Names in the order of their distance from the goals.
        self.rank = dict.fromkeys([*properties, *concepts], 0)
        self.roles = roles
        self.goal_concepts, self.goal_properties = frozenset(concepts), properties
        self._deadline = deadline
        self._read_roles: set[Role] = set()
        self._by_head: dict[Concept, list[Inclusion | Restriction]] = defaultdict(list)
        for rule in rules:
            if isinstance(rule, Inclusion | Restriction):
                self._by_head[rule.head].append(rule)
            elif isinstance(rule, ValueLink | Reflexive):
                self.value_links[property_of(rule.role)].append(rule)
        triggers = [trigger for name in properties for trigger in self._read_role(name)]
        reachable([*concepts, *triggers], self._read_concept)
        self._by_head.clear()

    def rules(self) -> list[Rule]:
        return [rule for groups in (self.concluding, self.value_links) for group in groups.values() for rule in group]

    def _read_role(self, role: Role) -> Iterator[Concept]:
        """Notes the properties that can imply the role, and gives the classes that imply those by hasValue."""
        if role in self._read_roles:
            return
        self._read_roles.add(role)
        names = list(map(property_of, self.roles.letters(role)))
        self.chained.update(() if is_single_link(role) else names)
        for name in names:
            if name not in self.properties:
                self.properties[name] = None
                self.rank.setdefault(name, len(self.rank))
                triggers = [link.trigger for link in self.value_links[name] if isinstance(link, ValueLink)]
                self.landmarks.update(triggers)
                yield from triggers

    def _read_concept(self, concept: Concept) -> Iterator[Concept]:
        """Notes the rules that conclude the class, and gives the classes that they read."""
        self._deadline.check()
        self.concluding[concept] = self._by_head.get(concept, [])
        self.rank.setdefault(concept, len(self.rank))
        for rule in self.concluding[concept]:
            if isinstance(rule, Restriction):
                self.landmarks.add(rule.filler)
                yield rule.filler
                yield from self._read_role(rule.role)
                continue
            self.inclusions.append(rule)
            if is_plain(rule):
                self.parents[rule.body[0]].append(concept)
                self.children[concept].append(rule.body[0])
            else:
                self.landmarks.update(rule.body)
            yield from rule.body

    @cached_property
    def closure(self) -> InclusionClosure:
        return InclusionClosure(self.inclusions)

    def needless(self, deadline: Deadline) -> set[int]:
        """The ids of the conjunctions that lead to no landmark that their bodies do not reach anyway.

        "A short tail is a length and decreased" adds nothing to "a small thing is a size and decreased"
        when only small things are asked for. Without it, length is no landmark and many classes are alike.
        """
        needless: set[int] = set()
        conjunctions = [rule for rule in self.inclusions if len(rule.body) > 1]
        for rule in reversed(conjunctions) if len(conjunctions) <= _MOST_CONJUNCTIONS_TRIED else ():
            deadline.check()
            needless.add(id(rule))
            if not self.signature(rule.head) <= self.closure.close(frozenset(), rule.body, needless):
                needless.remove(id(rule))
        return needless

    def signature(self, concept: Concept) -> frozenset[Concept]:
        """The landmarks at or above the class."""
        return self._signatures.get(concept, frozenset())

    @cached_property
    def _signatures(self) -> dict[Concept, frozenset[Concept]]:
        """The signature of each class.

        They are worked out from the top down, so that a deep hierarchy is walked once.
        """
        signatures: dict[Concept, frozenset[Concept]] = {}
        for equivalents in reversed(strong_components(self.concluding, lambda sub: self.parents.get(sub, ()))):
            parents = (parent for each in equivalents for parent in self.parents.get(each, ()))
            above = {signatures[parent] for parent in parents if parent in signatures}
            if own := self.landmarks.intersection(equivalents):
                above.add(frozenset(own))
            signature = above.pop() if len(above) == 1 else frozenset[Concept]().union(*above)
            signatures.update(dict.fromkeys(equivalents, signature))
        return signatures


class HelpfulRestrictions:
    """The backward search for the rules `role(x, y) ∧ filler(y) → head(x)` that can help to derive some classes."""

    def __init__(self, concluding: Callable[[Concept], Sequence[Inclusion | Restriction]]) -> None:
        self._concluding = concluding
        self._steps_back = cache(self._parts_and_restrictions)

    def __call__(self, concepts: tuple[Concept, ...], known: frozenset[Concept] = frozenset()) -> list[Restriction]:
        goals = [concept for concept in dict.fromkeys(concepts) if concept not in known]
        seen, found = {*known, *goals}, []
        for goal in goals:
            parts, restrictions = self._steps_back(goal)
            found += restrictions
            if not seen.issuperset(parts):
                goals += [part for part in parts if part not in seen]
                seen.update(parts)
        return found

    def _parts_and_restrictions(self, concept: Concept) -> tuple[tuple[Concept, ...], list[Restriction]]:
        rules = self._concluding(concept)
        parts = dict.fromkeys(part for rule in rules if isinstance(rule, Inclusion) for part in rule.body)
        return tuple(parts), [rule for rule in rules if isinstance(rule, Restriction)]
