"""The rules that can help to derive given goals, and no others."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Iterator

from sparql_abduct.datalog.roles import RoleHierarchy
from sparql_abduct.logic.clauses import is_plain
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Concept, Inclusion, Reflexive, Restriction, Role, Rule, ValueLink, property_of


def relevant(
    rules: Iterable[Rule], roles: RoleHierarchy, concepts: Collection[Concept], properties: Collection[str]
) -> "RelevantRules":
    kept = RelevantRules(rules, roles, concepts, properties)
    while needless := kept.needless():
        links = (link for group in kept.value_links.values() for link in group)
        useful = (rule for group in kept.concluding.values() for rule in group if id(rule) not in needless)
        kept = RelevantRules([*useful, *links], roles, concepts, properties)
    return kept


class RelevantRules:
    """Those that a walk backward from the goals meets.

    A plain subclass rule only passes membership on. The classes that a goal or any other rule reads
    are the landmarks: two classes below the same landmarks are alike to these rules.
    """

    def __init__(
        self, rules: Iterable[Rule], roles: RoleHierarchy, concepts: Collection[Concept], properties: Collection[str]
    ) -> None:
        self.concluding: dict[Concept, list[Inclusion | Restriction]] = {}
        # By each class of their bodies.
        self.inclusions: dict[Concept, list[Inclusion]] = defaultdict(list)
        self.value_links: dict[str, list[ValueLink | Reflexive]] = defaultdict(list)
        self.properties: dict[str, None] = {}
        self.landmarks = set(concepts)
        # Names in the order of their distance from the goals.
        self.rank = dict.fromkeys([*properties, *concepts], 0)
        by_head: dict[Concept, list[Inclusion | Restriction]] = defaultdict(list)
        for rule in rules:
            if isinstance(rule, Inclusion | Restriction):
                by_head[rule.head].append(rule)
            elif isinstance(rule, ValueLink | Reflexive):
                self.value_links[property_of(rule.role)].append(rule)

        def read_role(role: Role) -> Iterator[Concept]:
            for name in map(property_of, roles.letters(role)):
                if name not in self.properties:
                    self.properties[name] = None
                    self.rank.setdefault(name, len(self.rank))
                    triggers = [link.trigger for link in self.value_links[name] if isinstance(link, ValueLink)]
                    self.landmarks.update(triggers)
                    yield from triggers

        def read_concept(concept: Concept) -> Iterator[Concept]:
            self.concluding[concept] = by_head.get(concept, [])
            self.rank.setdefault(concept, len(self.rank))
            for rule in self.concluding[concept]:
                body = rule.body if isinstance(rule, Inclusion) else (rule.filler,)
                yield from body
                if not is_plain(rule):
                    self.landmarks.update(body)
                if isinstance(rule, Restriction):
                    yield from read_role(rule.role)
                else:
                    for part in body:
                        self.inclusions[part].append(rule)

        reachable([*concepts, *(trigger for name in properties for trigger in read_role(name))], read_concept)

    def needless(self) -> set[int]:
        """The conjunctions that lead to no landmark that their bodies do not reach anyway.

        "A short tail is a length and decreased" adds nothing to "a small thing is a size and decreased"
        when only small things are asked for. Without it, length is no landmark and many classes are alike.
        """
        needless: set[int] = set()
        for rules in reversed(self.concluding.values()):
            for rule in rules:
                if isinstance(rule, Inclusion) and len(rule.body) > 1:
                    needless.add(id(rule))
                    if not self.signature(rule.head) <= self.close(frozenset(), frozenset(rule.body), needless):
                        needless.remove(id(rule))
        return needless

    def supers(self, concept: Concept) -> frozenset[Concept]:
        """The class and those above it by plain subclass rules."""

        def parents(sub: Concept) -> list[Concept]:
            return [rule.head for rule in self.inclusions.get(sub, ()) if is_plain(rule)]

        return frozenset(reachable([concept], parents))

    def signature(self, concept: Concept) -> frozenset[Concept]:
        """The landmarks at or above the class."""
        return self.supers(concept) & self.landmarks

    def close(
        self, known: frozenset[Concept], added: frozenset[Concept], skipped: Container[int] = ()
    ) -> frozenset[Concept]:
        """The classes of one individual that follow by inclusions, from a closed set and additions to it."""
        pending = [concept for concept in added if concept in self.concluding and concept not in known]
        closed = {*known, *pending}
        while pending:
            for rule in self.inclusions.get(pending.pop(), ()):
                if rule.head not in closed and closed.issuperset(rule.body) and id(rule) not in skipped:
                    closed.add(rule.head)
                    pending.append(rule.head)
        return frozenset(closed)
